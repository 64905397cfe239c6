"""Previews, bounded in number, memory and time.

They run one at a time in a process of their own, so the pages and the daemon never wait for one. Their maps go to a
temporary folder, from which a zoom is served without that process.
"""

import os
import pickle
import shutil
import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import psutil

from importers.errors import LabsysError
from labsys.operations.workbench import jobs
from labsys.operations.workbench.jobs import View
from labsys.operations.workbench.subject import Subject
from labsys.pipeline.workers.local import memory_budget
from labsys.pipeline.workers.process import Limits, WorkerLost, WorkerProcess, unpack
from labsys.workspace.context import LabContext
from storage.results import Result

MOST_WAITING = 6
MOST_VIEWS = 8
MOST_RESULTS = 16
_MOST_BYTES = 1_000_000_000
_LONGEST_SECONDS = 120.0
_IDLE_SECONDS = 300.0
_FOLDER_PREFIX = "labsys-previews-"


class Busy(LabsysError):
    """Too many previews are waiting."""


class ViewGone(LabsysError):
    """The view has made room for newer ones, and must be asked for again."""


class Previews:
    def __init__(self, context: LabContext) -> None:
        self._context = context
        self._places = threading.BoundedSemaphore(MOST_WAITING)
        self._turn = threading.Lock()
        self._worker: WorkerProcess | None = None
        self._idle: threading.Timer | None = None
        self._views: OrderedDict[str, View] = OrderedDict()
        self._results: OrderedDict[str, Result] = OrderedDict()

    def view(self, subject: Subject) -> tuple[str, View]:
        """The maps or curves under the subject's settings, and the key by which `kept` finds them."""
        key = subject.view_key
        with suppress(ViewGone):
            return key, self.kept(key)[1]
        with self._in_turn():
            if key not in self._views:
                (self._folder / key).mkdir(parents=True, exist_ok=True)
                try:
                    self._views[key] = self._run(partial(jobs.draw, subject.file, subject.recipe, self._folder / key))
                finally:
                    self._make_room()
            return key, self._views[key]

    def kept(self, key: str) -> tuple[Path, View]:
        try:
            self._views.move_to_end(key)
            return self._folder / key, self._views[key]
        except KeyError:
            raise ViewGone("This view is no longer kept") from None

    def result(self, subject: Subject) -> Result:
        if known := self._results.get(subject.key):
            return known
        with self._in_turn():
            job = partial(jobs.analyse, subject.file, subject.before, subject.recipe)
            result: Result = self._results.get(subject.key) or self._run(job)
            self._results[subject.key] = result
            while len(self._results) > MOST_RESULTS:
                self._results.popitem(last=False)
            return result

    def close(self) -> None:
        """Ends a preview that is running. Another may be asked for afterwards."""
        if self._idle:
            self._idle.cancel()
        if worker := self._worker:
            worker.kill()
        with self._turn:
            self._forget()

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise Busy("Several previews are being worked out. Try again in a moment")
        try:
            with self._turn:
                yield
        finally:
            self._places.release()

    def _run(self, job: Callable[[], Any]) -> Any:
        if self._idle:
            self._idle.cancel()
        if self._worker is None or not self._worker.is_fit:
            self._end_worker()
            self._worker = WorkerProcess(self._folder / "scratch")
        settings = self._context.settings.workers
        try:
            limits = Limits(min(settings.timeout, _LONGEST_SECONDS), memory_budget(settings))
            return unpack(self._worker.run(pickle.dumps(job), limits))
        except WorkerLost as error:
            raise LabsysError(f"The preview failed: {error}") from None
        except OSError as error:
            raise LabsysError(f"The preview could not be kept in {self._folder}: {error.strerror}") from None
        finally:
            self._idle = threading.Timer(_IDLE_SECONDS, self._rest)
            self._idle.daemon = True
            self._idle.start()

    def _rest(self) -> None:
        with self._turn:
            self._end_worker()

    def _end_worker(self) -> None:
        if self._worker:
            self._worker.kill()
        self._worker = None

    def _forget(self) -> None:
        self._end_worker()
        self._views.clear()
        if "_folder" in vars(self):
            shutil.rmtree(vars(self).pop("_folder"), ignore_errors=True)

    def _make_room(self) -> None:
        """The newest view stays whatever its size. A folder that Windows still holds open goes the next time."""
        used = 0
        for count, key in enumerate(reversed(list(self._views))):
            used += sum(file.stat().st_size for file in (self._folder / key).glob("*"))
            if count and (count >= MOST_VIEWS or used > _MOST_BYTES):
                del self._views[key]
        for folder in self._folder.iterdir():
            if folder.name not in self._views and folder.name != "scratch":
                shutil.rmtree(folder, ignore_errors=True)

    @cached_property
    def _folder(self) -> Path:
        for left in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}*"):
            owner = left.name.removeprefix(_FOLDER_PREFIX).partition("-")[0]
            if owner.isdecimal() and not psutil.pid_exists(int(owner)):  # A service that was killed left it.
                shutil.rmtree(left, ignore_errors=True)
        folder = Path(tempfile.mkdtemp(prefix=f"{_FOLDER_PREFIX}{os.getpid()}-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return folder

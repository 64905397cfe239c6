"""Runs the library in a process of its own, which is ended when a file takes too much time or memory.

The library allocates on a header's word and calls compiled code, so a bad file must not meet it in labsys's process.
Loading it takes seconds, so the process stays for the next file.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from importers import limits
from importers.native.messages import Reply, Request

_POLL_SECONDS = 0.02
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError, psutil.Error)


class _LibraryProcess:
    def __init__(self) -> None:
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        self.owner = os.getpid()
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "importers.native.extraction"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # In one time zone, a file gives the same date on every computer.
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "TZ": "UTC"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._process: psutil.Process | None = None

    def start(self) -> Reply | None:
        """Wait until the library is loaded. A reply says why it is not."""
        greeting = self._receive()
        if isinstance(greeting, Reply):
            return greeting
        # On Windows the child is a virtual environment's launcher, so the process names itself.
        self._process = psutil.Process(greeting)
        return None

    def ask(self, request: Request, size: int) -> Reply | None:
        """None if the process went past a limit. Time is the processor's, so that a busy computer refuses nothing."""
        assert self._popen.stdin and self._process
        seconds = sum(self._process.cpu_times()[:2]) + limits.native_seconds(size)
        memory = self._process.memory_info().rss + limits.native_memory(size)
        pickle.dump(request, self._popen.stdin)
        self._popen.stdin.flush()
        reply: Future[Reply] = Future()
        threading.Thread(target=self._deliver, args=(reply,), daemon=True).start()
        while not wait([reply], _POLL_SECONDS).done:
            if sum(self._process.cpu_times()[:2]) > seconds or self._process.memory_info().rss > memory:
                return None
        return reply.result()

    def end(self) -> None:
        if self._process:
            with suppress(psutil.Error):
                self._process.kill()
        self._popen.kill()
        self._popen.wait()
        for stream in filter(None, (self._popen.stdin, self._popen.stdout)):
            with suppress(OSError):
                stream.close()

    def _deliver(self, reply: Future[Reply]) -> None:
        try:
            reply.set_result(self._receive())
        except BaseException as error:
            reply.set_exception(error)

    def _receive(self) -> Any:
        assert self._popen.stdout
        return pickle.load(self._popen.stdout)


_lock = threading.Lock()
_running: list[_LibraryProcess] = []


def run(request: Request, size: int) -> Reply:
    """`size` is the file's. An `OSError` means that the process could not be started, which is not the file's fault."""
    with _lock:
        # The first may have ended for lack of work. A file that ends a fresh one too has crashed it.
        for _ in range(2):
            try:
                if failure := _start():
                    end()
                    return failure
            except _LOST as error:
                end()
                raise OSError(f"the reader of native formats could not be started ({error!r})") from error
            reply = None
            try:
                reply = _running[0].ask(request, size)
                return reply or Reply(failure="too large")
            except _LOST:
                continue
            finally:
                if reply is None:
                    end()
        return Reply(failure="unreadable")


def _start() -> Reply | None:
    if _running and _running[0].owner == os.getpid():
        return None
    _running[:] = [_LibraryProcess()]
    try:
        return _running[0].start()
    except KeyboardInterrupt:
        end()
        raise


@atexit.register
def end() -> None:
    while _running:
        if (process := _running.pop()).owner == os.getpid():
            process.end()

"""A worker's own side: pickled jobs come on standard input, and outcomes leave on standard output.

It ends when its input does, so it never outlives the service, however that dies.
"""

import gc
import importlib
import os
import pickle
import queue
import signal
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_USUAL_IMPORTS = ("labsys.pipeline.workers.work", "labsys.analysis.assembly", "reports.rendering", "reports.sample")
# By default, Python would search the libraries' objects for garbage again and again while it imports them.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.SIG_IGN)  # Stopping is the service's to do.
    with suppress(OSError):  # When Linux runs out of memory, it is to kill a worker and not the service.
        Path("/proc/self/oom_score_adj").write_text("1000")
    incoming, outgoing = _take_standard_streams()
    jobs: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_receive, args=(incoming, jobs), daemon=True).start()
    _send(outgoing, str(os.getpid()).encode())
    unimported = list(_USUAL_IMPORTS)
    while True:
        while unimported and jobs.empty():
            importlib.import_module(unimported.pop(0))
        _send(outgoing, _outcome(jobs.get()))


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """So that a library which prints cannot garble an outcome."""
    streams = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return streams


def _receive(incoming: BinaryIO, jobs: "queue.Queue[bytes]") -> None:
    try:
        while True:
            jobs.put(pickle.load(incoming))
    finally:
        os._exit(0)


def _send(outgoing: BinaryIO, message: bytes) -> None:
    try:
        pickle.dump(message, outgoing)
        outgoing.flush()
    except OSError:
        os._exit(0)


def _outcome(job: bytes) -> bytes:
    try:
        return pickle.dumps((pickle.loads(job)(), None))
    except Exception as error:
        trace = traceback.format_exc()
        try:
            sendable = pickle.loads(pickle.dumps(error))
        except Exception:
            sendable = RuntimeError(repr(error))
        sendable.add_note(f"In the worker:\n{trace}")
        return pickle.dumps((None, sendable))


if __name__ == "__main__":
    main()

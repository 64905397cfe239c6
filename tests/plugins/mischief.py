"""A reader for files whose first line is `MISCHIEF crash|hang|hoard FILE`, which makes real workers fail in real ways.

It adds its process's id to FILE each time. One that hangs stops hanging when FILE is deleted, and refuses the file.
"""

import os
import time
from pathlib import Path

import psutil

from importers.errors import ReadError


def recognises(source):
    return source.head.startswith(b"MISCHIEF ")


def read(source):
    _, what, name = source.head.partition(b"\n")[0].decode().split(" ", 2)
    marker = Path(name)
    with marker.open("a") as file:
        file.write(f"{os.getpid()}\n")
    if what == "crash":
        psutil.Process().kill()
    hoard = b"x" * 800_000_000 if what == "hoard" else b""
    while marker.exists():
        time.sleep(0.1)
    raise ReadError(f"it was let go, holding {len(hoard)} bytes")


def large_outcome(layout):
    """A job that brings back as much as reading a large scan does."""
    return b"x" * 100_000_000

"""A reader for files that say `MISCHIEF crash|hang FILE`, which makes real workers fail in real ways.

It adds a line to FILE each time.
"""

import os
import time
from pathlib import Path

import psutil


def recognises(source):
    return source.head.startswith(b"MISCHIEF ")


def read(source):
    _, what, marker = source.head.decode().split(" ", 2)
    with Path(marker).open("a") as file:
        file.write(f"{os.getpid()}\n")
    if what == "crash":
        psutil.Process().kill()
    time.sleep(3600)

"""Commands for people to copy."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path


def command_line(*arguments: str) -> str:
    """A labsys command that works in the caller's shell, even where labsys is not on the PATH."""
    program, on_path = Path(sys.argv[0]), shutil.which("labsys")
    if program.stem != "labsys":
        start = [sys.executable, "-m", "labsys"]
    elif on_path and Path(on_path).parent.resolve() == program.parent.resolve():
        start = ["labsys"]
    else:
        start = [sys.argv[0]]
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)([*start, *arguments])

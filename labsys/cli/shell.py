"""The caller's shell: who is at it, and commands for them to copy."""

import getpass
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


def login_name() -> str:
    """Who is at the command line, for the audit trail."""
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError, ImportError):  # a container's user may have no name
        return "command line"

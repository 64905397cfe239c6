"""What the benchmarks share: timing whole processes, and a separate Python for the tools that we compare with."""

import os
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
SURFALIZE = "surfalize==0.19.2"
LABSYS = (sys.executable, "-m", "labsys")

_COMPARISON_VENV = ROOT / ".benchmark-venv"
_POLL_SECONDS = 0.005


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    """Resident memory of the process itself, without its children."""
    stdout: str


def comparison_python(*requirements: str) -> Path:
    """The interpreter of .benchmark-venv, with these installed. They may be GPL, so labsys never imports them."""
    python = _COMPARISON_VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(_COMPARISON_VENV, with_pip=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *requirements]
    run_process(install)
    return python


def run_process(command: Sequence[str | Path], *, repeats: int = 1, env: Mapping[str, str] | None = None) -> Run:
    """The fastest of several runs from the checkout's root, start-up included. A failure ends the benchmark."""
    return min((_run_once(list(map(str, command)), env or {}) for _ in range(repeats)), key=lambda run: run.seconds)


def _run_once(command: list[str], env: Mapping[str, str]) -> Run:
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        # An installed package has its bytecode, so the checkout may cache its own.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **env}
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=stdout, stderr=stderr, cwd=ROOT, env=environment)
        cpu_seconds, peak = _watch(process)
        seconds = time.perf_counter() - start
        stdout.seek(0)
        stderr.seek(0)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{stderr.read().decode(errors='replace')}")
        return Run(seconds, cpu_seconds, peak / 2**20, stdout.read().decode())


def _watch(process: subprocess.Popen[bytes]) -> tuple[float, int]:
    """Polls, because the ru_maxrss that Linux reports for a child starts from its parent's peak."""
    watched, cpu_seconds, peak = psutil.Process(process.pid), 0.0, 0
    while process.poll() is None:
        try:
            peak = max(peak, peak_so_far(watched))
            cpu_seconds = sum(watched.cpu_times()[:4])
        except (psutil.Error, OSError):
            pass
        time.sleep(_POLL_SECONDS)
    return cpu_seconds, peak


def peak_so_far(process: psutil.Process) -> int:
    """Linux and Windows keep a high-water mark, so a peak between two polls is not missed."""
    if sys.platform == "linux":
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        return next((int(line.split()[1]) * 1024 for line in lines if line.startswith("VmHWM")), 0)
    memory = process.memory_info()
    return int(getattr(memory, "peak_wset", memory.rss))

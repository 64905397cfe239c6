"""Showing a lab's progress and health."""

import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn, track

from importers.errors import LabsysError
from labsys.cli.output import error_console, print_rows, say
from labsys.operations.layout_fit import ADVICE
from labsys.operations.status import NOT_RUNNING, remaining
from labsys.workspace.context import LabContext
from labsys.workspace.headway import Headway

if TYPE_CHECKING:
    from storage.upkeep.integrity import Problem

CatalogueOption = Annotated[
    str | None,
    typer.Option(metavar="URL", help="An empty PostgreSQL database for the catalogue: postgresql://user@host/name."),
]

_REDRAW_SECONDS = 0.5
_LINE_SECONDS = 15.0
_MOST_LISTED = 50


def sync_with_progress(context: LabContext) -> None:
    from labsys.pipeline import service  # It loads all of the science, which `status` can do without.

    with backlog_progress(context) as show:
        service.sync(context, show)


@contextmanager
def backlog_progress(context: LabContext) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and otherwise a line now and then. Call what it gives as often as you like."""
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    terminal = error_console.is_terminal
    with Progress(*columns, console=error_console, transient=True, disable=not terminal) as bars, _terminable():
        bar = bars.add_task("Looking for work", total=None)
        most: dict[str, int] = {}
        shown = time.monotonic()

        def show() -> None:
            nonlocal shown
            if time.monotonic() - shown < (_REDRAW_SECONDS if terminal else _LINE_SECONDS):
                return
            shown, (files, samples) = time.monotonic(), remaining(context)
            title, left = ("Taking in files", files) if files else ("Analysing samples", samples)
            total = most[title] = max(most.get(title, 0), left)
            bars.update(bar, description=title, total=total, completed=total - left)
            if not terminal:
                error_console.print(f"{title}: {total - left}/{total}")

        yield show


def each_with_progress(items: Sequence[Any], description: str) -> Iterable[Any]:
    return track(items, description, console=error_console, transient=True, disable=not error_console.is_terminal)


def refuse_for(problems: Sequence["Problem"], message: str) -> None:
    if problems:
        raise LabsysError(message + "".join(f"\n  {problem.path}: {problem.reason}" for problem in problems))


def print_status(status: dict[str, Any]) -> None:
    service = status["service"]
    say(f"Service: running{_when(' since ', service['since'])}" if service["running"] else "Service: not running")
    for share in status["shares"]:
        state = "online" if share["online"] else "OFFLINE"
        scanned = _when("last scanned ", share["last_scan"]) or "not scanned yet"
        say(f"Share {share['path']}: {state}, {scanned}")
    say(f"Samples: {status['samples']}")
    for title in ("files", "jobs"):
        say(f"{title.capitalize()}: {', '.join(f'{count} {state}' for state, count in status[title].items())}")
    if status["progress"]:
        say(Headway(**status["progress"]).in_words())
    if status["copy"]:
        say(f"{status['copy']} If this is the live lab, say so with `labsys confirm`.")
    if status["adopt_suggested"]:
        say(f"{ADVICE} Adopt the share as it stands with `labsys adopt`.")
    items = [(item["path"], item["reason"]) for item in status["attention"]]
    listed = {NOT_RUNNING, *(f"{path}: {reason}" for path, reason in items)}
    for problem in status["problems"]:
        if problem not in listed:
            say(f"Problem: {problem}")
    if items:
        print_rows("\nNeeds attention", ("File", "Why"), items[:_MOST_LISTED])
    if len(items) > _MOST_LISTED:
        say(f"And {len(items) - _MOST_LISTED} more, which `labsys status --json` lists.")


def _when(words: str, moment: str | None) -> str:
    return f"{words}{datetime.fromisoformat(moment).astimezone():%Y-%m-%d %H:%M:%S}" if moment else ""


@contextmanager
def _terminable() -> Iterator[None]:
    """Being told to end is then as orderly as Ctrl+C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)

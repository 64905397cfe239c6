"""Showing a lab's progress and health."""

from typing import Any

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from labsys.cli.output import error_console, print_rows, say
from labsys.pipeline import service
from labsys.pipeline.context import LabContext
from storage.samples import count_outdated


def sync_with_progress(context: LabContext) -> None:
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=error_console, transient=True, disable=not error_console.is_terminal) as progress:
        bar = progress.add_task("Taking in files", total=None)
        most = 0

        def show() -> None:
            nonlocal most
            with context.catalogue.reading() as session:
                left = count_outdated(session)
            most = max(most, left)
            progress.update(bar, description="Analysing samples", total=most, completed=most - left)

        service.sync(context, show)


def print_status(status: dict[str, Any]) -> None:
    for share in status["shares"]:
        state = "online" if share["online"] else "OFFLINE"
        scanned = f"last scanned {share['last_scan']}" if share["last_scan"] else "not scanned yet"
        say(f"Share {share['path']}: {', '.join(filter(None, (state, scanned, share['problem'])))}")
    say(f"Samples: {status['samples']}")
    for title in ("files", "jobs"):
        say(f"{title.capitalize()}: {', '.join(f'{count} {state}' for state, count in status[title].items())}")
    if status["attention"]:
        print_rows(
            "\nNeeds attention", ("File", "Why"), ((item["path"], item["reason"]) for item in status["attention"])
        )

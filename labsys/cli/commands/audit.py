from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, print_rows, say
from labsys.operations.lookups import history
from labsys.workspace.context import LabContext
from reports.spreadsheets import to_csv


def command(
    sample: Annotated[str | None, typer.Argument(metavar="[SAMPLE]", help="Only this sample's entries.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the entries to a CSV file.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Who changed or issued what, oldest first."""
    with LabContext.open(lab) as context:
        trail = history(context, sample)
    if csv:
        rows = [(each.at.isoformat(), each.actor, each.action, each.sample, _words(each.details)) for each in trail]
        csv.write_bytes(to_csv(("at", "by", "action", "sample", "details"), rows))
    if as_json:
        print_json(
            [
                {"at": e.at.isoformat(), "by": e.actor, "action": e.action, "sample": e.sample, "details": e.details}
                for e in trail
            ]
        )
    elif csv:
        say(str(csv))
    elif trail:
        print_rows(
            "",
            ("When", "Who", "Action", "Sample", "Details"),
            (
                (f"{e.at.astimezone():%Y-%m-%d %H:%M}", e.actor, e.action, e.sample, _words(e.details, hashes=False))
                for e in trail
            ),
        )
    else:
        say("Nobody has changed or issued anything yet.")


def _words(details: Mapping[str, Any], hashes: bool = True) -> str:
    return "\n".join(
        f"{key}: {' '.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in details.items()
        if value is not None and (hashes or key != "sha256")
    )

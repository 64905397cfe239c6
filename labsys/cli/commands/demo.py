from pathlib import Path
from typing import Annotated

import typer

from importers.errors import LabsysError
from labsys.cli.lab_output import sync_with_progress
from labsys.cli.options import JsonFlag
from labsys.cli.output import error_console, print_json, print_rows, say
from labsys.cli.shell import command_line
from labsys.operations.demo import prepare_demo, prepare_practice
from labsys.operations.reporting.drafts import draft
from labsys.operations.reporting.jobs import job_draft, list_jobs
from labsys.operations.search.queries import search
from labsys.operations.status import status
from labsys.workspace.context import LabContext

_COLUMNS = {
    "sample": "Sample",
    "series": "Series",
    "specific_wear_rate": "Wear rate, mm³/(N·m)",
    "mu_steady": "Friction",
    "life": "Life, h",
}


def command(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to build it.")] = Path("demo"),
    as_json: JsonFlag = False,
    practice: Annotated[
        bool, typer.Option("--practice", help="Write only the tutorial's share of three tests, and make no lab.")
    ] = False,
) -> None:
    """Simulate six wear tests and a job of nine, run them through the real pipeline, and say where the reports are."""
    if practice:
        share = prepare_practice(folder)
        return (
            print_json({"share": str(share.resolve())}) if as_json else say(f"Wrote three simulated tests to {share}")
        )
    error_console.print("Simulating six wear tests and a job of nine, and analysing them. This takes about a minute.")
    with prepare_demo(folder) as context:
        sync_with_progress(context)
        _check(context)
        rows = search(context, sort="sample")
        pdfs = [str(draft(context, row["sample"]).pdf) for row in rows]
        pdfs += [str(job_draft(context, each.job.name).pdf) for each in list_jobs(context)]
    if as_json:
        return print_json({"lab": str(context.layout.root), "share": str(context.shares[0]), "reports": pdfs})
    print_rows("Simulated results", list(_COLUMNS.values()), ([row.get(key) for key in _COLUMNS] for row in rows))
    say("\n".join(("Reports:", *pdfs)))
    say(f"\nTo browse the demo lab, run:\n{command_line('serve', '--lab', str(folder / 'lab'))}")


def _check(context: LabContext) -> None:
    if status(context)["jobs"]["failed"]:
        raise LabsysError(f"Part of the demo failed. See `labsys status --lab {context.layout.root}`")

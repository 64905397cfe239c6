from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, print_rows, say
from labsys.operations.reporting.jobs import ListedJob, ShownJob, list_jobs, show_job
from labsys.workspace.context import LabContext
from reports.glossary import short_name
from reports.job.subject import headlines_of
from reports.rounding import Numbers


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this job's means and reports.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """List the customers' jobs with their reports, or show one."""
    with LabContext.open(lab) as context:
        if name is not None:
            shown = show_job(context, name)
            return print_json(shown.to_json()) if as_json else _print_job(shown)
        jobs = list_jobs(context)
    if as_json:
        return print_json([each.to_json() for each in jobs])
    if not jobs:
        return say('There are no jobs. A sample joins one by the line job = "NAME" in its sheet.')
    rows = ((each.job.name, each.job.customer, len(each.job.members), _state(each)) for each in jobs)
    print_rows("Jobs", ["Job", "Customer", "Samples", "Report"], rows)


def _state(listed: ListedJob) -> str:
    if listed.job.problem:
        return "none: it has several customers"
    return f"{listed.number}{', out of date' * listed.out_of_date}" if listed.number else "draft"


def _print_job(shown: ShownJob) -> None:
    names = headlines_of(shown.series)
    rows = [
        (label, ", ".join(series.method["samples"]), short_name(name), str(Numbers().quantity(series[name])))
        for label, series in shown.series.items()
        for name in names
        if name in series.quantities
    ]
    if shown.job.problem:
        say(f"{shown.job.problem}.")
    else:
        print_rows(f"Job {shown.job.name}", ["Series", "Samples", "Quantity", "Mean"], rows)
    for report in shown.reports:
        state = "replaced" if report.replaced_by else "out of date" if report.out_of_date else "in force"
        say(f"Report {report.number} ({state}): {report.pdf}")

from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JobOption, JsonFlag, LabOption, SampleOrJob, sample_or_job
from labsys.cli.output import error_console, print_json, say
from labsys.operations.reporting.issuing import issue_job, issue_report
from labsys.workspace.context import LabContext


def command(
    by: Annotated[str, typer.Option(metavar="NAME", help="Who authorises the report.")],
    sample: SampleOrJob = None,
    job: JobOption = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why the earlier report is amended.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Freeze the report of a sample or a job under the next number.

    `labsys report --check` shows beforehand what it lacks.
    An issued report never changes. Issuing it again, with a reason, makes an amendment that replaces it.
    """
    name = sample_or_job(sample, job)
    with LabContext.open(lab) as context:
        report = (issue_report if job is None else issue_job)(context, name, by, reason)
    for warning in filter(None, (*report.lacks, report.warning)):
        error_console.print(warning, soft_wrap=True)
    if as_json:
        return print_json(report.to_json() | {"lacks": list(report.lacks)})
    say(f"Issued {report.number} for {report.subject}" + (f", replacing {report.replaces}" if report.replaces else ""))
    say(str(report.pdf))
    say(str(report.html))

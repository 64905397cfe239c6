from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption, SampleArgument
from labsys.cli.output import error_console, print_json, say
from labsys.operations.reporting.issuing import issue_report
from labsys.workspace.context import LabContext


def command(
    sample: SampleArgument,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who authorises the report.")],
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why the sample's earlier report is amended.")
    ] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Freeze a sample's report under the next number.

    An issued report never changes. Issuing the sample again, with a reason, makes an amendment that replaces it.
    """
    with LabContext.open(lab) as context:
        report = issue_report(context, sample, by, reason)
    if report.warning:
        error_console.print(report.warning, soft_wrap=True)
    if as_json:
        return print_json(report.to_json())
    say(f"Issued {report.number} for {report.sample}" + (f", replacing {report.replaces}" if report.replaces else ""))
    say(str(report.pdf))
    say(str(report.html))

from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JobOption, JsonFlag, LabOption, SampleOrJob, sample_or_job
from labsys.cli.output import error_console, print_json, say
from labsys.operations.reporting.drafts import draft
from labsys.operations.reporting.issued import copy_issued, copy_issued_job
from labsys.operations.reporting.jobs import job_draft
from labsys.operations.reporting.readiness import Gap, job_gaps, sample_gaps
from labsys.workspace.context import LabContext

PdfOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the PDF here.")]
HtmlOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML here.")]


def command(
    sample: SampleOrJob = None,
    job: JobOption = None,
    pdf: PdfOption = None,
    html: HtmlOption = None,
    issued: Annotated[bool, typer.Option("--issued", help="The last issued report, instead of the draft.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Only list what the report still lacks.")] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write out the current draft report of a sample or a job, or say where it is."""
    name = sample_or_job(sample, job)
    with LabContext.open(lab) as context:
        if check:
            return _print_gaps((sample_gaps if job is None else job_gaps)(context, name), as_json)
        of_sample, of_job = (copy_issued, copy_issued_job) if issued else (draft, job_draft)
        files = (of_sample if job is None else of_job)(context, name, pdf=pdf, html=html)
    if as_json:
        return print_json({"pdf": str(files.pdf), "html": str(files.html), "current": files.current})
    if not files.current:
        which = "issued report does not reflect that" if issued else "draft does not reflect that yet"
        error_console.print(f"The {'job' if job else 'sample'}'s inputs have changed, and this {which}.")
    for path, asked in ((files.pdf, pdf), (files.html, html)):
        if asked or not (pdf or html):
            say(str(path))


def _print_gaps(gaps: list[Gap], as_json: bool) -> None:
    refused = any(gap.refuses for gap in gaps)
    if as_json:
        print_json([gap.to_json() for gap in gaps])
    else:
        verdict = (
            "It cannot be issued yet." if refused else "It can be issued as it is." if gaps else "Nothing is lacking."
        )
        say("\n".join([*(gap.message for gap in gaps), verdict]))
    if refused:
        raise typer.Exit(1)

from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption, SampleArgument
from labsys.cli.output import error_console, print_json, say
from labsys.operations.reporting.drafts import draft
from labsys.operations.reporting.issued import copy_issued
from labsys.workspace.context import LabContext

PdfOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the PDF here.")]
HtmlOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML here.")]


def command(
    sample: SampleArgument,
    pdf: PdfOption = None,
    html: HtmlOption = None,
    issued: Annotated[bool, typer.Option("--issued", help="The last issued report, instead of the draft.")] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write out a sample's current draft report, or say where it is."""
    with LabContext.open(lab) as context:
        files = (copy_issued if issued else draft)(context, sample, pdf=pdf, html=html)
    if as_json:
        return print_json({"pdf": str(files.pdf), "html": str(files.html), "current": files.current})
    if not files.current:
        which = "issued report does not reflect that" if issued else "draft does not reflect that yet"
        error_console.print(f"The sample's inputs have changed, and this {which}.")
    for path, asked in ((files.pdf, pdf), (files.html, html)):
        if asked or not (pdf or html):
            say(str(path))

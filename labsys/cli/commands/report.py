from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption, SampleArgument
from labsys.cli.output import error_console, print_json, say
from labsys.operations.drafts import draft
from labsys.pipeline.context import LabContext


def command(
    sample: SampleArgument,
    pdf: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the PDF here.")] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML here.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write out a sample's current draft report, or say where it is."""
    with LabContext.open(lab) as context:
        files = draft(context, sample, pdf=pdf, html=html)
    if as_json:
        return print_json({"pdf": str(files.pdf), "html": str(files.html), "current": files.current})
    if not files.current:
        error_console.print("The sample's inputs have changed, and this draft does not reflect that yet.")
    for path, asked in ((files.pdf, pdf), (files.html, html)):
        if asked or not (pdf or html):
            say(str(path))

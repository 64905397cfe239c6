from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.commands.report import HtmlOption, PdfOption
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.reporting.comparison import compare_samples, select_samples
from labsys.operations.reporting.issued import write_copy
from labsys.operations.search.queries import Query
from labsys.workspace.context import LabContext


def command(
    samples: Annotated[list[str] | None, typer.Argument(metavar="[SAMPLE]...", show_default=False)] = None,
    series: Annotated[str | None, typer.Option(metavar="NAME", help="The samples of this series.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help="As in `labsys query`; may be repeated.")
    ] = None,
    text: Annotated[str | None, typer.Option(help="Words to find in names, sheets and file names.")] = None,
    sort: Annotated[str | None, typer.Option(metavar="NAME", help="Sort by this; -NAME reverses.")] = None,
    limit: Annotated[int | None, typer.Option(min=2, metavar="N", help="At most this many samples.")] = None,
    pdf: PdfOption = None,
    html: HtmlOption = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write a report that compares samples: those named, a series, or those that a query finds."""
    searching = bool(series or where or text or sort or limit)
    if bool(samples) == searching:
        raise typer.BadParameter("name the samples, or else choose them with --series, --where or --text")
    if not (pdf or html):
        raise typer.BadParameter("say where to write the comparison, with --pdf FILE or --html FILE")
    selection = ", ".join(filter(None, (series, *(where or ()), text and f"“{text}”")))
    with LabContext.open(lab) as context:
        names = samples or select_samples(context, Query(where or (), text, sort, limit), series)
        report = compare_samples(context, names, selection)
        for path, content in ((pdf, report.pdf), (html, report.html.encode())):
            if path:
                write_copy(context, path, content)
    paths = {kind: str(path.resolve()) if path else None for kind, path in (("pdf", pdf), ("html", html))}
    if as_json:
        return print_json({"samples": names, **paths})
    for written in filter(None, paths.values()):
        say(written)

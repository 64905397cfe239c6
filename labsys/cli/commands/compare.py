from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.commands.report import HtmlOption, PdfOption
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_findings, print_json, print_table, say
from labsys.operations.groups import MOST_GROUPED, compare_by, groups_document
from labsys.operations.reporting.comparison import MOST_SAMPLES, compare_samples, select_samples
from labsys.operations.reporting.outbox import write_copy
from labsys.operations.search.queries import Query
from labsys.workspace.context import LabContext
from reports.comparison.groups import method_note, verdicts
from reports.rounding import Numbers
from storage.results import Result


def command(
    samples: Annotated[list[str] | None, typer.Argument(metavar="[SAMPLE]...", show_default=False)] = None,
    series: Annotated[str | None, typer.Option(metavar="NAME", help="The samples of this series.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help="As in `labsys query`; may be repeated.")
    ] = None,
    text: Annotated[str | None, typer.Option(help="Words to find in names, sheets and file names.")] = None,
    sort: Annotated[str | None, typer.Option(metavar="NAME", help="Sort by this; -NAME reverses.")] = None,
    limit: Annotated[int | None, typer.Option(min=2, metavar="N", help="At most this many samples.")] = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Test whether groups differ, such as by material or load.")
    ] = None,
    quantity: Annotated[str | None, typer.Option(metavar="NAME", help="What the groups are compared in.")] = None,
    pdf: PdfOption = None,
    html: HtmlOption = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Compare samples in a report, or test whether groups of them differ.

    Name the samples, or choose them as in `labsys query`. With --by and no choice, all samples are grouped.
    """
    searching = bool(series or where or text or sort or limit)
    grouping = bool(by or quantity)
    if (samples and searching) or not (samples or searching or grouping):
        raise typer.BadParameter("name the samples, or else choose them with --series, --where or --text")
    if not (pdf or html or grouping):
        raise typer.BadParameter("say where to write the comparison, with --pdf FILE or --html FILE")
    selection = ", ".join(filter(None, (series, *(where or ()), text and f"“{text}”")))
    with LabContext.open(lab) as context:
        most = MOST_GROUPED if grouping else MOST_SAMPLES
        names = samples or select_samples(context, Query(where or (), text, sort, limit), series, most)
        groups = compare_by(context, names, by or (), quantity) if grouping else None
        if groups:
            names = [name for members in groups.method["members"].values() for name in members]
        if pdf or html:
            report = compare_samples(context, names, selection, groups)
            for path, content in ((pdf, report.pdf), (html, report.html.encode())):
                if path:
                    write_copy(context, path, content)
    paths = {kind: str(path.resolve()) if path else None for kind, path in (("pdf", pdf), ("html", html))}
    if as_json:
        return print_json({"samples": names, **paths, **(groups_document(groups) if groups else {})})
    if groups:
        _print(groups)
    for written in filter(None, paths.values()):
        say(written)


def _print(groups: Result) -> None:
    say(f"{groups.method['quantity']} by {' and '.join(groups.method['by'])}")
    for table in groups.tables.values():
        print_table(table)
    for sentence in (*verdicts(groups, Numbers()), method_note(groups)):
        say(sentence)
    print_findings(groups.findings)

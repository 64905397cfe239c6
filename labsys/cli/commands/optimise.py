"""`labsys optimise`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.commands.predict import LibraryOption, ModelName, ModelOption, SheetArgument, library_at
from labsys.cli.options import JsonFlag, PlotOption, positive_quantity
from labsys.cli.output import print_json, print_result, print_rows
from storage.results import Table

_SHOWN = 6


def command(
    sheet: SheetArgument,
    model: ModelOption = ModelName.bulaha,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT=FROM..TO", help="Such as Sa=0.2um..2um; once or twice. Replaces the sheet's ranges."
        ),
    ] = None,
    solve: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT", help="Find the value that meets the required life. Default: Sa, pressure, speed."
        ),
    ] = None,
    required_life: Annotated[str | None, typer.Option(help="Such as 100h. Replaces the sheet's.")] = None,
    linked: Annotated[bool, typer.Option("--linked", help="Let the spacings grow with Sa, as exp(Sa).")] = False,
    plot: PlotOption = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the whole map.")] = None,
    lab: LibraryOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Map life over one or two inputs, and find the values that meet a required life."""
    from labsys.analysis.models.optimisation import optimise
    from labsys.sheet import Limit, load_sheet

    required = positive_quantity(required_life, "h", "--required-life")
    ranges = {name: Limit(min=low, max=high) for name, low, high in map(_range, vary or ())}
    if len(ranges) > 2 or len(ranges) < len(vary or ()):
        raise typer.BadParameter("vary one input, or two different ones", param_hint="--vary")
    typed = load_sheet(sheet)
    service = typed.service.model_copy(update={"required_life": required or typed.service.required_life})
    typed = typed.model_copy(update={"ranges": ranges or typed.ranges, "service": service})
    result = optimise(typed, model, library_at(lab), unknowns=solve or (), linked=linked, file=str(sheet))
    grid = result.tables["map"]
    if plot:
        from reports.figures import save_plots

        save_plots(list(result.plots.values()), plot)
    if csv:
        from reports.spreadsheets import to_csv

        csv.write_bytes(to_csv(_headings(grid), ([row[column.key] for column in grid.columns] for row in grid.rows)))
    if as_json:
        return print_json(result.to_json())
    _print_excerpt(grid)
    print_result(replace(result, tables={name: table for name, table in result.tables.items() if table is not grid}))


def _range(typed: str) -> tuple[str, str | None, str | None]:
    name, equals, ends = typed.partition("=")
    low, dots, high = ends.partition("..")
    if equals and not (dots and low and high):
        raise typer.BadParameter(f"write {typed!r} as in Sa=0.2um..2um", param_hint="--vary")
    return name, low or None, high or None


def _headings(grid: Table) -> list[str]:
    return [f"{column.label}, {column.unit}" if column.unit else column.label for column in grid.columns]


def _print_excerpt(grid: Table) -> None:
    """Evenly picked points of the map, with the second input across."""
    keys, headings = [column.key for column in grid.columns[:-1]], _headings(grid)
    lives = {tuple(row[key] for key in keys): row["life"] for row in grid.rows}
    axes = [list(dict.fromkeys(row[key] for row in grid.rows)) for key in keys]
    down, *across = (points[:: (len(points) - 1) // (_SHOWN - 1)] for points in axes)
    if across:
        rows = ([value, *(lives[value, other] for other in across[0])] for value in down)
        print_rows(f"Life, h. Across: {headings[1]}", [headings[0], *(f"{other:.4g}" for other in across[0])], rows)
    else:
        print_rows(grid.title, headings, ([value, lives[value,]] for value in down))

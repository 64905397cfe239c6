"""Groups of samples, compared: the verdicts in plain words, the tables and the plot."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from importers.findings import Finding
from reports.comparison.plots import dot_plot
from reports.document import Block, Figure, Figures, Kind, Paragraph
from reports.glossary import in_sentence, plain_name
from reports.grids import grid
from reports.rounding import NO_VALUE, Numbers, is_number
from reports.text import counted, listed
from reports.writer import Writer, heading, section
from storage.plots import Plot, Points
from storage.results import Cell, Quantity, Result

_MOST_VERDICTS_IN_WORDS = 6


def quantity_of(row: Mapping[str, Cell], unit: str = "") -> Quantity:
    """A row's value with its interval."""
    value, low, high = (cell if is_number(cell := row[key]) else None for key in ("value", "low", "high"))
    return Quantity(value, unit, low, high)


def verdicts(compared: Result, numbers: Numbers) -> Iterator[str]:
    """One sentence for each pair of groups."""
    name, unit = in_sentence(plain_name(compared.method["quantity"])), compared.method["unit"]
    for row in compared.tables["differences"].rows:
        a, b, value = row["a"], row["b"], quantity_of(row).value or 0.0
        if row["p"] is None:
            yield f"{a} and {b} cannot be told apart by a test, which needs two or more unequal values in a group each."
        elif not row["significant"]:
            yield f"These tests show no difference between {a} and {b}. More tests may still find one."
        elif compared.method["scale"] == "ratio":
            higher, lower = (a, b) if value > 1 else (b, a)
            yield f"The {name} of {higher} is {numbers.number(max(value, 1 / value), 2)} times that of {lower}."
        else:
            higher, lower = (a, b) if value > 0 else (b, a)
            amount = f"{numbers.number(abs(value), 2)} {unit}".strip()
            yield f"The {name} of {higher} is {amount} above that of {lower}."


def method_note(compared: Result) -> str:
    ratios = compared.method["scale"] == "ratio"
    return (
        ("The values are compared as logarithms, so the means are geometric. " if ratios else "")
        + "Each pair is tested by Welch's t-test. p is corrected for the number of pairs by Holm's method, and two "
        "groups differ where it is below 0.05. Each 95 % interval holds for its own group or pair. It covers the "
        "scatter between specimens, and not the instruments' calibration."
    )


def group_plot(compared: Result) -> Plot:
    """Each group's mean and interval, over its samples' own values. The rows are the groups, in their order."""
    means = {str(row["name"]): quantity_of(row, compared.method["unit"]) for row in compared.tables["groups"].rows}
    plot = dot_plot(compared.method["quantity"], means)
    values = [(value, row) for row, name in enumerate(means) for value in compared.method["members"][name].values()]
    x, y = np.array(values, dtype=float).T
    layers = (Points(x, y + 0.22, emphasis="raw"), *plot.layers)
    caption = "Large dots are the groups' means, and bars their 95 % intervals. Small dots are the samples."
    return replace(plot, layers=layers, log_x=compared.method["scale"] == "ratio", caption=caption)


def group_chart(compared: Result, width: float) -> Figure:
    plot, names = group_plot(compared), tuple(compared.method["members"])
    return Figure(plot, plot.title, plot.caption, (width, 60 + 22.0 * len(names)), names)


def written_p(p: Cell, numbers: Numbers) -> str:
    if not is_number(p):
        return NO_VALUE
    return f"< {numbers.typed(0.001)}" if p < 0.001 else numbers.number(p, 2)


def group_blocks(compared: Result, writer: Writer, width: float) -> list[Block]:
    numbers, method = writer.numbers, compared.method
    said = list(verdicts(compared, numbers))
    ratios = method["scale"] == "ratio"

    def cells(row: Mapping[str, Cell]) -> tuple[str, str]:
        rounded = numbers.quantity(quantity_of(row))
        return rounded.value, rounded.interval

    mean = heading("Geometric mean" if ratios else "Mean", method["unit"])
    contrast = "Ratio, A over B" if ratios else heading("Difference, A less B", method["unit"])
    of_groups: list[str | tuple[str, Kind]] = ["Group", ("Samples", "number"), (mean, "number"), "95 % interval"]
    of_pairs: list[str | tuple[str, Kind]] = [
        "A",
        "B",
        (contrast, "number"),
        "95 % interval",
        ("p", "number"),
        "Differ",
    ]
    groups = [(str(row["name"]), str(row["n"]), *cells(row)) for row in compared.tables["groups"].rows]
    pairs = [
        (str(row["a"]), str(row["b"]), *cells(row), written_p(row["p"], numbers), answer(row))
        for row in compared.tables["differences"].rows
    ]
    by = listed([in_sentence(plain_name(name)) for name in method["by"]])
    blocks = [
        *([Paragraph(" ".join(said), size="large")] if len(said) <= _MOST_VERDICTS_IN_WORDS else []),
        *writer.notes(list(_for_the_reader(compared))),
        Figures((group_chart(compared, width),)),
        *grid(of_groups, groups),
        *grid(of_pairs, pairs, note=numbers.prose(method_note(compared))),
    ]
    return section(f"{plain_name(method['quantity'])} by {by}", blocks)


def _for_the_reader(compared: Result) -> Iterator[Finding]:
    """Samples that were left out are only counted, since they may be another customer's."""
    for finding in compared.findings:
        if finding.code == "groups-left-out":
            count = counted(len(compared.method["left_out"]), "further sample")
            yield replace(finding, message=f"{count} could not be compared, for lack of a value.")
        else:
            yield finding


def answer(pair: Mapping[str, Cell]) -> str:
    """Whether the two groups differ."""
    return "not tested" if pair["p"] is None else "yes" if pair["significant"] else "not shown"

"""Which result, which limit, which decision rule."""

from collections.abc import Mapping
from typing import Any

from reports.document import Block, Kind, Panel, Tone
from reports.glossary import plain_name, short_name
from reports.grids import grid
from reports.rounding import Numbers, Rounded, last_place, with_unit
from reports.sample.subject import Subject
from reports.text import listed
from reports.writer import Writer
from storage.results import Quantity

_TONES: dict[str, Tone] = {"pass": "good", "conditional fail": "bad", "fail": "bad"}
_HEADINGS: list[str | tuple[str, Kind]] = [
    *("Result", ("Value", "number"), "95 % interval", "Limit", ("Decision", "verdict")),
]
_MOST_EXTRA_DIGITS = 4


def decisions(subject: Subject, writer: Writer) -> list[Block]:
    part = subject.part("conformity")
    if "decisions" not in part.tables:
        return []
    table = part.tables["decisions"]
    rows = [_row(row, writer.numbers) for row in table.rows]
    label = "Conformity with the limits of the sample sheet"
    notes: dict[str, list[str]] = {}
    for row in table.rows:
        if row["note"]:
            notes.setdefault(str(row["note"]), []).append(short_name(str(row["quantity"])))
    explained = [f"{listed(names)}: {note[0].lower()}{note[1:]}" for note, names in notes.items()]
    blocks = grid(_HEADINGS, rows, note=writer.numbers.prose("\n".join([*explained, table.note])))
    return [Panel(label, tuple(blocks), _TONES.get(part.method["decision"], "doubt"))]


def _row(row: Mapping[str, Any], numbers: Numbers) -> tuple[str, ...]:
    unit = row["unit"]
    limits = {word: row[key] for key, word in (("min", "at least"), ("max", "at most")) if row[key] is not None}
    limit = ", ".join(f"{word} {with_unit(numbers.typed(bound), unit)}" for word, bound in limits.items())
    rounded = _distinct_from(Quantity(row["value"], unit, row["low"], row["high"]), list(limits.values()), numbers)
    name = plain_name(row["quantity"])
    return name, rounded.with_unit, rounded.interval, limit, row["decision"]


def _distinct_from(quantity: Quantity, limits: list[float], numbers: Numbers) -> Rounded:
    """Decisions use the unrounded value, so a 2.004 that fails a limit of 2 must not be printed as 2.00."""
    for extra in range(_MOST_EXTRA_DIGITS):
        place = last_place(quantity) - extra
        value = quantity.value
        if value is None or all(value == limit or abs(value - limit) > 0.5 * 10.0**place for limit in limits):
            break
    return numbers.quantity(quantity, extra)

"""Which result, which limit, which decision rule."""

from collections.abc import Iterable, Mapping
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
DECISION_HEADINGS: list[str | tuple[str, Kind]] = [
    *("Result", ("Value", "number"), "95 % interval", "Limit", ("Decision", "verdict"), "Rests on"),
]
_REPEATABILITY = "The interval leaves the instrument's calibration out, so the decision is less sure than it seems."
_MOST_EXTRA_DIGITS = 4


def decisions(subject: Subject, writer: Writer) -> list[Block]:
    part = subject.part("conformity")
    if "decisions" not in part.tables:
        return []
    table = part.tables["decisions"]
    rows = [decision_cells(row, writer) for row in table.rows]
    blocks = grid(DECISION_HEADINGS, rows, note=explanation(table.rows, table.note, writer))
    return [Panel("Conformity with the specified limits", tuple(blocks), tone(part.method["decision"]))]


def tone(decision: str) -> Tone:
    return _TONES.get(decision, "doubt")


def explanation(rows: Iterable[Mapping[str, Any]], rule: str, writer: Writer) -> str:
    """The remarks on single limits, then the decision rule."""
    notes: dict[str, dict[str, None]] = {}
    for row in rows:
        repeatability = _REPEATABILITY if _rests_on_repeatability(row, writer) else ""
        own = row["note"]
        own = "The limit could not be applied." if row["min"] is None and row["max"] is None else own
        for note in filter(None, (own, repeatability)):
            notes.setdefault(note, {})[short_name(str(row["quantity"]))] = None
    explained = [f"{listed(list(names))}: {note[0].lower()}{note[1:]}" for note, names in notes.items()]
    return writer.numbers.prose("\n".join([*explained, rule]))


def decision_cells(row: Mapping[str, Any], writer: Writer) -> tuple[str, ...]:
    unit, numbers = row["unit"], writer.numbers
    limits = {word: row[key] for key, word in (("min", "at least"), ("max", "at most")) if row[key] is not None}
    limit = ", ".join(f"{word} {with_unit(numbers.typed(bound), unit)}" for word, bound in limits.items())
    rounded = _distinct_from(Quantity(row["value"], unit, row["low"], row["high"]), list(limits.values()), numbers)
    basis = "repeatability only" if _rests_on_repeatability(row, writer) else ""
    return plain_name(row["quantity"]), rounded.with_unit, rounded.interval, limit, row["decision"], basis


def _rests_on_repeatability(row: Mapping[str, Any], writer: Writer) -> bool:
    has_interval = row["low"] is not None or row["high"] is not None
    is_decided = row["decision"] != "not assessed"
    return has_interval and is_decided and writer.is_repeatability(row["quantity"].rpartition(".")[2])


def _distinct_from(quantity: Quantity, limits: list[float], numbers: Numbers) -> Rounded:
    """Decisions use the unrounded value, so a 2.004 that fails a limit of 2 must not be printed as 2.00."""
    for extra in range(_MOST_EXTRA_DIGITS):
        place = last_place(quantity) - extra
        value = quantity.value
        if value is None or all(value == limit or abs(value - limit) > 0.5 * 10.0**place for limit in limits):
            break
    return numbers.quantity(quantity, extra)

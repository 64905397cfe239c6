"""The test record: each condition with its origin, and how the test departed from its method."""

from collections.abc import Iterator, Sequence

from reports.document import Block, Paragraph
from reports.glossary import plain_name
from reports.grids import grid
from reports.sample import equipment
from reports.sample.subject import REQUIREMENTS, Subject
from reports.text import sentence
from reports.writer import Writer

Condition = tuple[str, str, str]
"""A label, a value and its origin."""

SUPPLIED = "The item's details, and values from a sheet, a plan or an edit, were supplied and not measured."

_SHEET_SECTIONS = ("environment", "specimen", "counterbody", "test", "service")
_SHOWN_ELSEWHERE = ("material", "RSm2", "running_in", "running_in_wear", "friction", "logs")


def method(subject: Subject, writer: Writer) -> list[Block]:
    rows, deviations = list(conditions(subject, writer)), subject.typed("deviations")
    unlisted = Paragraph("The item's details were supplied, and not measured.", size=subject.text_size)
    return [
        *(conditions_table(rows, SUPPLIED if subject.record.sheet else "") or [unlisted] * bool(subject.record.sheet)),
        *([Paragraph(sentence(deviations), "Deviations from the method.", subject.text_size)] if deviations else []),
        *equipment.instruments([subject], writer, subject.text_size),
        *equipment.uncertainty([subject], writer, subject.text_size),
    ]


def conditions_table(rows: Sequence[Condition], note: str) -> list[Block]:
    """Two to a line."""
    half = -(-len(rows) // 2)
    pairs = [(*left, *right) for left, right in zip(rows[:half], [*rows[half:], ("", "", "")], strict=False)]
    return [*grid(["Condition", "Value", "Origin"] * 2, pairs, note=note)]


def conditions(subject: Subject, writer: Writer) -> Iterator[Condition]:
    in_force = {name: quantity for name, quantity in subject.about("conditions").items() if quantity.value is not None}
    entries = {entry.key: entry for entry in subject.record.sheet if entry.key != "specimen.coating"}
    for name, quantity in in_force.items():
        sections = ("service",) if name in REQUIREMENTS else ("test", "environment")
        typed = next(filter(None, (entries.pop(f"{section}.{name}", None) for section in sections)), None)
        text = writer.setting(quantity)
        if typed and isinstance(typed.value, float) and typed.unit != quantity.unit:
            text = f"{writer.numbers.typed(typed.value, typed.unit)}, which is {text}"
        yield plain_name(name), text, writer.origin(typed.source if typed else quantity.source)
    for key, entry in entries.items():
        section, _, name = key.partition(".")
        if section in _SHEET_SECTIONS and name not in _SHOWN_ELSEWHERE:
            value = entry.value
            text = (
                writer.numbers.cell(value) if isinstance(value, str | bool) else writer.numbers.typed(value, entry.unit)
            )
            yield plain_name(key), text, writer.origin(entry.source)

"""The test record: each condition with its origin, and how the test departed from its method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reports.document import Block, Paragraph
from reports.glossary import plain_name
from reports.grids import grid
from reports.sample import equipment, summary
from reports.sample.subject import REQUIREMENTS, Subject
from reports.text import sentence
from reports.writer import Writer
from storage.results import Result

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
        *(_budgets(subject, writer) if subject.prints("budget") else []),
    ]


def _budgets(subject: Subject, writer: Writer) -> list[Block]:
    """Of the results on the first page, which are the series' means where there are replicates."""
    own, means = subject.part("budget").tables, subject.part("series").parts.get("budget", Result()).tables
    means = {name: replace(table, title=f"{table.title}, mean") for name, table in means.items()}
    tables = [means.get(name) or own.get(name) for name in summary.headlines(subject)]
    tables.append(own.get("life") or own.get("life_distance"))
    columns = [(table.title, table) for table in tables if table]
    return equipment.budgets(columns, writer)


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

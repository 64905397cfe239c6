"""Quantities, tables, plots and findings as blocks of a document."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from importers.findings import Finding
from reports.customer import told_finding, told_reason
from reports.document import Block, Figure, Figures, Heading, Kind, Note, Notes, Paragraph, Tile, Tone, Values
from reports.glossary import in_sentence, plain_name, short_name
from reports.grids import grid
from reports.remarks import Remark
from reports.rounding import NO_VALUE, Numbers, is_number
from reports.text import capitalised, listed, sentence
from storage.plots import Plot
from storage.results import Column, Quantity, Result, Table
from storage.vocabulary.origins import Origin, origin_name

_PAGE_WIDTH, _GUTTER = 482.0, 14.0
_MOST_ROWS = 150
_MOST_NAMED = 6
_SHORT_ENTRY = 19
_PEARSON_TYPES = ("normal", "I", "II", "III", "IV", "V", "VI", "VII")
_LABELS: dict[str, tuple[str, Tone]] = {
    "error": ("Error", "bad"),
    "warning": ("Warning", "doubt"),
    "info": ("Note", "plain"),
}

Titled = tuple[Plot, str]
"""A plot, and what to add to its title."""


@dataclass
class Writer:
    """It remembers what has been said, so that no finding or reason is printed twice."""

    numbers: Numbers
    is_repeatability: Callable[[str], bool] = lambda name: False
    """Whether the interval of a quantity, by its name, leaves an instrument's calibration out."""
    said: set[str] = field(default_factory=set)
    noted: set[Finding] = field(default_factory=set)

    def has_noted(self, finding: Finding) -> bool:
        return _as_noted(finding) in self.noted

    def has_said(self, words: str) -> bool:
        """Whether these very words are in print already, whatever they mean."""
        return any(words.rstrip(".").casefold() in text.casefold() for text in self.said)

    def text(self, quantity: Quantity) -> str:
        """With its unit. A value that somebody typed keeps its digits."""
        if quantity.value is not None and quantity.is_typed:
            return self.numbers.typed(quantity.value, quantity.unit)
        return self.numbers.quantity(quantity).with_unit

    def setting(self, quantity: Quantity, digits: int = 0) -> str:
        """A condition of the test: 5 N, not 5.00 N. A value that was converted, as from rpm, is rounded."""
        value = quantity.value or 0.0
        digits = digits or (4 if abs(value) >= 1000 else 3)
        is_as_typed = quantity.is_typed and (value % 1 == 0 or f"{value:.5g}" == f"{value:.12g}")
        return self.numbers.typed(value if is_as_typed else float(f"{value:.{digits}g}"), quantity.unit)

    def interval_name(self, name: str) -> str:
        return f"95\u00a0% {'repeatability' if self.is_repeatability(name) else 'interval'}"

    def intervals(self, texts: Mapping[str, str]) -> tuple[str, dict[str, str], str]:
        """For a column of intervals by their quantities' names: its heading, its cells, and a note on its marks."""
        kinds = {self.interval_name(name) for name, text in texts.items() if text}
        if len(kinds) < 2:
            return next(iter(kinds), self.interval_name("")), dict(texts), ""
        cells = {
            name: f"{text}\u00a0*" if text and self.is_repeatability(name) else text for name, text in texts.items()
        }
        return self.interval_name(""), cells, "*\u00a0Repeatability: an instrument's calibration is left out."

    def tile(self, name: str, quantity: Quantity, label: str) -> Tile:
        rounded = self.numbers.quantity(quantity)
        note = f"{self.interval_name(name)}:\n{rounded.interval}" if rounded.interval else ""
        if quantity.source == Origin.INSTRUMENT:
            note = "as the instrument reported it"
        return Tile(label, rounded.value, rounded.unit, note)

    def quantities(self, quantities: Mapping[str, Quantity], title: str = "", note: str = "") -> list[Block]:
        """A table of those that have a value or a bound, then why the others have none."""
        known = {name: self.numbers.quantity(q) for name, q in quantities.items() if q.value is not None}
        kind, intervals, marks = self.intervals({name: rounded.interval for name, rounded in known.items()})
        rows = []
        for name, rounded in known.items():
            quantity, number = quantities[name], quantities[name].value or 0
            value = _pearson_type(name, number) or (self.numbers.typed(number) if quantity.is_typed else rounded.value)
            rows.append((plain_name(name), value, rounded.unit, intervals[name], self.origin(quantity.source)))
        headings: list[str | tuple[str, Kind]] = ["Quantity", ("Value", "number"), "Unit", kind, "Basis"]
        return [*grid(headings, rows, title, f"{marks} {note}".strip()), *self.undefined(quantities)]

    def origin(self, source: str | None) -> str:
        return self.numbers.prose(origin_name(source))

    def listing(self, quantities: Mapping[str, Quantity], title: str) -> list[Block]:
        """Values of lesser interest, set small: the short entries in many columns, then the long ones in fewer."""
        pairs = []
        for name, quantity in quantities.items():
            if quantity.value is not None:
                interval = self.numbers.quantity(quantity).interval.replace("(", "").replace(")", "")
                value = _pearson_type(name, quantity.value) or self.text(quantity)
                pairs.append((short_name(name), f"{value} ({interval})" if interval else value))
        short = [pair for pair in pairs if len("".join(pair)) <= _SHORT_ENTRY and " " not in pair[0]]
        groups = [(6, short), (3, [pair for pair in pairs if pair not in short])] if len(short) > 5 else [(3, pairs)]
        filled = [(columns, tuple(group)) for columns, group in groups if group]
        return [Values("" if later else title, *group) for later, group in enumerate(filled)]

    def undefined(self, quantities: Mapping[str, Quantity]) -> list[Block]:
        by_reason: dict[str, list[str]] = {}
        for name, quantity in quantities.items():
            reason = told_reason(quantity).rstrip(".")
            if quantity.value is None and not self.has_said(reason):
                by_reason.setdefault(reason, []).append(short_name(name))
        self.said.update(by_reason)
        sentences = []
        for reason, (first, *others) in by_reason.items():
            names = [first, *map(in_sentence, others)]
            if len(names) > _MOST_NAMED:
                names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
            sentences.append(f"{listed(names)}: {self.numbers.prose(reason)}.")
        return [Paragraph(" ".join(sentences), "Not determined.", "small")] if sentences else []

    def table(self, table: Table, title: str | None = None, *, exact: bool = False) -> list[Block]:
        """`exact` keeps the digits of numbers that are quoted rather than computed."""
        rows = table.rows[:_MOST_ROWS]
        columns = [column for column in table.columns if column.key != "key"]
        # Beside a column of units, each row is a quantity of its own.
        mixed = any(column.key == "unit" for column in table.columns)
        headings: list[tuple[str, Kind]] = []
        cells = []
        for column in columns:
            values = [row.get(column.key) for row in rows]
            if any(value not in (None, "") for value in values):
                numeric = all(is_number(value) or value is None for value in values)
                headings.append((heading(column.label, column.unit), "number" if numeric else "text"))
                texts = self.numbers.column(values) if numeric and not mixed else list(map(self.numbers.cell, values))
                if exact:
                    texts = [self.numbers.typed(v) if is_number(v) else self.numbers.cell(v) for v in values]
                cells.append(texts if numeric else [self._cell_text(column, text) for text in texts])
        note = self.numbers.prose(table.note)
        if len(table.rows) > len(rows):
            note = f"The first {len(rows)} of {len(table.rows)} rows; the sample's data hold all. {note}".strip()
        return [*grid(headings, zip(*cells, strict=True), table.title if title is None else title, note)]

    def figure_row(self, plots: Sequence[Titled], height: float = 160, shares: Sequence[float] = ()) -> list[Block]:
        shares = shares or [1] * len(plots)
        width = _PAGE_WIDTH - _GUTTER * (len(plots) - 1)
        figures = []
        for (plot, qualifier), share in zip(plots, shares, strict=True):
            caption = "" if plot.caption in self.said else self.numbers.prose(plot.caption)
            self.said.add(plot.caption)
            title = ", ".join(filter(None, (self.numbers.prose(plot.title.rstrip(".")), qualifier)))
            figures.append(Figure(plot, title, caption, (round(width * share / sum(shares)), height)))
        return [Figures(tuple(figures))] if figures else []

    def figures(self, plots: Sequence[Titled], height: float = 160) -> list[Block]:
        """Two to a row."""
        return [row for start in range(0, len(plots), 2) for row in self.figure_row(plots[start : start + 2], height)]

    def notes(self, remarks: Iterable[Remark | Finding]) -> list[Block]:
        notes = []
        for remark in (each if isinstance(each, Remark) else Remark(each) for each in remarks):
            finding = told_finding(remark.finding)
            if finding and not self.has_noted(finding):
                self.noted.add(_as_noted(finding))
                self.said.add(finding.message)
                label, tone = _LABELS[finding.severity]
                where = f"({remark.where})" if remark.where else ""
                notes.append(Note(self.numbers.prose(sentence(finding.message)), label, tone, where))
        return [Notes(tuple(notes))] if notes else []

    def result(self, result: Result, name: str = "") -> list[Block]:
        """Any result, in full. Its parts follow under subheadings."""
        findings = self.notes(result.findings)
        blocks = [
            *self.quantities(result.quantities),
            *(block for table in result.tables.values() for block in self.table(table)),
            *self.figures([(plot, "") for plot in result.plots.values()]),
            *findings,
        ]
        for key, part in (*result.parts.items(), *result.models.items()):
            title = f"{name}: {in_sentence(plain_name(key))}" if name else plain_name(key)
            blocks += self.result(part, title)
        return section(name, blocks, level=2) if name else blocks

    def _cell_text(self, column: Column, text: str) -> str:
        if text == NO_VALUE:
            return ""
        return self.origin(text) if " " in text or column.key == "source" else text


def section(title: str, blocks: Sequence[Block], level: int = 1) -> list[Block]:
    """Nothing at all where there is nothing to say."""
    return [Heading(capitalised(title), level), *blocks] if blocks else []


def heading(label: str, unit: str) -> str:
    return f"{label}\n{unit}" if unit else label


def _as_noted(finding: Finding) -> Finding:
    """A section may raise the severity of another's finding, and it is still the same one."""
    return Finding(finding.code, "info", finding.statement)


def _pearson_type(name: str, value: float) -> str:
    return _PEARSON_TYPES[int(value)] if name.endswith("pearson_type") else ""

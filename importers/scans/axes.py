"""Which columns of a plain table are x, y and z, and in which units."""

import re
from dataclasses import dataclass, replace

from importers import units
from importers.errors import UnknownFormat, UnsupportedContent
from importers.findings import Finding
from importers.options import ReadOptions
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.labels import Label, headings, stated_units
from importers.text.statements import (
    OTHER_CHANNELS,
    length_unit,
    stated_channel,
    stated_sides,
    stated_unit,
    with_further_statements,
)

_AXIS = r"(?:axis|pos|position|coord|coordinate|value|values|data)?"
_NAMES = {
    "x": rf"{_AXIS}x{_AXIS}|(?:scan|traverse|lateral)?(?:distance|position|length)|dist|pos|lateral|abstand|weg|länge",
    "y": rf"{_AXIS}y{_AXIS}",
    "z": rf"{_AXIS}z{_AXIS}|(?:surface|profile|measured)?height(?:data|sensor)?"
    r"|(?:primary|raw|measured|total|roughness|[pr])?profile?"
    r"|depth|roughness|raw|elevation|höhe|hauteur|altura",
}
_NOT_HEIGHTS = re.compile("intensit|amplitude|phase|quality|reflect|gr[ae]y|光量", re.I)
_WEAR = re.compile("wear|penetration|displacement|verschlei", re.I)
"""Against a distance, these are a tribometer's record and no trace."""
_VALID = re.compile(r"(?:is|point|data)?(?:valid(?:ity|e)?|gültig|gueltig|measured)(?:flag|point|data)?")
_INVALID = re.compile(r"(?:is)?(?:invalid|ungültig|missing|bad|no[nt]measured|nodata|void)(?:flag|point|data)?")
_OF_A_LOG = ("time", "timestamp", "zeit", "cycle", "cycles", "cof")
"""No units that a person gives can make a scan of a table with these columns."""
_UNITS_OF_A_LOG = units.TIME | {"n": 1.0}
_COUNTERS = ("index", "i", "n", "no", "nr", "number", "point", "pointno", "sample")


@dataclass(frozen=True)
class Axes:
    columns: dict[str, int]
    """Axis to column, for those that the table names."""
    labels: tuple[Label, ...]
    header: dict[str, str]

    @property
    def traces(self) -> list[tuple[int, int]]:
        """Each trace's columns of x and z. There are several in `x, z1, z2` and in `x, z, x, z`."""
        if "y" in self.columns or "x" not in self.columns:
            return []
        x, z = self.columns["x"], self.columns["z"]
        stems = [label.key.rstrip("0123456789") for label in self.labels]
        xs = [index for index, stem in enumerate(stems) if stem == stems[x]]
        zs = [index for index, stem in enumerate(stems) if stem == stems[z]]
        # A trace's own positions stand on the same side of it as the first trace's.
        side = -1 if x < z else 1
        return [(min(xs, key=lambda at: abs(at - column - side / 2)), column) for column in zs]

    @property
    def flag(self) -> int | None:
        """The column that tells which rows were measured."""
        return next((at for at, label in enumerate(self.labels) if _is_flag(label)), None) if self.columns else None

    def unit(self, column: int) -> str:
        return self.labels[column].unit if column < len(self.labels) else ""


def is_validity(label: Label) -> bool:
    return bool(_VALID.fullmatch(label.key))


def _is_flag(label: Label) -> bool:
    return (is_validity(label) or bool(_INVALID.fullmatch(label.key))) and not length_unit(label.unit).size


def find_axes(document: Document, table: Table, options: ReadOptions) -> Axes:
    """Refuses a table whose names say that it holds something else."""
    axes = names_axes(document, table, options) or _unnamed_axes(document, table, options)
    footer = document.footer if table is document.tables[-1] else []
    axes = replace(axes, header=with_further_statements(axes.header, footer, document.dialect.separator))
    channel = stated_channel(axes.header)
    title = cells.key(table.lead[-1]) if table.lead and not axes.labels else ""
    # An interferometer calls its heights a phase.
    is_length = (unit := stated_unit(axes.header, "z")) and unit.size
    channel = "" if is_length and cells.key(channel) == "phase" else channel
    is_other = _NOT_HEIGHTS.search(channel) or re.search(OTHER_CHANNELS, channel, re.I)
    if not axes.columns and (is_other or re.fullmatch("(?:laser|light)?(?:intensity|intensität|intensité)", title)):
        raise UnsupportedContent(
            f"it holds {channel[:40] if is_other else 'intensity'}, not heights. Export the height channel"
        )
    return axes


def names_axes(document: Document, table: Table, options: ReadOptions) -> Axes | None:
    """The axes, if a line above the table names them."""
    # People write results beside the data, beyond an empty column.
    first_block = len(re.findall("^e*[^e]*", table.kinds)[0])
    for width, end in dict.fromkeys([(table.used_width, table.width), (first_block, first_block)]):
        for heading in headings(document, table):
            if not _fits(heading.labels, width):
                continue
            header = cells.entries(heading.above, document.dialect.separator)
            if columns := _named_axes(heading.labels[:end], options, lists_a_map=bool(stated_sides(header))):
                return Axes(columns, heading.labels[:end], header)
    return None


def _unnamed_axes(document: Document, table: Table, options: ReadOptions) -> Axes:
    separator = document.dialect.separator
    candidates = [heading for heading in headings(document, table) if _fits(heading.labels, table.used_width)]
    unit_row = stated_units(document, table)
    if candidates and len(candidates[0].above) >= len(table.lead) - 2 and not _are_units(candidates[0].labels):
        labels = candidates[0].labels
        if _is_last(document, table, labels) or unit_row:
            _refuse_other_content(labels, options)
            return Axes({}, labels, cells.entries(candidates[0].above, separator))
    return Axes({}, tuple(Label("", unit) for unit in unit_row), cells.entries(table.lead, separator))


def _fits(labels: tuple[Label, ...], width: int) -> bool:
    names = [label.name for label in labels[:width]]
    are_words = all(cells.kind(name) in "tem" and not re.search("[:=]|(?i:units?)$", name) for name in names)
    return len(names) == width and are_words and sum(map(bool, names)) >= min(2, width)


def _are_units(labels: tuple[Label, ...]) -> bool:
    return all(units.factor(label.name or label.unit, units.LENGTH) for label in labels if label.name or label.unit)


def _is_last(document: Document, table: Table, labels: tuple[Label, ...]) -> bool:
    """Whether these labels stand directly above the rows, and are not just a title that happens to have blanks."""
    set_apart = re.search(rb"\n[ \t,;]*\n\Z", document.data[max(0, table.start - 200) : table.start])
    is_title = bool(set_apart) and not any(label.unit for label in labels)
    is_title |= document.dialect.separator == cells.BLANKS and len(labels) > table.width
    return not is_title and all(label.name in table.lead[-1] for label in labels if label.name.isascii())


def _named_axes(labels: tuple[Label, ...], options: ReadOptions, lists_a_map: bool) -> dict[str, int]:
    columns = {}
    labels = tuple(Label("") if _is_flag(label) else label for label in labels)
    for axis, pattern in _NAMES.items():
        found = [index for index, label in enumerate(labels) if re.fullmatch(rf"(?:{pattern})\d*", label.key)]
        # A letter is surer than a word, and a trace as measured is worth more than a filtered one.
        if found:
            columns[axis] = min(found, key=lambda at: (labels[at].key != axis, "rough" in labels[at].key))
    if columns.keys() == {"x", "y"}:
        # In `x, y, x, y`, as Gwyddion writes several profiles, the further columns are no third axis.
        others = [index for index, label in enumerate(labels) if label.name and not re.fullmatch(r"[xy]\d*", label.key)]
        others = [index for index in others if index not in columns.values()]
        if any(_NOT_HEIGHTS.search(labels[index].name) for index in others):
            return {}
        third = [index for index in others if _may_be_height(labels[index])] or (others if options.units else [])
        columns["z"] = third[0] if third else columns.pop("y")
    if "x" not in columns and "y" in columns:
        columns["x"] = columns.pop("y")
    others = [index for index, label in enumerate(labels) if label.name and index not in columns.values()]
    if columns.keys() == {"z"} and len(others) == 1 and labels[others[0]].key in _COUNTERS:
        columns["index"] = others.pop()
    # A force microscope lists its map point by point, with a column for each channel.
    is_channel = lists_a_map and all(re.search(f"{OTHER_CHANNELS}|phase", labels[at].name, re.I) for at in others)
    return columns if "z" in columns and ("x" in columns or not others or is_channel) else {}


def _may_be_height(label: Label) -> bool:
    return label.key == "value" or bool(units.factor(label.unit, units.LENGTH))


def guessed_height_findings(axes: Axes) -> tuple[Finding, ...]:
    """Typed units make a map of x, y and the next column, which among several may be a colour or a signal."""
    if "y" not in axes.columns or _may_be_height(z := axes.labels[axes.columns["z"]]):
        return ()
    others = [own.name[:30] for at, own in enumerate(axes.labels) if at not in (*axes.columns.values(), axes.flag)]
    if re.fullmatch(rf"(?:{_NAMES['z']})\d*", z.key) or not any(others):
        return ()
    message = f"No column is named as a height. {z.name[:30]} was taken, and not {', '.join(filter(None, others[:6]))}."
    return (Finding("channels-skipped", "warning", message, advice="Call the column of heights z."),)


def _refuse_other_content(labels: tuple[Label, ...], options: ReadOptions) -> None:
    named = [label for label in labels if label.name]
    if len(named) > 2 and all(re.match(r"[-+ ]?\d+[.,]\d", label.name) for label in named):
        raise UnknownFormat(f"its first row holds neither names nor numbers, but cells such as {named[0].name[:30]!r}")
    is_title = len(named) == 1
    are_lengths = all(
        length_unit(label.unit, label is named[0]).size and not _WEAR.search(label.name) for label in named
    )
    # In a map, an amplitude is a channel of its own. In a trace, it is another word for height.
    is_height = are_lengths and len(named) == 2 and named[1].key == "amplitude"
    if named and _NOT_HEIGHTS.search(named[-1].name) and not is_height:
        raise UnsupportedContent(f"its last column is {named[-1].name}, not a height. Export the height channel")
    if any(label.key in _OF_A_LOG or units.factor(label.unit, _UNITS_OF_A_LOG) for label in named):
        names = ", ".join(label.name[:30] for label in named[:6])
        raise UnknownFormat(
            f"labsys knows its columns ({names}) neither as heights nor as friction. If it is a friction log, map its "
            "columns on its page in the inbox, or under [[reading.logs]] in labsys.toml"
        )
    if not (options.units or is_title or are_lengths):
        names = ", ".join(label.name[:30] for label in named[:6])
        raise UnknownFormat(
            f"labsys knows its columns ({names}) neither as heights nor as friction. If it is a scan, give its units "
            "(--units mm,um); if it is a friction log, map its columns on its page in the inbox, or under "
            "[[reading.logs]] in labsys.toml"
        )

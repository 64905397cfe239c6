"""Which columns of a plain table are x, y and z, and in which units."""

import re
from dataclasses import dataclass

from importers import units
from importers.errors import UnknownFormat, UnsupportedContent
from importers.findings import Finding
from importers.options import ReadOptions
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.labels import Label, headings, stated_units

_AXIS = r"(?:axis|pos|position|coord|coordinate|value|values|data)?"
_NAMES = {
    "x": rf"{_AXIS}x{_AXIS}|(?:scan|traverse|lateral)?(?:distance|position|length)|dist|pos|lateral|abstand|weg|länge",
    "y": rf"{_AXIS}y{_AXIS}",
    "z": rf"{_AXIS}z{_AXIS}|(?:surface|profile|measured)?height|(?:primary|raw|measured|total|roughness|[pr])?profile?"
    r"|depth|roughness|raw|elevation|höhe|hauteur|altura",
}
_NOT_HEIGHTS = re.compile("intensit|amplitude|phase|quality|reflect|gr[ae]y", re.I)


@dataclass(frozen=True)
class Axes:
    columns: dict[str, int]
    """Axis to column, for those that the table names."""
    labels: tuple[Label, ...]
    header: dict[str, str]

    @property
    def series(self) -> list[int]:
        """Several traces beside one x, as in `x, z1, z2`."""
        numbered = [
            index for index, label in enumerate(self.labels) if re.fullmatch(rf"(?:{_NAMES['z']})\d+", label.key)
        ]
        return numbered if len(numbered) > 1 and self.columns.get("z") in numbered else []

    def unit(self, column: int) -> str:
        return self.labels[column].unit if column < len(self.labels) else ""


def find_axes(document: Document, table: Table, options: ReadOptions) -> Axes:
    """Refuses a table whose names say that it holds something else."""
    separator = document.dialect.separator
    width = table.used_width
    candidates = [heading for heading in headings(document, table) if _fits(heading.labels, width)]
    for heading in candidates:
        if columns := _named_axes(heading.labels[: table.width], options):
            return Axes(columns, heading.labels, cells.entries(heading.above, separator))
    unit_row = stated_units(document, table)
    if candidates and len(candidates[0].above) >= len(table.lead) - 2 and not _are_units(candidates[0].labels):
        labels = candidates[0].labels
        if _is_last(document, table, labels) or unit_row:
            _refuse_other_content(labels, options)
            return Axes({}, labels, cells.entries(candidates[0].above, separator))
    return Axes({}, tuple(Label("", unit) for unit in unit_row), cells.entries(table.lead, separator))


def _fits(labels: tuple[Label, ...], width: int) -> bool:
    names = [label.name for label in labels[:width]]
    are_words = all(cells.kind(name) in "tem" and not re.search("[:=]", name) for name in names)
    return len(names) == width and are_words and sum(map(bool, names)) >= min(2, width)


def _are_units(labels: tuple[Label, ...]) -> bool:
    return all(units.factor(label.name or label.unit, units.LENGTH) for label in labels if label.name or label.unit)


def _is_last(document: Document, table: Table, labels: tuple[Label, ...]) -> bool:
    """Whether these labels stand directly above the rows, and are not just a title that happens to have blanks."""
    set_apart = re.search(rb"\n[ \t,;]*\n\Z", document.data[max(0, table.start - 200) : table.start])
    is_title = bool(set_apart) and not any(label.unit for label in labels)
    is_title |= document.dialect.separator == cells.BLANKS and len(labels) > table.width
    return not is_title and all(label.name in table.lead[-1] for label in labels if label.name.isascii())


def _named_axes(labels: tuple[Label, ...], options: ReadOptions) -> dict[str, int]:
    columns = {}
    for axis, pattern in _NAMES.items():
        found = [index for index, label in enumerate(labels) if re.fullmatch(rf"(?:{pattern})\d*", label.key)]
        # A letter is surer than a word, and a trace as measured is worth more than a filtered one.
        if found:
            columns[axis] = min(found, key=lambda at: (labels[at].key != axis, "rough" in labels[at].key))
    if columns.keys() == {"x", "y"}:
        others = [index for index, label in enumerate(labels) if label.name and index not in columns.values()]
        if any(_NOT_HEIGHTS.search(labels[index].name) for index in others):
            return {}
        third = [
            index
            for index in others
            if options.units or labels[index].key == "value" or units.factor(labels[index].unit, units.LENGTH)
        ]
        columns["z"] = third[0] if third else columns.pop("y")
    if "x" not in columns and "y" in columns:
        columns["x"] = columns.pop("y")
    return columns if "z" in columns and ("x" in columns or sum(bool(label.name) for label in labels) == 1) else {}


def _refuse_other_content(labels: tuple[Label, ...], options: ReadOptions) -> None:
    named = [label for label in labels if label.name]
    if channel := next((label for label in named[-1:] if _NOT_HEIGHTS.search(label.name)), None):
        raise UnsupportedContent(f"its last column is {channel.name}, not a height. Export the height channel")
    is_title = len(named) == 1
    if not (options.units or is_title or all(units.factor(label.unit, units.LENGTH) for label in named)):
        names = ", ".join(label.name[:30] for label in named[:6])
        raise UnknownFormat(
            f"labsys knows its columns ({names}) neither as heights nor as friction. If it is a scan, give its units "
            "(--units mm,um); if it is a friction log, map its columns under [[reading.logs]] in labsys.toml"
        )


def axis_factors(
    stated: dict[str, str], header: dict[str, str], options: ReadOptions, usual: tuple[str, str] = ("mm", "µm")
) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """µm per unit for each axis in `stated`: as the file says, else as typed, else as is usual, with a finding."""
    typed = options.units or options.usual_units
    given = units.parse_axis_units(typed) if typed else None
    factors: dict[str, float] = {}
    assumed, overruled = [], []
    for axis, unit in stated.items():
        unit = unit or header_unit(header, axis) or (stated.get("x", "") if axis == "y" else "")
        own = units.factor(unit, units.LENGTH)
        if unit and not own:
            raise UnsupportedContent(f"its {axis} values are in {unit!r}, so they are not {_WHAT[axis]}")
        # A lab's usual spacing is for files without positions, and says nothing about the unit of a column.
        wanted = (
            getattr(given, axis, None) if options.units or axis == "z" or not (given and given.is_spacing) else None
        )
        default = usual[axis == "z"]
        factors[axis] = own or wanted or units.factor(default, units.LENGTH) or 1
        assumed += [] if own or wanted else [f"{axis} in {default}"]
        overruled += [f"{axis} in {unit}"] if own and wanted and options.units and own != wanted else []
    findings = []
    if assumed:
        message = (
            f"The file does not state its units. It was read with {', '.join(assumed)}. "
            "If that is wrong, give them with --units or in labsys.toml."
        )
        findings.append(Finding("units-assumed", "warning", message))
    if overruled:
        message = f"The units were given as {typed}, but the file states {' and '.join(overruled)}, which was used."
        findings.append(Finding("units-mismatch", "warning", message))
    return factors, tuple(findings)


_WHAT = {"x": "positions", "y": "positions", "z": "heights"}


def header_unit(header: dict[str, str], axis: str) -> str:
    names = ("z", "height", "value") if axis == "z" else (axis, "xy", "lateral")
    own = cells.look_up(header, *(f"{name} {word}" for name in names for word in ("unit", "units")), f"unit {axis}")
    listed = re.split(r"[,; ]+", cells.look_up(header, "unit", "units"))
    common = listed[-1 if axis == "z" else 0]
    return own or (common if units.factor(common, units.LENGTH) else "")

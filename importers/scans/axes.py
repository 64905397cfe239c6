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
_WEAR = re.compile("wear|penetration|displacement|verschlei", re.I)
"""Against a distance, these are a tribometer's record and no trace."""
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

    def unit(self, column: int) -> str:
        return self.labels[column].unit if column < len(self.labels) else ""


def find_axes(document: Document, table: Table, options: ReadOptions) -> Axes:
    """Refuses a table whose names say that it holds something else."""
    axes = names_axes(document, table, options) or _unnamed_axes(document, table, options)
    channel = cells.look_up(axes.header, "channel", "output image data", "data type", "signal")
    title = cells.key(table.lead[-1]) if table.lead and not axes.labels else ""
    if not axes.columns and (_NOT_HEIGHTS.search(channel) or re.fullmatch("(?:laser|light)?intensity", title)):
        raise UnsupportedContent(f"it holds {channel[:40] or 'intensity'}, not heights. Export the height channel")
    return axes


def names_axes(document: Document, table: Table, options: ReadOptions) -> Axes | None:
    """The axes, if a line above the table names them."""
    # People write results beside the data, beyond an empty column.
    first_block = len(re.findall("^e*[^e]*", table.kinds)[0])
    for width, end in dict.fromkeys([(table.used_width, table.width), (first_block, first_block)]):
        for heading in headings(document, table):
            if _fits(heading.labels, width) and (columns := _named_axes(heading.labels[:end], options)):
                return Axes(columns, heading.labels[:end], cells.entries(heading.above, document.dialect.separator))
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
    others = [index for index, label in enumerate(labels) if label.name and index not in columns.values()]
    if columns.keys() == {"z"} and len(others) == 1 and labels[others[0]].key in _COUNTERS:
        columns["index"] = others.pop()
    return columns if "z" in columns and ("x" in columns or not others) else {}


def _refuse_other_content(labels: tuple[Label, ...], options: ReadOptions) -> None:
    named = [label for label in labels if label.name]
    is_title = len(named) == 1
    are_lengths = all(units.factor(label.unit, units.LENGTH) and not _WEAR.search(label.name) for label in named)
    # In a map, an amplitude is a channel of its own. In a trace, it is another word for height.
    is_height = are_lengths and len(named) == 2 and named[1].key == "amplitude"
    if named and _NOT_HEIGHTS.search(named[-1].name) and not is_height:
        raise UnsupportedContent(f"its last column is {named[-1].name}, not a height. Export the height channel")
    if not (options.units or is_title or are_lengths):
        names = ", ".join(label.name[:30] for label in named[:6])
        raise UnknownFormat(
            f"labsys knows its columns ({names}) neither as heights nor as friction. If it is a scan, give its units "
            "(--units mm,um); if it is a friction log, map its columns under [[reading.logs]] in labsys.toml"
        )


def axis_factors(
    stated: dict[str, str],
    header: dict[str, str],
    options: ReadOptions,
    steps: dict[str, float] | None = None,
    in_metres: bool = False,
) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """µm per unit for each axis in `stated`: as the file says, else as typed, else as is usual, with a finding.

    `steps` are between neighbouring positions, as written. A typed spacing says how long they are.
    """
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
        if wanted and given and given.is_spacing and steps:
            wanted /= steps.get(axis, 1)
        default = "m" if in_metres else "µm" if axis == "z" else "mm"
        factors[axis] = own or wanted or units.factor(default, units.LENGTH) or 1
        assumed += [] if own or wanted else [f"{axis} in {default}"]
        overruled += [f"{axis} in {unit}"] if own and wanted and options.units and abs(own / wanted - 1) > 0.01 else []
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
    names = ("z", "height", "vertical", "value") if axis == "z" else (axis, "xy", "lateral", "horizontal", "length")
    own = cells.look_up(header, *(f"{name} {word}" for name in names for word in ("unit", "units")), f"unit {axis}")
    listed = re.split(r"[,; ]+", cells.look_up(header, "unit", "units"))
    common = listed[-1 if axis == "z" else 0]
    return own or (common if units.factor(common, units.LENGTH) else "")


def usual_factors(
    usual: dict[str, str], options: ReadOptions, steps: dict[str, float] | None = None
) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """µm per unit in a maker's file that states none: as typed for this file, else as the maker's `usual` units."""
    given = units.parse_axis_units(options.units) if options.units else None
    factors, assumed, findings = {}, [], []
    for axis, unit in usual.items():
        own, wanted = units.factor(unit, units.LENGTH) or 1, getattr(given, axis, None)
        if wanted and given and given.is_spacing and steps:
            wanted /= steps.get(axis, 1)
        factors[axis] = wanted or own
        assumed += [] if wanted else [f"{axis} in {unit}"]
        if wanted and abs(wanted / own - 1) > 0.01:
            message = f"The units were given as {options.units} and used, but this instrument writes {axis} in {unit}."
            findings.append(Finding("units-mismatch", "warning", message))
    if assumed:
        message = f"The file states no units. It was read with {', '.join(assumed)}, as is usual for this instrument."
        findings.append(Finding("units-assumed", "info", message))
    return factors, tuple(findings)

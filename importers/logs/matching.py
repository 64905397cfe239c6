"""Which layout a document has, and which column plays which role."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from importers import units
from importers.logs.axis import stated_interval
from importers.logs.friction_names import main_coefficient, under_their_title
from importers.logs.layouts import ANY_TABLE, MAKERS, Layout
from importers.logs.roles import AXES, ROLE_UNITS, USUAL_NAMES
from importers.options import FRICTION_ROLES, LogMapping, ReadOptions
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.labels import Heading, Label, headings

_TABLES_TRIED = 50
_WIDEST_LOG = 1000
_USUAL_KEYS = {role: tuple(map(cells.key, names)) for role, names in USUAL_NAMES.items()}
_LOOSER = {"time": r"time\d{1,3}", "speed": r"(?!.*(?:max|peak|set)).*slidingspeed.*"}


@dataclass(frozen=True)
class Columns:
    heading: Heading
    roles: dict[str, int]
    hidden: frozenset[int] = frozenset()
    """Those of other tests."""


def find_layout(document: Document, options: ReadOptions) -> Layout | None:
    """The lab's own mappings come first, then the makers, then any table with the usual names."""
    for layout in _candidates(document, options):
        for table in document.tables[:_TABLES_TRIED]:
            columns = match_columns(document, table, layout)
            if columns and (not layout.signature or is_marked(document, layout) or _is_signed(columns, layout)):
                return layout
    # A maker's header without a usable table: the reader says what is wrong with it.
    return next((layout for layout in MAKERS if is_marked(document, layout) and _has_structure(document)), None)


def is_marked(document: Document, layout: Layout) -> bool:
    return bool(layout.marker and re.search(layout.marker, document.head, re.I | re.M))


def match_columns(document: Document, table: Table, layout: Layout) -> Columns | None:
    if table.width > _WIDEST_LOG:
        return None
    if layout.mapping and all(isinstance(column, int) for column in layout.mapping.references):
        return _numbered_columns(document, table, layout.mapping)
    for heading in headings(document, table):
        labels = heading.labels[: table.width]
        if layout.mapping:
            if columns := _mapped_columns(heading, labels, layout.mapping):
                return columns
            continue
        if (roles := named_roles(labels, table.kinds, layout, has_interval=True)) and "time" not in roles:
            has_interval = bool(stated_interval(heading.above, document.dialect.separator))
            roles = named_roles(labels, table.kinds, layout, has_interval)
        if roles and not _is_any_torque(roles, heading, document, layout):
            return Columns(heading, roles)
        titled = under_their_title(labels, heading.above) if layout is ANY_TABLE else None
        if titled and (roles := named_roles(titled, table.kinds, layout, has_interval=False)):
            return Columns(Heading(titled, heading.above), roles)
    return None


def _candidates(document: Document, options: ReadOptions) -> Iterator[Layout]:
    for mapping in options.logs:
        if cells.key(mapping.contains) in cells.key(document.head) and (mapping.is_distinctive or not options.units):
            yield Layout("mapped-log", mapping.name, mapping=mapping)
    yield from (layout for layout in MAKERS if is_marked(document, layout))
    yield from (layout for layout in MAKERS if layout.signature)
    yield ANY_TABLE


def _has_structure(document: Document) -> bool:
    """Somebody's notes may mention a maker too."""
    return len(re.findall(r"^.{2,40}(?:[:=\t])", document.head, re.M)) >= 8 and document.head.count(". ") < 5


def _is_signed(columns: Columns, layout: Layout) -> bool:
    keys = {"u" if label.key == "mu" else label.key for label in columns.heading.labels}
    return keys >= set(map(cells.key, layout.signature))


def named_roles(labels: tuple[Label, ...], kinds: str, layout: Layout, has_interval: bool) -> dict[str, int]:
    """Empty unless the columns make a log."""
    positions: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        positions.setdefault(label.key, []).append(index)
    roles: dict[str, int] = {}
    for role, usual in _USUAL_KEYS.items():
        wanted = (*map(cells.key, layout.names.get(role, ())), *usual)
        if positions.keys().isdisjoint(wanted):
            continue
        found = (index for name in wanted for index in positions.get(name, ()))
        suitable = (index for index in found if index not in roles.values() and _suits(labels[index], role, layout))
        # A rig may have a column for each kind of test, and fill only one. Elapsed time is finer than a clock's.
        if (index := min(suitable, key=lambda index: (kinds[index] in "et", kinds[index] == "c"), default=-1)) >= 0:
            roles[role] = index
    roles = _with_looser_names(roles, labels, layout)
    if "time" in roles:
        roles.pop("cycle", None)  # Beside a time, it is one more channel.
    if roles.keys() & {"mu", "friction_force"} and "torque" in roles:
        del roles["torque"]
    # A list of tests, each with its distance and friction, starts with their names.
    has_axis = "time" in roles or ((has_interval or roles.keys() & set(AXES)) and not kinds.lstrip("e").startswith("t"))
    return roles if has_axis and roles.keys() & FRICTION_ROLES else {}


def _with_looser_names(roles: dict[str, int], labels: tuple[Label, ...], layout: Layout) -> dict[str, int]:
    """Names that hold a usual one among other words, such as `COF mean` or `Time 1`."""
    free = tuple(Label("") if at in roles.values() else label for at, label in enumerate(labels))
    found = {"mu": None if "friction_force" in roles and "load" in roles else main_coefficient(free)}
    for role, pattern in _LOOSER.items():
        fitting = (
            at for at, label in enumerate(free) if re.fullmatch(pattern, label.key) and _suits(label, role, layout)
        )
        found[role] = next(fitting, None)
    return {role: at for role, at in found.items() if at is not None} | roles


def _is_any_torque(roles: dict[str, int], heading: Heading, document: Document, layout: Layout) -> bool:
    """Many machines log a torque. It is a tribometer's if its name says so, or there is a load."""
    if "torque" not in roles or "load" in roles:
        return False
    header = cells.entries(heading.above, document.dialect.separator)
    is_named = heading.labels[roles["torque"]].key.startswith(("friction", "reib"))
    return not is_named and not cells.stated_quantity(header, units.FORCE, *USUAL_NAMES["load"])


def _suits(label: Label, role: str, layout: Layout) -> bool:
    if role == "mu":
        # `U [V]` is no µ, and `Friction [N]` no coefficient.
        return label.key not in ("u", "friction") or cells.key(label.unit) in ("", "1", "u", "cof")
    if role not in ROLE_UNITS:
        return True
    if not label.unit:
        # A bare speed is as often rpm as m/s.
        return role != "speed" or role in layout.units
    return units.factor(label.unit, ROLE_UNITS[role]) is not None or (role == "time" and ":" in label.unit)


def _mapped_columns(heading: Heading, labels: tuple[Label, ...], mapping: LogMapping) -> Columns | None:
    roles = {role: _position(column, labels) for role, column in mapping.columns.items()}
    others = frozenset(_position(other.column, labels) for other in mapping.further_tests)
    return None if -1 in (*roles.values(), *others) else Columns(heading, roles, others)


def _position(column: str | int, labels: tuple[Label, ...]) -> int:
    """-1 if the table lacks it."""
    if isinstance(column, int):
        return column - 1 if column <= len(labels) else -1
    wanted = cells.key(column)
    found = [index for index, label in enumerate(labels) if cells.key(label.name + label.unit) == wanted]
    return next(iter(found + [index for index, label in enumerate(labels) if label.key == wanted]), -1)


def _numbered_columns(document: Document, table: Table, mapping: LogMapping) -> Columns | None:
    roles = {role: int(column) - 1 for role, column in mapping.columns.items()}
    others = frozenset(int(other.column) - 1 for other in mapping.further_tests)
    needed = max(*roles.values(), *others, 0) + 1
    width = table.used_width
    if width < needed or width != (mapping.width or (width if mapping.contains else needed)):
        return None
    heading = next((found for found in headings(document, table) if len(found.labels) >= width), None)
    if heading and not mapping.contains and not mapping.width:
        return None
    return Columns(heading or Heading((Label(""),) * table.width, table.lead), roles, others)

"""Keeping what is sound in a sheet that has mistakes."""

import copy
import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from labsys.sheet.schema import Sheet
from labsys.sheet.values import sheet_values
from labsys.toml_files import TomlError, keys_of, parse_toml, worded

Place = tuple[str | int, ...]
"""The way to a value through tables and lists."""

_MOST_MISTAKES = 25
_LONGEST_KEY = 200
_SIMPLE_LINE = re.compile(r"(?m)^( *[\w-]{1,60} *= *)([^\[{\n ][^\n]{0,200})$")
_UNREADABLE = "\ue000"
"""Stands before the text of a value that is not TOML."""


@dataclass(frozen=True)
class Mistake:
    """A value that had to be left out."""

    place: Place
    """Of the value that is lost. For a misspelt or misplaced key, that of the key that was probably meant."""
    cause: str

    @property
    def key(self) -> str:
        return ".".join(str(part + 1) if isinstance(part, int) else part for part in self.place)

    @property
    def entry(self) -> str | None:
        """The name of the `[files]` entry that it is in."""
        return str(self.place[1]) if self.place[0] == "files" and self.place[1:] else None


@dataclass(frozen=True)
class Salvaged:
    sheet: Sheet
    table: dict[str, Any]
    """As typed, less the mistakes."""
    mistakes: tuple[Mistake, ...] = ()


def salvage(typed: Mapping[str, Any], name: str) -> Salvaged:
    """Each mistake costs its own value. Raises TomlError where the rest cannot be trusted without it."""
    table = copy.deepcopy(dict(typed))
    mistakes = list(islice(_take_unknown_keys(Sheet, table, ()), _MOST_MISTAKES + 1))
    for attempt in count():
        if len(mistakes) > _MOST_MISTAKES:
            break
        try:
            return _made_safe(table, mistakes, name)
        except ValidationError as error:
            found = _take_all(table, error.errors(), name)
        # A checkpoint that has lost its only wear goes too, which is no second mistake.
        faulty = {each.place[:2] for each in (*mistakes, *(found if attempt else ())) if each.place[1:]}
        mistakes += [each for each in found if each.place[0] != "checkpoints" or each.place not in faulty]
    raise TomlError(f"{name}: it has too many mistakes, first {mistakes[0].cause}")


def salvage_lines(text: str, name: str) -> Salvaged:
    """For text that is not TOML because of single values, such as `load = 5 N`. Raises TomlError for anything worse."""

    def quoted(line: re.Match[str]) -> str:
        try:
            tomllib.loads(line[0])
        except tomllib.TOMLDecodeError:
            words = re.sub(r"[^\w ,./%°+-]", "", line[2].partition("#")[0]).strip()
            return f'{line[1]}"{_UNREADABLE}{words}"'
        return line[0]

    if '"""' in text or "'''" in text:
        raise TomlError(f"{name}: its lines cannot be read one by one")
    return salvage(parse_toml(_SIMPLE_LINE.sub(quoted, text), name), name)


def spelling(table: Mapping[str, Any], key: str) -> str:
    """The key as the table spells it."""
    return key if key in table else next((typed for typed in table if _plain(typed) == _plain(key)), key)


def put(table: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in nested tables. Checkpoints are counted from 1, and a number beyond the last adds one."""
    section, _, rest = key.partition(".")
    first = spelling(table, section)
    if not rest:
        table[first] = value
    elif section == "checkpoints":
        number, _, name = rest.partition(".")
        listed = table.get(first, [])
        table[first] = listed = listed if isinstance(listed, list) else [listed]
        if int(number) > len(listed):
            listed.append({})
        put(listed[min(int(number), len(listed)) - 1], name, value)
    else:
        if not isinstance(table.get(first), dict):
            table[first] = {}
        put(table[first], rest, value)


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted key as the tables of a sheet."""
    table: dict[str, Any] = {}
    for key, value in values.items():
        put(table, key, value)
    return table


def _made_safe(table: dict[str, Any], mistakes: list[Mistake], name: str) -> Salvaged:
    """Some values cannot simply be left out, since their absence says something too."""
    sheet = Sheet.model_validate(table)
    if any(str(each.value).startswith(_UNREADABLE) for each in sheet_values(sheet)):
        raise TomlError(f"{name}: a value lacks its quotes")
    if not mistakes:
        return Salvaged(sheet, table)
    for mistake in mistakes:
        if mistake.place == ("files",):
            raise TomlError(f"{name}: {mistake.cause}")
        if mistake.place == ("simulated",):
            put(table, "simulated", True)
    # A checkpoint that lost its distance would pass for the end of the test.
    unplaced = {each.place[1] for each in mistakes if each.place[::2] == ("checkpoints", "distance")}
    listed = table.get(spelling(table, "checkpoints"))
    if isinstance(listed, list):
        listed[:] = [each for each in listed if each.get(spelling(each, "distance")) is not None or not unplaced]
    elif unplaced:
        table.pop(spelling(table, "checkpoints"), None)
    return Salvaged(Sheet.model_validate(table), table, tuple(mistakes))


def _take_unknown_keys(schema: type[BaseModel], table: dict[str, Any], place: Place) -> Iterator[Mistake]:
    known = keys_of(schema)
    where = f"{Mistake(place, '').key}: " if place else ""
    for typed in list(table):
        if name := (typed if typed in known.values() else known.get(_plain(typed))):
            if isinstance(table[typed], str) and table[typed].startswith(_UNREADABLE):
                example = f'{typed} = "{table.pop(typed)[1:]}"'
                yield Mistake((*place, name), f"{where}the value of {name} needs straight quotes, as in {example}")
                continue
            for inner, member, step in _tables_in(schema.model_fields[name].annotation, table[typed]):
                yield from _take_unknown_keys(inner, member, (*place, name, *step))
            continue
        del table[typed]
        homes = [home for home in _places(Sheet, ()) if str(home[-1]).casefold() == _plain(typed)]
        close = [known[each] for each in difflib.get_close_matches(_plain(typed)[:80], known, n=1)]
        if homes and place[:1] not in (("files",), ("checkpoints",)):
            meant = min(homes, key=lambda home: home[0] != "test")
            hint = f"it belongs {f'under [{meant[0]}]' if meant[1:] else 'before the first table'}"
        else:
            meant = (*place, close[0] if close else typed)
            hint = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(known.values())}"
        yield Mistake(meant, f"{where}unknown key {typed[:80]!r}; {hint}")


def _schema_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_in, get_args(annotation))), None)


def _tables_in(annotation: Any, typed: Any) -> Iterator[tuple[type[BaseModel], dict[str, Any], Place]]:
    """The tables that a key holds, each with its schema and the step to it."""
    schema = _schema_in(annotation)
    members: list[tuple[Place, Any]] = [((), typed)]
    if get_origin(annotation) is dict:
        members = [((name,), member) for name, member in typed.items()] if isinstance(typed, dict) else []
    elif get_origin(annotation) is tuple:
        members = [((number,), member) for number, member in enumerate(typed if isinstance(typed, list) else [typed])]
    yield from ((schema, member, step) for step, member in members if schema and isinstance(member, dict))


def _places(schema: type[BaseModel], place: Place) -> Iterator[Place]:
    """Of the keys at the top and in the plain tables."""
    for name, info in schema.model_fields.items():
        inner = _schema_in(info.annotation)
        if inner is None:
            yield (*place, name)
        elif get_origin(info.annotation) is None:
            yield from _places(inner, (*place, name))


def _take_all(table: dict[str, Any], problems: list[ErrorDetails], name: str) -> list[Mistake]:
    """Remove what the problems are about. All go at once, since checking a long sheet again for each would be slow."""
    found: dict[Place, tuple[Mistake, Any]] = {}
    for problem in problems:
        place, held = _find(table, problem)
        if not place:
            raise TomlError(f"{name}: {worded(problem)}")
        found.setdefault(place, (Mistake(place, worded(problem)), held))
    for _, (container, index) in reversed(found.values()):  # From the end, so that a list's numbers hold.
        del container[index]
    return [mistake for mistake, _ in found.values()]


def _find(table: dict[str, Any], problem: ErrorDetails) -> tuple[Place, Any]:
    """The problem's place, and its container with the index. One bad repeat costs the whole list of repeats."""
    holder: Any = table
    last: Any = None
    place: list[str | int] = []
    for part in problem["loc"]:
        if isinstance(holder, dict) and isinstance(part, int):  # One table stood for a list of one.
            place.append(part)
            continue
        if isinstance(holder, dict) and (step := spelling(holder, str(part))) in holder:
            last = holder, step
        elif isinstance(holder, list) and isinstance(part, int) and isinstance(holder[part], dict):
            last = holder, part
        else:
            break
        place.append(part)
        container, index = last
        holder = container[index]
    return (tuple(place) if last else ()), last


def _plain(key: str) -> str:
    return re.sub(r"[ -]", "_", key.strip()[:_LONGEST_KEY].casefold())

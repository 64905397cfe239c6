"""What a file's path says of the measurement in it: its role, and where in the test it belongs."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from labsys.layout.amounts import values_of
from labsys.layout.patterns import UnclearLabel, find_all, says
from labsys.layout.placing import is_level, placer_of, stem_of, words_of
from labsys.layout.tokens import Token, readings, tokens_of
from labsys.layout.words import Meaning, OwnWords
from labsys.settings.naming import FIRST_FOLDER, NamingSettings
from labsys.settings.path_templates import NAME_FIELDS
from labsys.sheet import FileEntry
from labsys.units import convert, split_quantity
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role, Stage

__all__ = ["Label", "UnclearLabel", "bare_numbers", "label_file", "sample_of", "telling_part"]

_DEFAULT_RULES = NamingSettings()
_KNOWN_BY_CONTENT = ("friction", "tribometer", "log", "results")
_REMEDY = "Give its distance in the inbox, or rename it"
_UNITS_OF_FIELDS = {"distance": "m", "cycles": "cycles", "hours": "h"}


@dataclass(frozen=True)
class Label:
    role: Role = Role.TEXTURE
    stage: Stage | None = None
    distance: float | None = None
    position: float | None = None
    source: str = Origin.DEFAULT
    cycles: float | None = None
    elapsed: float | None = None
    position_number: int | None = None
    names_role: bool = False
    """A word says what it is, and not only when it was measured."""
    doubt: str | None = None
    """Why its place in the test is unclear, which matters only for a track."""

    @property
    def has_checkpoint(self) -> bool:
        return any(each is not None for each in (self.distance, self.cycles, self.elapsed, self.doubt))


class _Words(NamedTuple):
    text: str
    tokens: tuple[Token, ...]


def sample_of(path: str, rules: NamingSettings) -> str | None:
    """In a lab without templates."""
    path = unicodedata.normalize("NFC", path)
    if rules.sample == FIRST_FOLDER:
        return path.partition("/")[0].strip() or None if "/" in path else None
    found = find_all("sample", rules.sample, path)
    return (found[0].groups["sample"] or "").strip() or None if found else None


def label_file(path: str, kind: str, rules: NamingSettings, entry: FileEntry, entry_source: str) -> Label:
    """The name's word, overruled by the sheet's entry, as far as the content allows."""
    text = telling_part(path, rules)
    words = _words(text, words_of(rules))
    label = _label_from_words(words, rules, Origin.FILE_NAME, is_scan=kind != "results")
    if entry.role and entry.role not in _KNOWN_BY_CONTENT:
        typed = _label_from_words(_words(entry.role[:200], ()), _DEFAULT_RULES, entry_source)
        if typed.source == Origin.DEFAULT:
            raise UnclearLabel(
                f"its role {entry.role!r} in {entry_source} is not one of "
                "initial, runin, final, texture, counterbody and track"
            )
        label = replace(typed, stage=typed.stage or (label.stage if typed.role != Role.TEXTURE else None))
    if kind == "friction":
        label = Label(Role.FRICTION, label.stage, source=Origin.CONTENT)
    elif kind == "results" and label.role == Role.TEXTURE:
        label = replace(label, role=Role.RESULTS, source=Origin.CONTENT)
    try:
        if entry.distance is not None or entry.counted:
            # Cycles and hours in the entry become metres with the sample's conditions.
            label = replace(label, distance=entry.distance)
        else:
            label = _at_checkpoint(label, words, rules)
    except UnclearLabel as doubt:
        if label.role == Role.TRACK:
            raise
        label = replace(label, doubt=str(doubt))
    return _at_position(label, words, rules, entry.position)


def telling_part(path: str, rules: NamingSettings) -> str:
    """The path less what names the sample: PIN-3_surface.sur is not a scan of a pin."""
    path = unicodedata.normalize("NFC", path)
    if rules.templates and (placement := placer_of(rules).place(path)):
        below, sample = "/".join(_outside_the_name(path, rules)), placement.name
    else:
        below, sample = stem_of(f" {path[_end_of_sample(path, rules) :]}")[1:], sample_of(path, rules) or ""
    # A sample called "track" or "90" must not swallow the word or number that its files need.
    if re.search(r"\d", sample) and re.search(r"[^\W\d_]", sample):
        below = re.sub(rf"(?<![^\W_]){re.escape(sample)}(?![^\W_])", "__", below, count=1, flags=re.IGNORECASE)
    return below


def bare_numbers(path: str, rules: NamingSettings) -> list[int]:
    """Those in a name that could be checkpoints, but have no unit. Counters are small, or padded with zeros."""
    text, tokens = _words(telling_part(path, rules), words_of(rules))
    numbers = (text[token.start : token.end] for token in tokens if token.meaning == Meaning.NUMBER)
    return [int(number) for number in numbers if re.fullmatch(r"[1-9]\d{1,6}0", number)]


def _end_of_sample(path: str, rules: NamingSettings) -> int:
    if rules.sample == FIRST_FOLDER:
        return path.find("/") + 1
    return next((found.end for found in find_all("sample", rules.sample, path)), 0)


def _outside_the_name(path: str, rules: NamingSettings) -> Iterator[str]:
    """A bare number that the template explains gets its unit or its word."""
    for text, spans in placer_of(rules).parts(path) or ():
        for field, start, end in reversed(spans):
            value = text[start:end]
            is_bare = value[:1].isdigit() and value[-1].isdigit()
            if field in NAME_FIELDS or is_level(field) or field in ("part", "date"):
                value = ""
            elif field in _UNITS_OF_FIELDS:
                value += _UNITS_OF_FIELDS[field] if is_bare else ""
            elif field == "position" and is_bare:
                value = f"pos{value}"
            elif field != "position":
                continue
            text = f"{text[:start]}__{value}__{text[end:]}"
        yield text


@lru_cache(maxsize=20_000)
def _words(text: str, own: OwnWords) -> _Words:
    # No phrase or amount runs from a folder's name into the next.
    spaced = text.replace("/", " / ")
    return _Words(spaced, tokens_of(spaced, own))


def _label_from_words(words: _Words, rules: NamingSettings, source: str, *, is_scan: bool = True) -> Label:
    meanings = [token.meaning for token in words.tokens]
    stages = set(_stages(meanings))
    # In this order, "before running-in" is initial and "after running-in" is run-in.
    order: tuple[Stage, ...] = ("initial", "runin", "final")
    stage = next((stage for stage in order if _says(words, rules, stage, stage in stages)), None)
    # "track_ball_6mm" names the ball that made the track.
    roles = (Role.TRACK, Role.COUNTERBODY, Role.TEXTURE)
    role = next((role for role in roles if _says(words, rules, role.value, role.value in meanings)), None)
    says_wear = is_scan and rules.track is None and Meaning.WEAR in meanings
    if role is None and says_wear and stage not in ("initial", "runin"):
        role = Role.TRACK
    source = source if role or stage else Origin.DEFAULT
    return Label(role or Role.TEXTURE, stage, source=source, names_role=role is not None)


def _says(words: _Words, rules: NamingSettings, rule: str, built_in: bool) -> bool:
    pattern = getattr(rules, rule)
    if pattern is None:
        return built_in
    text = words.text.replace(" / ", "/")
    return any(says(rule, pattern, each) for each in (text, re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)))


def _stages(meanings: Sequence[Meaning]) -> Iterator[str]:
    """After polishing is before the test. Before or after cleaning says nothing."""
    for index, meaning in enumerate(meanings):
        following = meanings[index + 1 : index + 3]
        if meaning in (Meaning.INITIAL, Meaning.RUNIN, Meaning.FINAL):
            yield "initial" if following[:1] == [Meaning.PREPARATION] else meaning.value
        elif meaning in (Meaning.BEFORE, Meaning.AFTER):
            # An article may stand between: nach dem Polieren.
            what = following[-1:] if following[:1] == [Meaning.WORD] else following[:1]
            if what != [Meaning.CLEANING]:
                yield "initial" if meaning == Meaning.BEFORE or what == [Meaning.PREPARATION] else "final"


def _at_checkpoint(label: Label, words: _Words, rules: NamingSettings) -> Label:
    """Of a distance, cycles and a time, the first that the name gives."""
    distance = _by_pattern(words.text, rules.distance) if rules.distance else _amount(words, Meaning.DISTANCE)
    if distance is not None:
        return replace(label, distance=distance)
    if (cycles := _amount(words, Meaning.CYCLES)) is not None:
        return replace(label, cycles=cycles) if cycles else replace(label, distance=0.0)
    elapsed = _amount(words, Meaning.TIME)
    return replace(label, distance=0.0) if elapsed == 0 else replace(label, elapsed=elapsed)


def _amount(words: _Words, meaning: Meaning) -> float | None:
    text, tokens = words
    found = [index for index, token in enumerate(tokens) if token.meaning == meaning]
    sure = [index for index in found if not _may_be_molar(text, tokens[index])]
    values = set()
    for index in sure or found:
        possible = readings(text, tokens, index)
        if len(possible) > 1 or not sure:
            is_joined = len(possible) > len(values_of(text[slice(*tokens[index].number)], tokens[index].unit))
            written = text[tokens[index - is_joined].start : tokens[index].end]
            raise UnclearLabel(f"the distance {written!r} in its name can be read in two ways. {_REMEDY}")
        values.add(possible[0])
    return _only(values)


def _may_be_molar(text: str, token: Token) -> bool:
    number = text[slice(*token.number)]
    is_small = token.unit == "m" and 0 < min(values_of(number, "m")) < 10
    return is_small and text[token.end - 1] == "M" and not text.isupper()


def _by_pattern(text: str, pattern: str) -> float | None:
    distances = set()
    for found in find_all("distance", pattern, text.replace(" / ", "/")):
        value, unit = found.groups["value"] or "", found.groups.get("unit") or "m"
        if unit.lower() == "m" and re.fullmatch(r"[1-9]\d{0,2}[., ]\d{3}", value):
            raise UnclearLabel(f"the distance {found.text!r} in its name can be read in two ways. {_REMEDY}")
        try:
            distances.add(convert(float(value.replace(",", ".")), unit, "m"))
        except ValueError:
            raise UnclearLabel(f"{found.text!r} in its name is not a distance. {_REMEDY}") from None
    return _only(distances)


def _only(distances: set[float]) -> float | None:
    if len(distances) > 1:
        raise UnclearLabel(f"its name gives more than one distance. {_REMEDY}")
    return distances.pop() if distances else None


def _at_position(label: Label, words: _Words, rules: NamingSettings, typed: float | str | None) -> Label:
    if typed is not None:
        return replace(label, position=_angle(typed))
    text, tokens = words
    if rules.position:
        found = find_all("position", rules.position, text.replace(" / ", "/"))
        if not found:
            return label
        value = found[0].groups["value"] or ""
        has_unit = re.search("deg|grad|[°º]", found[0].text, re.IGNORECASE)
        return replace(label, position=_angle(value)) if has_unit else _at_number(label, value)
    for index, token in enumerate(tokens):
        if token.meaning == Meaning.ANGLE:
            joined, *alone = readings(text, tokens, index)
            # Half of 45° is a usual step. Any other number before the angle may count something else.
            return replace(label, position=joined if not alone or joined % 7.5 == 0 else None)
    number = next((text[slice(*token.number)] for token in tokens if token.meaning == Meaning.POSITION), None)
    return label if number is None else _at_number(label, number)


def _at_number(label: Label, number: str) -> Label:
    """pos3 is the third position, and pos90 an angle."""
    angle = _angle(number)
    is_count = angle.is_integer() and 0 < angle < 30
    return replace(label, position_number=int(angle)) if is_count else replace(label, position=angle)


def _angle(typed: float | str) -> float:
    try:
        number, unit = split_quantity(typed)
        return convert(number, unit or "deg", "deg")
    except ValueError:
        raise UnclearLabel(f'its position {typed!r} is not an angle such as "90 deg"') from None

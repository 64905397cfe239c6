"""What a file's path says: its sample, its role, and where in the test it belongs."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from importers.errors import LabsysError
from labsys.settings.naming import NamingSettings
from labsys.sheet import FileEntry
from labsys.units import convert, split_quantity
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role, Stage

_DEFAULT_RULES = NamingSettings()
_KNOWN_BY_CONTENT = ("friction", "tribometer", "log", "results")


class UnclearLabel(LabsysError):
    """Guessing would put the measurement at a wrong place on the wear curve."""


@dataclass(frozen=True)
class Label:
    role: Role = Role.TEXTURE
    stage: Stage | None = None
    distance: float | None = None
    position: float | None = None
    source: str = Origin.DEFAULT


def sample_of(path: str, rules: NamingSettings) -> str | None:
    match = re.search(rules.sample, unicodedata.normalize("NFC", path), re.IGNORECASE)
    return (match["sample"] or "").strip() or None if match else None


def label_file(path: str, kind: str, rules: NamingSettings, entry: FileEntry, entry_source: str) -> Label:
    """The name's word, overruled by the sheet's entry, as far as the content allows."""
    words = _telling_part(path, rules)
    label = _label_from_words(words, rules, Origin.FILE_NAME)
    if entry.role and entry.role not in _KNOWN_BY_CONTENT:
        typed = _label_from_words(entry.role, _DEFAULT_RULES, entry_source)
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
        distance = _distance(words, rules) if entry.distance is None else entry.distance
    except UnclearLabel:
        if label.role == Role.TRACK:
            raise
        distance = None
    return replace(label, distance=distance, position=_position(words, rules, entry.position))


def _telling_part(path: str, rules: NamingSettings) -> str:
    """Subfolders and the file's stem, less the sample's own name: PIN-3_surface.sur is not a scan of a pin."""
    path = unicodedata.normalize("NFC", path)
    match = re.search(rules.sample, path, re.IGNORECASE)
    below = path[match.end() :] if match else path
    suffix = PurePosixPath(below).suffix
    if re.fullmatch(r"\.[A-Za-z]\w{0,4}", suffix):
        below = below.removesuffix(suffix)
    sample = sample_of(path, rules)
    # A sample called "track" or "90" must not swallow the word or number that its files need.
    if sample and re.search(r"\d", sample) and re.search(r"[^\W\d_]", sample):
        below = re.sub(rf"(?<![^\W_]){re.escape(sample)}(?![^\W_])", "_", below, count=1, flags=re.IGNORECASE)
    return below


def _label_from_words(words: str, rules: NamingSettings, source: str) -> Label:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", words)

    def says(pattern: str) -> bool:
        whole_word = rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])"
        return any(re.search(whole_word, text, re.IGNORECASE) for text in (words, spaced))

    # In this order, "before running-in" is initial and "after running-in" is run-in.
    stages: tuple[Stage, ...] = ("initial", "runin", "final")
    stage = next((stage for stage in stages if says(getattr(rules, stage))), None)
    # "track_ball_6mm" names the ball that made the track.
    roles = (Role.TRACK, Role.COUNTERBODY, Role.TEXTURE)
    role = next((role for role in roles if says(getattr(rules, role))), None)
    return Label(role or Role.TEXTURE, stage, source=source if role or stage else Origin.DEFAULT)


def _distance(words: str, rules: NamingSettings) -> float | None:
    remedy = 'Rename it, or give its distance under [files."…"] in sample.toml'
    distances = set()
    for match in re.finditer(rules.distance, words, re.IGNORECASE):
        value, unit = match["value"], match.groupdict().get("unit") or "m"
        if unit.lower() == "m" and re.fullmatch(r"[1-9]\d{0,2}[., ]\d{3}", value):
            raise UnclearLabel(f"the distance {match[0]!r} in its name can be read in two ways. {remedy}")
        try:
            distances.add(convert(float(value.replace(",", ".")), unit, "m"))
        except ValueError:
            raise UnclearLabel(f"{match[0]!r} in its name is not a distance. {remedy}") from None
    if len(distances) > 1:
        raise UnclearLabel(f"its name gives more than one distance. {remedy}")
    return distances.pop() if distances else None


def _position(words: str, rules: NamingSettings, typed: float | str | None) -> float | None:
    if typed is None:
        match = re.search(rules.position, words, re.IGNORECASE)
        if match is None:
            return None
        typed = match["value"]
    try:
        number, unit = split_quantity(typed)
        return convert(number, unit or "deg", "deg")
    except ValueError:
        raise UnclearLabel(f'its position {typed!r} is not an angle such as "90 deg"') from None

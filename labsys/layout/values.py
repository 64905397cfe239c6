"""What the names of a sample's files say of the sample itself, as sheet values."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from labsys.layout.naming import UnclearLabel, sample_of, telling_part
from labsys.layout.placing import Placement, is_level, placer_of, words_of
from labsys.layout.tokens import Token, readings, tokens_of
from labsys.layout.words import CHECKPOINTS, CONDITIONS, Meaning, OwnWords
from labsys.settings.naming import NamingSettings
from storage.vocabulary.attachments import attachment_kind

_KEYS = {Meaning.LOAD: "test.load", Meaning.SPEED: "test.speed", Meaning.TEMPERATURE: "environment.temperature"}
_LEVEL_KEYS = {"material": "specimen.material", **{key: key for key in ("customer", "operator", "job", "series")}}
_STEELS = re.compile(r"(?:304|316)N|(?<![^\W_])[A-Z]-\d+N")
"""316N is a steel, and B-17N a sample."""


@dataclass
class NameValues:
    values: dict[str, str] = field(default_factory=dict)
    """Typed text by dotted key."""
    doubts: dict[str, str] = field(default_factory=dict)
    """For each key that the names leave unclear, what they could mean."""
    short_name: str | None = None
    """The sample's name without what tells it from its namesakes."""


def values_from_names(paths: Sequence[str], rules: NamingSettings) -> NameValues:
    found, own = NameValues(), words_of(rules)
    said: dict[str, dict[str, None]] = defaultdict(dict)
    measured = [unicodedata.normalize("NFC", path) for path in paths if attachment_kind(path) is None]
    for text in dict.fromkeys(text for path in measured for text in _texts(path, rules)):
        for key, value in _conditions(text, own):
            said[key][value] = None
    for key, values in said.items():
        if len(values) == 1:
            found.values[key] = next(iter(values))
        else:
            found.doubts[key] = " or ".join(list(values)[:4])
    placed = ((path, placer_of(rules).place(path)) for path in (measured or paths) if rules.templates)
    for path, placement in placed:
        if placement:
            found.short_name = placement.name
            found.values |= dict(_of_placement(path, placement, rules))
            break
    return found


def _texts(path: str, rules: NamingSettings) -> Iterator[str]:
    parts = placer_of(rules).parts(path) if rules.templates else None
    if parts is None:
        with suppress(UnclearLabel):
            yield from (sample_of(path, rules) or "", *telling_part(path, rules).split("/"))
        return
    for text, spans in parts:
        for name, start, end in reversed(spans):
            value = text[start:end]
            if name == "load":
                text = f"{text[:start]}__{value}{'N' if value[-1].isdigit() else ''}__{text[end:]}"
            elif name in ("replicate", "position", "part", "speed") or (is_level(name) and name != "folder"):
                text = f"{text[:start]}__{value if name == 'speed' else ''}__{text[end:]}"
        yield text


def _conditions(text: str, own: OwnWords) -> Iterator[tuple[str, str]]:
    """An amount that can be read in two ways is given in both."""
    for word in (word for word, meaning in own if meaning == Meaning.LOAD):
        text = re.sub(rf"(?i)(?<=[^\W\d_])(?={re.escape(word)}(?![^\W_]))", "__", text)
    text = _STEELS.sub("__", text)
    tokens = tokens_of(text, own)
    for index, token in enumerate(tokens):
        if key := _KEYS.get(token.meaning):
            is_frost = token.meaning == Meaning.TEMPERATURE and re.search(r"(?:^|[_ ])-\Z", text[: token.start][-2:])
            for value in readings(text, tokens, index):
                if value or token.meaning == Meaning.TEMPERATURE:
                    yield key, f"{-value if is_frost else value:.10g} {token.unit}"


def _of_placement(path: str, placement: Placement, rules: NamingSettings) -> Iterator[tuple[str, str]]:
    levels: dict[str, list[str]] = defaultdict(list)
    for name, value in placement.levels:
        levels[_LEVEL_KEYS.get(name) or f"custom.{name.removeprefix('custom.')}"].append(value)
    yield from ((key, " / ".join(values)) for key, values in levels.items() if key != "series")
    name, tokens = placement.name, tokens_of(placement.name, words_of(rules))
    parts = placer_of(rules).parts(path) or ()
    stated = [text[start:end] for text, spans in parts for field_, start, end in spans if field_ == "replicate"]
    series = " / ".join(levels.get("series", ()))
    if replicate := _replicate(name, tokens, stated):
        series = series or f"{name[: replicate[0]].rstrip(' _-.#')}{name[replicate[1] :]}".strip(" _-.")
        yield "custom.replicate", re.sub(r"\D", "", name[slice(*replicate)]).lstrip("0") or "0"
    where = ", ".join(value for level, value in placement.levels if level != "series")
    if series or (replicate and where):
        yield "series", f"{series} ({where})" if series and where else series or where
    ends = [index for index, token in enumerate(tokens) if token.meaning == Meaning.DISTANCE]
    if len(ends) == 1 and len(possible := readings(name, tokens, ends[0])) == 1 and possible[0] >= 10:
        yield "test.total_distance", f"{possible[0]:.10g} m"


def _replicate(name: str, tokens: Sequence[Token], stated: Sequence[str]) -> tuple[int, int] | None:
    """Where its number is: named by the template, after a word such as run, or last of all after the conditions."""
    if stated and (start := name.rfind(stated[-1])) >= 0:
        return start, start + len(stated[-1])
    if marked := next((token for token in tokens if token.meaning == Meaning.REPLICATE), None):
        return marked.start, marked.end
    if len(tokens) > 1 and tokens[-1].meaning == Meaning.NUMBER and tokens[-2].meaning in CONDITIONS | CHECKPOINTS:
        return (tokens[-1].start, tokens[-1].end) if tokens[-1].end - tokens[-1].start < 3 else None
    return None

"""Correcting the templates by saying what each part of one example path is."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from importers.errors import LabsysError
from labsys.layout.matching import Span, fitter, tie
from labsys.layout.placing import is_level, placer_of, stem_of, words_of
from labsys.layout.tokens import tokens_of
from labsys.layout.words import Meaning, OwnWords
from labsys.settings.naming import NamingSettings
from labsys.settings.path_templates import ANY_BELOW, ANY_TEXT, FIELDS, NAME_FIELDS, Piece, field, literal

IGNORED, KNOWN = "ignored", "details"
WORD_MEANINGS = ("track", "counterbody", "texture", "initial", "runin", "final")
"""These are remembered for the word, wherever it stands."""

_UNIT_OR_NUMBER = ("distance", "cycles", "hours", "position", "part", "replicate", "load", "speed")


class Part(NamedTuple):
    """A folder, or a word or an amount in the file's name."""

    text: str
    meaning: str
    """A field, or IGNORED."""
    is_folder: bool
    before: str = ""
    """The separator that stands before it."""


def parts_of(path: str, rules: NamingSettings) -> list[Part]:
    """With what the templates now make of each."""
    *folders, name = unicodedata.normalize("NFC", path).split("/")
    stem, own = stem_of(name), words_of(rules)
    placed = placer_of(rules).parts(path)
    spans = [part.spans for part in placed] if placed else [()] * (len(folders) + 1)
    parts = [
        Part(folder, _meaning(folder, (0, len(folder)), found, own), True)
        for folder, found in zip(folders, spans, strict=False)
    ]
    reached = 0
    for start, end in _words(stem, spans[-1], own):
        parts.append(Part(stem[start:end], _meaning(stem, (start, end), spans[-1], own), False, stem[reached:start]))
        reached = end
    return parts


def pointed(
    path: str, meanings: Sequence[str], rules: NamingSettings, *, here_only: bool = False
) -> tuple[list[str], dict[str, str]]:
    """The templates and words, such that each part of the path has its meaning."""
    current = parts_of(path, rules)
    if len(meanings) != len(current):
        raise LabsysError("The example has changed. Choose it again")
    words: dict[str, str] = dict(rules.words)
    parts = []
    for part, meaning in zip(current, meanings, strict=True):
        if meaning in WORD_MEANINGS and not re.search(r"\d", part.text):
            words[part.text], meaning = meaning, KNOWN
        elif meaning not in (*FIELDS, IGNORED, part.meaning):
            raise LabsysError(f"{part.text!r} cannot have that meaning")
        parts.append(part._replace(meaning=meaning))
    rules = rules.model_copy(update={"words": words})
    if parts == parts_of(path, rules):
        return list(rules.templates), words
    if not any(part.meaning == "sample" for part in parts):
        raise LabsysError("Choose the part that names the sample")
    return _rewritten(path, parts, rules, here_only), words


def _words(stem: str, spans: Sequence[Span], own: OwnWords) -> Iterator[tuple[int, int]]:
    """Letters and digits that touch are one word, unless a field or a known word begins between them."""
    edges = {edge for span in spans for edge in (span.start, span.end)}
    start = end = -1
    plain = False
    for token in tokens_of(stem, own):
        is_plain = token.meaning in (Meaning.WORD, Meaning.NUMBER)
        if not (plain and is_plain and token.start == end and token.start not in edges):
            yield from [(start, end)] if end > 0 else []
            start = token.start
        end, plain = token.end, is_plain
    yield from [(start, end)] if end > 0 else []


def _meaning(text: str, where: tuple[int, int], spans: Sequence[Span], own: OwnWords) -> str:
    inside = [span.field for span in spans if span.start < where[1] and span.end > where[0]]
    if found := next((name for name in reversed(inside) if name not in (ANY_TEXT, KNOWN)), None):
        return found
    tokens = tokens_of(text[slice(*where)], own)
    return KNOWN if tokens and not any(token.names for token in tokens) else IGNORED


def _rewritten(path: str, parts: Sequence[Part], rules: NamingSettings, here_only: bool) -> list[str]:
    own, placement = words_of(rules), placer_of(rules).place(path)
    folders, name = [part for part in parts if part.is_folder], [part for part in parts if not part.is_folder]
    before = parts_of(path, rules)
    old = rules.templates[placement.template].split("/") if placement else []
    patterns = [
        old[index] if part == before[index] and index < len(old) - 1 else _folder_pattern(part, own)
        for index, part in enumerate(folders)
    ]
    if here_only and folders:
        fixed = zip(patterns, folders, strict=True)
        patterns = [literal(part.text) if each == ANY_TEXT else tie(each, [part.text], own) for each, part in fixed]
    kept = list(rules.templates)
    if all(part.meaning in (KNOWN, IGNORED) for part in name):
        last = max(index for index, part in enumerate(folders) if part.meaning not in (KNOWN, IGNORED, "instrument"))
        new = ["/".join((*patterns[: last + 1], ANY_BELOW))]
    elif placement and name == before[len(folders) :]:
        # Only the folders have changed, and with them all the templates for such folders.
        alike = [template for template in kept if template.split("/")[:-1] == old[:-1]]
        new = ["/".join((*patterns, template.rpartition("/")[2])) for template in alike]
        kept = kept if here_only else [template for template in kept if template not in alike]
    else:
        attempts = ("/".join((*patterns, _name_pattern(name, exact=exact))) for exact in (False, True))
        new = [next((each for each in attempts if _gives(each, path, parts, rules)), "")]
        if not new[0]:
            raise LabsysError(_why_not(name, own))
    # Templates that stood before the old one are more exact, and stay before the new.
    at = min(placement.template, len(kept)) if placement and not here_only else 0
    ordered = [*kept[:at], *new, *kept[at:]]
    if not any(_gives(each, path, parts, rules) for each in new):
        raise LabsysError(_why_not(folders, own))
    return ordered


def _folder_pattern(part: Part, own: OwnWords) -> str:
    """A folder that labsys has no word for can still be an instrument's, or a stage's. Its level is passed over."""
    if part.meaning in NAME_FIELDS or is_level(part.meaning):
        return field(part.meaning)
    fits = part.meaning != IGNORED and fitter((Piece(part.meaning),), own).fit(part.text) is not None
    return field(part.meaning) if fits else ANY_TEXT


def _name_pattern(parts: Sequence[Part], *, exact: bool) -> str:
    """Unless `exact`, a row of parts with one meaning is one field, so that the template fits longer names too."""
    rows = [list(row) for _, row in groupby(parts, lambda part: part.meaning)]
    if KNOWN in (meanings := [row[0].meaning for row in rows]):
        first = meanings.index(KNOWN)
        rows = rows[: first + 1] if set(meanings[first:]) <= {KNOWN, IGNORED} else rows
    text = ""
    for index, row in enumerate(rows):
        meaning = row[0].meaning
        is_loose = not exact or meaning == KNOWN
        for part in row[:1] if is_loose else row:
            beside_known = index > 0 and KNOWN in (meaning, rows[index - 1][0].meaning) and part is row[0]
            text += " " if beside_known else literal(part.before)
            text += ANY_TEXT if meaning == IGNORED else field(meaning)
    return text if rows[-1][0].meaning in (KNOWN, IGNORED) else f"{text} {field(KNOWN)}"


def _gives(template: str, path: str, parts: Sequence[Part], rules: NamingSettings) -> bool:
    """Whether the template gives the parts that name, place or measure the meanings that they should have."""

    def stated(each: Sequence[Part]) -> Mapping[str, str]:
        kept = [part for part in each if part.meaning in (*NAME_FIELDS, *_UNIT_OR_NUMBER) or is_level(part.meaning)]
        return {meaning: "".join(part.text for part in kept if part.meaning == meaning) for _, meaning, *_ in kept}

    try:
        alone = rules.model_copy(update={"templates": (template,)})
        return placer_of(alone).place(path) is not None and stated(parts_of(path, alone)) == stated(parts)
    except ValueError:
        return False


def _why_not(parts: Sequence[Part], own: OwnWords) -> str:
    for part in parts:
        if part.meaning != IGNORED and fitter((Piece(part.meaning),), own).fit(part.text) is None:
            what = "a word that labsys knows" if part.meaning == KNOWN else f"a {part.meaning} as labsys reads one"
            return f"{part.text!r} is not {what}. Choose something else for it"
    return "No template gives the parts these meanings. Write one under Templates"

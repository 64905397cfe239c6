"""Which sample a path belongs to, by the lab's templates. It depends on that path alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from labsys.layout.matching import Fitter, Span, fitter
from labsys.layout.tokens import shape_of
from labsys.layout.words import OwnWords, own_words
from labsys.settings.naming import NamingSettings
from labsys.settings.path_templates import LEVEL_FIELDS, LITERAL, NAME_FIELDS, Template, parse_template

SHEET_NAMES = ("sample.toml", "sample.toml.txt")
"""Notepad adds .txt, and Explorer hides that it did."""

_EXTENSION = re.compile(r"\.[A-Za-z]\w{0,4}\Z")
_PADDING = re.compile(r"(?<=[^\W\d_])[-_ ]?0+(?=[1-9])")
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[-_ .,]+(?=\d)")
_SEPARATORS = str.maketrans("", "", "-_ .,()")

Levels = tuple[tuple[str, str], ...]
"""Fields such as year and project, each with its value."""


class Placement(NamedTuple):
    name: str
    levels: Levels
    template: int
    """Its place in the lab's list."""

    @property
    def key(self) -> str:
        """The same for all files of a sample."""
        return f"{_levels_key(self.levels)}/{name_key(self.name)}"


class Part(NamedTuple):
    """A folder's or a file's name, and the template's fields in it."""

    text: str
    spans: tuple[Span, ...]


class _Candidate(NamedTuple):
    """A template that fits a folder, with what the folder says."""

    template: int
    parts: tuple[Part, ...]
    name: str
    levels: Levels
    file_name: Fitter | None
    with_extension: bool
    names_sample: bool


def stem_of(name: str) -> str:
    found = _EXTENSION.search(name, max(len(name) - 6, 1))
    return name[: found.start()] if found else name


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """B-17, b17 and B 017 are one name. 1_2 and 12 are two."""
    plain = name.casefold()
    return _BETWEEN_DIGITS.sub(":", _PADDING.sub("", plain)).translate(_SEPARATORS) or plain


@lru_cache(maxsize=50_000)
def _levels_key(levels: Levels) -> str:
    return "/".join(value.casefold() for _, value in levels)


def is_level(field: str) -> bool:
    return field in LEVEL_FIELDS or field.startswith("custom.")


class Placer:
    """The first template that fits a path counts."""

    def __init__(self, templates: Sequence[str], own: OwnWords = ()) -> None:
        self.own = own
        self._templates = [parse_template(text) for text in templates]
        self._fitters = [[fitter(part, own) for part in template.folders] for template in self._templates]
        self._folders: dict[str, list[_Candidate]] = {}

    def place(self, path: str) -> Placement | None:
        found = self._fit(path)
        if found is None:
            return None
        candidate, last = found
        if not last.spans:
            return Placement(candidate.name, candidate.levels, candidate.template)
        name, levels = _with(candidate.name, candidate.levels, last)
        return Placement(name, levels, candidate.template)

    def parts(self, path: str) -> tuple[Part, ...] | None:
        """Each folder, and then the file's name without its extension."""
        found = self._fit(path)
        return (*found[0].parts, found[1]) if found else None

    def _fit(self, path: str) -> tuple[_Candidate, Part] | None:
        folder, _, name = (path if path.isascii() else unicodedata.normalize("NFC", path)).rpartition("/")
        candidates = self._folders.get(folder)
        if candidates is None:
            if len(self._folders) > 20_000:
                self._folders.clear()
            candidates = self._folders[folder] = list(self._fitting(folder.split("/") if folder else []))
        stem, shape = stem_of(name), None
        for candidate in candidates:
            if candidate.file_name is None:
                return candidate, Part(stem, ())
            if name.lower() in SHEET_NAMES:
                if not candidate.names_sample:
                    return candidate, Part(stem, ())
            elif candidate.with_extension:
                if (spans := candidate.file_name.fit(name)) is not None:
                    return candidate, Part(name, spans)
            elif (spans := candidate.file_name.fit(stem, shape := shape or shape_of(stem))) is not None:
                return candidate, Part(stem, spans)
        return None

    def _fitting(self, folders: list[str]) -> Iterator[_Candidate]:
        for index, (template, fitters) in enumerate(zip(self._templates, self._fitters, strict=True)):
            if len(folders) < len(fitters) or (len(folders) > len(fitters) and template.name is not None):
                continue
            parts = []
            for folder, each in zip(folders, fitters, strict=False):
                if (spans := each.fit(folder)) is None:
                    break
                parts.append(Part(folder, spans))
            else:
                yield self._candidate(index, template, [*parts, *(Part(below, ()) for below in folders[len(parts) :])])
                if template.name is None:
                    return

    def _candidate(self, index: int, template: Template, parts: list[Part]) -> _Candidate:
        name, levels = "", Levels()
        for part in parts:
            name, levels = _with(name, levels, part)
        if template.name is None:
            return _Candidate(index, tuple(parts), name, levels, None, False, False)
        last = template.name[-1]
        with_extension = last.field == LITERAL and bool(_EXTENSION.search(last.texts[0]))
        names_sample = any(piece.field in NAME_FIELDS for piece in template.name)
        return _Candidate(
            index, tuple(parts), name, levels, fitter(template.name, self.own), with_extension, names_sample
        )


def _with(name: str, levels: Levels, part: Part) -> tuple[str, Levels]:
    """What is known so far, and what one more part of the path adds."""
    text, own, reached = part.text, "", 0
    for field, start, end in part.spans:
        if field in NAME_FIELDS:
            gap = text[reached:start] if own else ""
            own, reached = own + (gap if len(gap) < 2 else " " if gap[-1].isalnum() else gap[-1]) + text[start:end], end
        elif is_level(field):
            levels = (*levels, (field, text[start:end].strip()))
    own = own.strip()
    if not name or not own:
        return name or own, levels
    return name if name_key(own) == name_key(name) else f"{name} {own}", levels


def placer_of(rules: NamingSettings) -> Placer:
    return _placer(rules.templates, words_of(rules))


def words_of(rules: NamingSettings) -> OwnWords:
    return own_words(rules.words.items())


_placer = lru_cache(maxsize=8)(Placer)

"""The fewest templates for file names that give each file the name worked out for it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from labsys.layout.matching import SEPARATORS, Fitter, fitter
from labsys.layout.placing import name_key
from labsys.layout.proposal.cores import parts_of
from labsys.layout.proposal.survey import File
from labsys.layout.words import OwnWords
from labsys.settings import path_templates
from labsys.settings.path_templates import NAME_FIELDS, literal, parse_template

USUAL = "{sample} {details}"
_GENERAL = (
    USUAL,
    "{details} {sample} {details}",
    "{sample}",
    "{sample} {details} {sample} {details}",
    "{details} {sample} {details} {sample} {details}",
)
_WITH_ROLE = "{sample} {role} {details}"
_MOST_TRIED = 40
_WORDS = re.compile(r"[^\s_-]+")


@dataclass
class StemTemplates:
    """Places that are named alike get the same templates."""

    own: OwnWords
    _known: list[tuple[str, ...]] = field(default_factory=lambda: [(USUAL,)])

    def for_files(self, files: Sequence[File], *, replicates: bool = False) -> tuple[str, ...]:
        cases: dict[object, list[File]] = defaultdict(list)
        for file in files:
            if file.spans:
                cases[file.shape, file.spans].append(file)
        counted = [("{replicate} {details}",), ("{details} {replicate} {details}",)] if replicates else []
        for templates in (*counted, *self._known[:_MOST_TRIED]):
            if all(self._name(templates, like[0]) == like[0].key for like in cases.values()):
                return templates
        found = self._cover(list(cases.values()))
        # Where whole names tell tests apart, a scan that comes later must still find its test.
        wider = (_WITH_ROLE, *found)
        if found == ("{sample}",) and all(self._name(wider, like[0]) == like[0].key for like in cases.values()):
            found = wider
        self._known.append(found)
        return found

    def _cover(self, left: list[list[File]]) -> tuple[str, ...]:
        """Each time, the template that is right for most of the files left and wrong for none."""
        chosen: list[str] = []
        while left and len(chosen) < _MOST_TRIED:
            examples = left[:: 1 + len(left) // 8]
            tried = dict.fromkeys((*_GENERAL, *(each for like in examples for each in self._fitted(like[0]))))
            verdicts = {template: self._right_for(template, left) for template in tried}
            best = max(verdicts, key=lambda template: len(verdicts[template]))
            if done := verdicts[best]:
                chosen.append(best)
            else:
                done = {min(range(len(left)), key=lambda index: len(left[index]))}
                chosen += self._by_name(left[next(iter(done))])
            left = [like for index, like in enumerate(left) if index not in done]
        return (*chosen, *([USUAL] if left else []))

    def _right_for(self, template: str, cases: Sequence[Sequence[File]]) -> set[int]:
        right = set()
        for index, like in enumerate(cases):
            name = self._name((template,), like[0])
            if name == like[0].key:
                right.add(index)
            elif name is not None:
                return set()
        return right

    def _name(self, templates: Sequence[str], file: File) -> str | None:
        for template in templates:
            if (fit := _fitter(template, self.own)) and (spans := fit.fit(file.stem, file.shape)) is not None:
                return name_key(" ".join(file.stem[start:end] for name, start, end in spans if name in NAME_FIELDS))
        return None

    def _fitted(self, file: File) -> Iterator[str]:
        """Ever closer to this one name."""
        stem, (start, _), (_, end) = file.stem, file.spans[0], file.spans[-1]
        between = " {details} {sample}" * (len(file.spans) - 1)
        by_word = " {details} ".join(_WORDS.sub("{sample}", stem[slice(*span)]) for span in file.spans)
        for before in self._beginnings(file, start):
            for after in self._endings(file, end):
                yield from (f"{before}{name}{after}" for name in (f"{{sample}}{between}", by_word))

    def _beginnings(self, file: File, start: int) -> list[str]:
        text = file.stem[:start]
        if file.skipped and parts_of(file, self.own).everything[0][0] >= start:
            return ["{part} " if start == file.skipped else "{part} {details} "]
        if not text.strip(SEPARATORS):
            return [literal(text)]
        is_known = parts_of(file, self.own).everything[0][0] >= start
        return ["{details} "] if is_known else [_WORDS.sub("*", text), re.sub(r"\d+", "*", literal(text))]

    def _endings(self, file: File, end: int) -> list[str]:
        text = file.stem[end:]
        name = parts_of(file, self.own)
        unknown = next((stop for start, stop in name.everything if start <= end + 1 < stop + 1 and stop > end), None)
        if unknown is None:
            return [" {details}", *([] if text.strip(SEPARATORS) else [""])]
        rest = literal(file.stem[end:unknown])
        counted = re.sub(r"\d+", "{part}" if file.is_part else "{position}", rest, count=1)
        exact = [f"{counted} {{details}}"] if rest.strip(f"{SEPARATORS}0123456789") == "" else []
        loose = [f"{text[0]}*"] if text[0] in " _-." else ["*"]
        return [*exact, re.sub(r"\d+", "*", rest) + " {details}", *loose]

    def _by_name(self, files: Sequence[File]) -> list[str]:
        """The last resort lists the samples."""
        first = files[0]
        (start, _), (_, end) = first.spans[0], first.spans[-1]
        names = sorted({file.stem[start:end] for file in files})
        before, after = self._beginnings(first, start)[-1], self._endings(first, end)[0]
        lists = (names[at : at + 50] for at in range(0, len(names), 50))
        return [f"{before}{path_templates.field('sample', *some)}{after}" for some in lists]


@lru_cache(maxsize=4096)
def _fitter(template: str, own: OwnWords) -> Fitter | None:
    try:
        pieces = parse_template(f"{{sample}}/{template}").name
    except ValueError:
        return None
    return fitter(pieces, own) if pieces else None

"""The part of a file's name that is left for the sample, once known words are set aside."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from labsys.layout.placing import name_key
from labsys.layout.proposal.survey import File, Kind
from labsys.layout.tokens import Token, shape_of, tokens_of_shape
from labsys.layout.words import CONDITIONS, Meaning, OwnWords

Spans = tuple[tuple[int, int], ...]

_NUMBERED_TEST = re.compile(r"(?P<number>\d{1,2})[-_ ](?P<tested>.*?\dN)(?![^\W_])(?P<rest>.*)")


class Parsed(NamedTuple):
    tokens: tuple[Token, ...]
    core: Spans
    """The first row of words and numbers that looks like a name."""
    with_conditions: Spans
    everything: Spans
    details: Spans


@lru_cache(maxsize=50_000)
def parsed(shape: str, own: OwnWords) -> Parsed:
    tokens = tokens_of_shape(shape, own)
    runs = [(names, list(run)) for names, run in groupby(tokens, lambda token: token.names)]
    naming = [run for names, run in runs if names]
    core = next((run for run in naming if _has_word_and_number(run)), naming[0] if naming else None)
    # A word before it may be the sample's name just as well.
    opening = naming[:1] if naming and any(token.meaning == Meaning.WORD for token in naming[0]) else []
    cores = [run for run in naming if run is core or run in opening]
    stated = [run for run in naming if run in cores or any(token.meaning in CONDITIONS for token in run)]
    details = _spans((run for names, run in runs if not names), shape)
    return Parsed(tokens, _spans(cores, shape), _spans(stated, shape), _spans(naming, shape), details)


def parts_of(file: File, own: OwnWords) -> Parsed:
    return parsed("_" * file.skipped + file.shape[file.skipped :] if file.skipped else file.shape, own)


def _has_word_and_number(run: Sequence[Token]) -> bool:
    return any(t.meaning == Meaning.NUMBER for t in run) and any(t.meaning != Meaning.NUMBER for t in run)


def _spans(runs: Iterable[Sequence[Token]], shape: str) -> Spans:
    """Signs that close a name belong to it, as in A+ and 5 (b)."""
    spans = []
    for run in runs:
        start, end = run[0].start, run[-1].end
        while shape[end : end + 1] in ("+", "%", "'") or (shape[end : end + 1] == ")" and "(" in shape[start:end]):
            end += 1
        spans.append((start, end))
    return tuple(spans)


def is_counter(name: str, own: OwnWords) -> bool:
    """Such as 2, run3 or 10N_1, which tell samples apart only within a folder."""
    return _is_counter(shape_of(name), own)


@lru_cache(maxsize=50_000)
def _is_counter(shape: str, own: OwnWords) -> bool:
    return all(token.meaning in CONDITIONS or token.meaning == Meaning.NUMBER for token in tokens_of_shape(shape, own))


def is_named(file: File, own: OwnWords) -> bool:
    """By more than a counter. A long number is a name, unless a word stands before it as in track_500."""
    if not is_counter(file.name, own):
        return True
    tokens = parts_of(file, own).tokens
    first = next((token for token in tokens if token.meaning != Meaning.DATE), None)
    return bool(file.spans and first and first.start == file.spans[0][0] and is_serial(file.name))


def is_serial(name: str) -> bool:
    return not any(map(str.isalpha, name)) and len(re.sub(r"\D", "", name).lstrip("0")) > 2


def repeated_test(names: Sequence[str], own: OwnWords) -> str | None:
    """The key of what 2-AlCu-50N and 4-AlCu-50N-7min share, if only their first numbers tell the tests apart."""
    found = [match for name in names if (match := _NUMBERED_TEST.fullmatch(name))]
    if len(names) < 2 or len({int(match["number"]) for match in found}) < len(names):
        return None
    tested = {name_key(match["tested"]) for match in found}
    said = {
        (token.meaning, match["rest"][token.start : token.end].lower())
        for match in found
        for token in tokens_of_shape(shape_of(match["rest"]), own)
        if token.meaning != Meaning.NUMBER
    }
    meanings = [meaning for meaning, _ in said]
    agree = Meaning.WORD not in meanings and len(set(meanings)) == len(meanings)
    return tested.pop() if agree and len(tested) == 1 else None


def slot(file: File, own: OwnWords) -> tuple[object, ...]:
    """Two files of one sample seldom have the same."""
    if file.kind is Kind.LOG:
        return (Kind.LOG,)
    return file.extension, *(file.stem[start:end].lower() for start, end in parts_of(file, own).details)


def by_key(files: Iterable[File]) -> dict[str, list[File]]:
    units: dict[str, list[File]] = defaultdict(list)
    for file in files:
        units[file.key].append(file)
    return units


def logs_in(files: Iterable[File]) -> list[File]:
    return [file for file in files if file.kind is Kind.LOG]


def natural(file: File) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.stem.casefold())

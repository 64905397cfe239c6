"""Fitting one name to one part of a template. The cost is the name's length times the number of pieces."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from labsys.layout.tokens import Token, shape_of, tokens_of
from labsys.layout.words import CHECKPOINTS, ROLES, STAGES, Meaning, OwnWords, folded
from labsys.settings.path_templates import ANY_TEXT, GAP, LITERAL, Piece, field, parse_template

SEPARATORS = " _-.,;()[]"
ONE_FIELD = re.compile(r"\{([\w.]+)\}")

_YEAR = re.compile(r"(?:19|20)\d\d(?!\d)")
_BARE_NUMBER = re.compile(r"\d{1,9}(?:[.,]\d{1,6})?")
_KNOWN = {
    "instrument": ROLES | {Meaning.INSTRUMENT},
    "role": ROLES,
    "stage": STAGES,
    "distance": CHECKPOINTS,
    "cycles": {Meaning.CYCLES},
    "hours": {Meaning.TIME},
    "position": {Meaning.ANGLE, Meaning.POSITION},
    "part": {Meaning.PART},
    "date": {Meaning.DATE},
    "replicate": {Meaning.REPLICATE},
    "load": {Meaning.LOAD},
    "speed": {Meaning.SPEED},
}
_TAKE_A_BARE_NUMBER = ("distance", "cycles", "hours", "position", "part", "replicate", "load")


class Span(NamedTuple):
    field: str
    start: int
    end: int


class Fitter:
    """One part of a template, which remembers what it has fitted."""

    def __init__(self, pieces: tuple[Piece, ...], own: OwnWords) -> None:
        self._pieces, self._own = pieces, own
        self._reads_digits = any(
            piece.field == "year" or any(re.search(r"\d", text) for text in piece.texts) for piece in pieces
        )
        self._choices = [frozenset(map(folded, piece.texts)) for piece in pieces]
        self._by_shape: dict[str, tuple[Span, ...] | None] = {}

    def fit(self, name: str, shape: str | None = None) -> tuple[Span, ...] | None:
        """Where each field lies in the name, or None. A field takes as little as it can."""
        if len(self._pieces) == 1 and self._pieces[0].texts:
            return self._spans([0, len(name)]) if folded(name) in self._choices[0] else None
        key = name if self._reads_digits else shape or shape_of(name)
        try:
            return self._by_shape[key]
        except KeyError:
            if len(self._by_shape) > 50_000:
                self._by_shape.clear()
            stops = _Name(name, tokens_of(name, self._own), self._pieces, self._choices).stops()
            spans = self._by_shape[key] = stops if stops is None else self._spans(stops)
            return spans

    def _spans(self, stops: Sequence[int]) -> tuple[Span, ...]:
        spans = zip(self._pieces, stops, stops[1:], strict=False)
        return tuple(Span(piece.field, start, end) for piece, start, end in spans if piece.field not in (GAP, LITERAL))


@lru_cache(maxsize=4096)
def fitter(pieces: tuple[Piece, ...], own: OwnWords) -> Fitter:
    return Fitter(pieces, own)


def tie(pattern: str, names: Sequence[str], own: OwnWords) -> str:
    """A folder's pattern, for these folders alone."""
    if single := ONE_FIELD.fullmatch(pattern):
        return field(single[1], *names)
    pieces = parse_template(f"{pattern}/{{sample}}").folders[0]
    for name, start, end in fitter(pieces, own).fit(names[0]) or ():
        if name != "details":
            pattern = pattern.replace(field(name), field(name, names[0][start:end]), 1)
    return pattern


class _Name:
    """A search that tries no piece twice at one place."""

    def __init__(
        self, name: str, tokens: Sequence[Token], pieces: Sequence[Piece], choices: Sequence[frozenset[str]]
    ) -> None:
        self.plain, self.tokens, self.pieces, self.choices = folded(name), tokens, pieces, choices
        self.starting = {token.start: index for index, token in enumerate(tokens)}
        self.failed: set[tuple[int, int]] = set()
        self.tried_from: dict[int, int] = {}

    def stops(self, index: int = 0, at: int = 0) -> list[int] | None:
        """Where this piece and each later one begins, and where the last ends."""
        if index == len(self.pieces):
            return [at] if not self.plain[at:].strip(SEPARATORS) else None
        if (index, at) not in self.failed:
            for end in self._ends(index, at):
                if rest := self.stops(index + 1, end):
                    return [at, *rest]
            self.failed.add((index, at))
        return None

    def _ends(self, index: int, at: int) -> Iterator[int]:
        kind, plain = self.pieces[index].field, self.plain
        if self.choices[index]:
            ends = (at + len(text) for text in self.choices[index] if plain.startswith(text, at))
            yield from sorted((end for end in ends if kind == LITERAL or self._is_edge(end)), reverse=True)
        elif kind == GAP:
            end = len(plain) - len(plain[at:].lstrip(SEPARATORS))
            beside = {piece.field for piece in self.pieces[max(index - 1, 0) : index + 2]}
            if end > at or "details" in beside or (ANY_TEXT in beside and at in (0, len(plain))):
                yield end
        elif kind == "details":
            yield from self._details(index, at)
        elif kind == "year":
            yield from [at + 4] if _YEAR.match(plain, at) else []
        elif kind in _KNOWN:
            yield from self._known(kind, at)
        else:
            yield from self._free(index, at)

    def _details(self, index: int, at: int) -> Iterator[int]:
        """All the known words in a row, and at the end whatever follows them. At either end it may be empty."""
        is_last = index == len(self.pieces) - 1
        first = last = self.starting.get(at, len(self.tokens))
        while last < len(self.tokens) and not self.tokens[last].names:
            last += 1
        if last == first:
            yield from [at] if is_last or index == 0 else []
        else:
            yield len(self.plain) if is_last else self.tokens[last - 1].end

    def _known(self, kind: str, at: int) -> Iterator[int]:
        first = self.starting.get(at, len(self.tokens))
        for token in self.tokens[first : first + 4]:
            if token.meaning not in _KNOWN[kind]:
                break
            yield token.end
        if kind in _TAKE_A_BARE_NUMBER and (number := _BARE_NUMBER.match(self.plain, at)):
            yield number.end()

    def _free(self, index: int, at: int) -> Iterator[int]:
        kind, plain = self.pieces[index].field, self.plain
        if kind == ANY_TEXT:
            yield at
        elif at == len(plain) or (kind == "sample" and not self._can_begin_a_name(index, at)):
            return
        # The ends beyond an earlier start have all been tried, which keeps the search linear.
        limit = self.tried_from.get(index, len(plain))
        self.tried_from[index] = min(at, limit)
        for end in range(at + 1, limit + 1):
            if self._is_edge(end) and (kind == ANY_TEXT or end == len(plain) or plain[end - 1] not in " _-.,;(["):
                yield end

    def _can_begin_a_name(self, index: int, at: int) -> bool:
        """`tracks` is no sample's name. In a template with {details}, nor is anything that begins with it."""
        earlier = [piece.field for piece in self.pieces[:index] if piece.field in ("sample", "details")]
        if earlier[-1:] == ["sample"]:
            return self.plain[at] not in SEPARATORS
        if not any(piece.field == "details" for piece in self.pieces[index:]):
            return not self.tokens or any(token.names or token.meaning == Meaning.DATE for token in self.tokens)
        if at not in self.starting:
            return self.plain[at] not in SEPARATORS and not any(t.start < at < t.end for t in self.tokens)
        return self.tokens[self.starting[at]].names

    def _is_edge(self, at: int) -> bool:
        """No field ends inside a word or a number."""
        if at in self.starting or at >= len(self.plain):
            return True
        before, after = self.plain[at - 1], self.plain[at]
        return not ((before.isalpha() and after.isalpha()) or (before.isdigit() and after.isdigit()))

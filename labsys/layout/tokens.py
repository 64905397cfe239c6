"""A name as a row of words, numbers and amounts. The cost is linear in its length."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from labsys.layout.amounts import amount_at, joined_value, values_of
from labsys.layout.words import BEFORE_A_NUMBER, NAMING, SAMPLE_NOUNS, WORDS, Meaning, OwnWords, folded

_ATOM = re.compile(r"[^\W\d_º]+|[0-9]+")
_HUMP = re.compile(r"(?<=[a-zäöüßéèàç])(?=[A-ZÄÖÜÉ])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_CLOCK = r"(?:[ _t-]\d\d(?:[-_.:h]\d\d[-_.:]\d\d|[-.:]\d\d|\d{4})(?![^\W_]))?"
# In a shape, the digits of a date without separators are nines.
_DATE = re.compile(
    rf"(?:\d{{4}}([-_.])[01]\d\1\d\d|\d\d([-.])\d\d\2\d{{4}}|\d\d\.[01]\d\.\d\d(?!\.\d)|9{{8}})(?![0-9]){_CLOCK}"
)
_BARE_DATE = re.compile(r"(?<!\d)(?:19[89]|20[0-6])\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?!\d)")
_DIGITS = str.maketrans("23456789", "11111111")
_LABELS = {
    Meaning.DISTANCE: ("l", "s", "d", "x", "dist", "distance", "weg", "gleitweg", "distancia", "distanza", "droga"),
    Meaning.LOAD: ("f", "fn", "fz", "l", "p", "w", "load", "last", "kraft", "charge", "carga", "carico"),
    Meaning.SPEED: ("v", "n", "f", "speed", "vitesse", "velocidad", "velocita"),
    Meaning.TIME: ("t", "time", "zeit"),
    Meaning.TEMPERATURE: ("t", "temp"),
    Meaning.CYCLES: ("n",),
    Meaning.CONDITION: ("r", "d"),
}
_BODIES = (Meaning.COUNTERBODY, Meaning.SPECIMEN)
_LONGEST_PHRASE = 3
_FIRST_UNSPACED = "\u2e80"
"""Chinese, Japanese and Korean follow this character. Names in them have no spaces between words."""


class Token(NamedTuple):
    start: int
    end: int
    meaning: Meaning
    names: bool
    """It can be part of a sample's name. So can the pin of `Pin 3 track`."""
    unit: str = ""
    number: tuple[int, int] = (0, 0)
    """Where its digits are."""


def shape_of(name: str) -> str:
    """Names that differ only in their digits have the same tokens, so a large share needs few of them worked out."""
    shape = name.translate(_DIGITS)
    if date := _BARE_DATE.search(name):
        return f"{shape[: date.start()]}99999999{shape[date.end() :]}"
    return shape


def tokens_of(name: str, own: OwnWords = ()) -> tuple[Token, ...]:
    return tokens_of_shape(shape_of(name), own)


@lru_cache(maxsize=50_000)
def tokens_of_shape(shape: str, own: OwnWords = ()) -> tuple[Token, ...]:
    plain, words = folded(shape), _vocabulary(own)
    atoms = list(_atoms(shape, plain, own))
    tokens: list[Token] = []
    for index, (start, end) in enumerate(atoms):
        if tokens and start < tokens[-1].end:
            continue
        if plain[start].isdigit():
            tokens.append(_numeric(shape, plain, start, end, tokens))
        else:
            tokens.append(_verbal(plain, atoms[index : index + _LONGEST_PHRASE], words))
    return tuple(_with_numbered_bodies(tokens))


def readings(name: str, tokens: Sequence[Token], index: int) -> tuple[float, ...]:
    """What an amount can mean. `4_5km` has two values, since the 4 may count something else."""
    token = tokens[index]
    number = name[slice(*token.number)]
    values = values_of(number, token.unit, name[token.number[1] : token.end])
    if index == 0 or (lead := tokens[index - 1]).meaning != Meaning.NUMBER or token.number[0] - lead.end != 1:
        return values
    if index > 1 and _counts_samples(name, tokens[index - 2], lead):
        return values
    joined = joined_value(name[lead.start : lead.end], name[lead.end], number, token.unit)
    return values if joined is None else (joined, *values)


def _counts_samples(name: str, word: Token, number: Token) -> bool:
    """The number of B17, B-17_5km or Probe 3."""
    if word.meaning == Meaning.NUMBER or not word.names:
        return False
    gap = name[word.end : number.start]
    is_attached = gap == "" or (gap != name[number.end] and word.meaning == Meaning.WORD)
    return is_attached or word.meaning in _BODIES or folded(name[word.start : word.end]) in SAMPLE_NOUNS


@lru_cache(maxsize=16)
def _vocabulary(own: OwnWords) -> Mapping[str, Meaning]:
    return WORDS | {word: Meaning(meaning) for word, meaning in own if meaning != Meaning.LOAD}


@lru_cache(maxsize=16)
def _unspaced_words(own: OwnWords) -> re.Pattern[str]:
    words = sorted((word for word in _vocabulary(own) if word >= _FIRST_UNSPACED), key=len, reverse=True)
    return re.compile("|".join(map(re.escape, words)))


def _atoms(shape: str, plain: str, own: OwnWords) -> Iterator[tuple[int, int]]:
    for atom in _ATOM.finditer(shape):
        edges = {*atom.span(), *(atom.start() + hump.start() for hump in _HUMP.finditer(atom[0]))}
        if not atom[0].isascii():
            edges.update(edge for word in _unspaced_words(own).finditer(plain, *atom.span()) for edge in word.span())
        yield from pairwise(sorted(edges))


def _verbal(plain: str, atoms: Sequence[tuple[int, int]], words: Mapping[str, Meaning]) -> Token:
    """The longest known phrase that begins with the first of these atoms."""
    start, end = atoms[0]
    found, phrase, reached = Token(start, end, Meaning.WORD, True), "", start
    for first, last in atoms:
        if first - reached > 1 or plain[first].isdigit():
            break
        phrase, reached = phrase + plain[first:last], last
        # Na in NaCl and Po in Po2 are no words.
        stands_alone = not (plain[start - 1 : start].isalnum() or plain[last : last + 1].isalnum())
        if phrase in words and (len(phrase) > 2 or phrase >= _FIRST_UNSPACED or (stands_alone and first == start > 0)):
            found = Token(start, last, words[phrase], words[phrase] in NAMING)
    return found


def _numeric(shape: str, plain: str, start: int, end: int, before: list[Token]) -> Token:
    """May take the word before it, as in pos3 and L500m, off `before`."""
    last = before[-1] if before and start - before[-1].end <= 1 else None
    word = plain[last.start : last.end] if last and last.meaning == Meaning.WORD else ""
    is_glued = bool(word) and before[-1].end == start
    stands_alone = last is not None and not plain[last.start - 1 : last.start].isalnum()
    if not is_glued and (date := _DATE.match(plain, start)):
        return Token(start, date.end(), Meaning.DATE, False)
    amount = amount_at(shape, plain, start)
    if amount:
        labelled = stands_alone and word in _LABELS.get(amount.meaning, ()) and (is_glued or len(word) > 2)
        unmistakable = amount.meaning == Meaning.ANGLE or (amount.unit in ("m", "km") and end - start > 2)
        if labelled or not is_glued or (unmistakable and amount.number_end == end):
            first = before.pop().start if labelled else start
            number = (start, amount.number_end)
            token = Token(first, amount.end, amount.meaning, amount.meaning in NAMING, amount.unit, number)
            if word not in BEFORE_A_NUMBER or amount.number_end == end:
                return token
    if word in BEFORE_A_NUMBER:
        meaning = BEFORE_A_NUMBER[word]
        unit = "cycles" if meaning == Meaning.CYCLES else ""
        return Token(before.pop().start, end, meaning, meaning in NAMING, unit, (start, end))
    return Token(start, end, Meaning.NUMBER, True, "", (start, end))


def _with_numbered_bodies(tokens: list[Token]) -> Iterator[Token]:
    """A name that begins with `pin 3` or `Disc_2` is about that body."""
    named = False
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if not named and token.meaning in _BODIES and following and following.meaning == Meaning.NUMBER:
            token = token._replace(names=True)
        named = named or token.meaning != Meaning.DATE
        yield token

"""Text as it is compared: without letter case or accents."""

import re
import unicodedata

from storage.text import storable

LAST_CHARACTER = "\U0010ffff"
"""A prefix followed by this sorts after everything that starts with the prefix."""
FOLDED_LENGTH = 400
"""PostgreSQL's index entries hold about 2,700 bytes."""
WORD_LENGTH = 24

_STROKED = str.maketrans("łøđ", "lod")


def fold(text: str) -> str:
    """Spriņģis and SPRINGIS are the same."""
    letters = unicodedata.normalize("NFKD", storable(text)).casefold().translate(_STROKED)
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def words_of(folded: str) -> set[str]:
    """A long word is cut into overlapping pieces, one of which holds any part of up to half their length."""
    step = WORD_LENGTH // 2
    return {
        word[start : start + WORD_LENGTH]
        for word in re.findall(r"\w+", folded)
        for start in range(0, max(len(word) - step, 1), step)
    }


def clues_of(folded: str) -> set[str]:
    """Any text that contains `folded` has, for each of these, a word that contains it."""
    return {word[: WORD_LENGTH // 2] for word in re.findall(r"\w+", folded)}


def natural(name: str) -> str:
    """Sorts B-2 before B-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)

"""Which of a lab's mappings could apply to a file, told from its start without parsing it."""

import re
from dataclasses import replace
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from importers import workbooks
from importers.errors import ReadError
from importers.options import LogMapping, ReadOptions
from importers.text import cells, labview
from importers.text.decoding import looks_like_text, to_utf8

_START = 2**19
_MOST_PROSE = 2**14
"""Bytes. With more, the rows hold words or dates too, and it would cost too much to remember them."""
_DIGITS = re.compile(rb"^(?:[-+\d.,;:/ \t\"]|(?<=\d)[eE]|NaN|Bad)*+\n", re.M)


def with_relevant_mappings(path: Path, options: ReadOptions) -> ReadOptions:
    """The same reading follows from these options. A mapping for one rig then changes nothing about other files."""
    if not options.logs:
        return options
    try:
        words = _words(path, options.encoding)
    except (OSError, ReadError):  # Reading it will say what is wrong.
        return options
    if words is None:
        return options
    return replace(options, logs=tuple(mapping for mapping in options.logs if words and _may_apply(mapping, words)))


def _may_apply(mapping: LogMapping, words: str) -> bool:
    # A name's unit may stand in the row below it, so only its first word must be there.
    names = (re.findall(r"[^\W_]+", column)[:1] for column in mapping.columns.values() if isinstance(column, str))
    wanted = [cells.key(word) for first in names for word in first if word.isascii()]
    wanted += map(cells.key, re.findall(r"[^\W_]+", mapping.contains))
    return all(word in words for word in wanted if not word.isdigit())


@lru_cache(maxsize=4096)
def _words(path: Path, encoding: str | None) -> str | None:
    """The letters and digits outside the rows. Empty for a binary file, and None where only reading it can tell.

    `path` must never change its content, as an archived original does not.
    """
    with path.open("rb") as stream:
        start = stream.read(_START)
    if workbooks.is_workbook(path, start[: 2**16]):
        return None
    if not looks_like_text(start[: 2**16]):
        return ""
    text = to_utf8(BytesIO(start), encoding)
    text = labview.as_plain_table(text) if labview.SIGNATURE.match(text) else text
    prose = _DIGITS.sub(b"", text)
    return None if len(prose) > _MOST_PROSE else "-" + cells.key(prose.decode(errors="replace"))

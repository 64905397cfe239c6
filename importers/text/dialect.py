"""Which characters separate a file's cells and decimals."""

import re
from dataclasses import dataclass
from itertools import pairwise

from importers.text import cells

_SEPARATORS = ("\t", ";", ",", "|", cells.BLANKS)
_WINDOW = 2**14
_LINES_PER_WINDOW = 20


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str


def detect_dialect(data: bytes, separator: str | None = None) -> Dialect:
    """The separator is the one under which most cells are numbers, in lines from all over the file."""
    windows = [_window(data, len(data) * eighth // 8) for eighth in (0, 2, 4, 6, 7)]
    lines = [line for window in windows for line in window]
    if declared := re.match(rb'(?:\xef\xbb\xbf)?"?sep=([\t;,| ])', data[:12], re.I):
        separator = declared[1].decode()
    if separator is None:
        scores = {candidate: sum(_score(line, candidate) for line in lines) for candidate in _SEPARATORS}
        separator = next(candidate for candidate in _SEPARATORS if scores[candidate] >= 0.9 * max(scores.values()))
        if separator == "\t" and _are_integer_pairs(windows[2]):
            separator = ","
        elif separator == "," and _are_decimals(windows[2]):
            separator = "\t"
    numbers = [cell for line in lines for cell in cells.split(line, separator)[:50] if cells.kind(cell) == "n"]
    return Dialect(separator, _decimal_mark(numbers))


def _window(data: bytes, start: int) -> list[str]:
    start = data.rfind(b"\n", 0, start) + 1
    lines = data[start : start + _WINDOW].decode(errors="replace").split("\n")
    return [line[:1000] for line in lines[:-1] or lines if line.strip()][:_LINES_PER_WINDOW]


def _score(line: str, separator: str) -> float:
    kinds = [cells.kind(cell) for cell in cells.split(line, separator) if cell]
    values = len(kinds) - kinds.count("t")
    share = values / len(kinds) if kinds else 0
    if share == 1 or separator in "\t;|":
        return share
    # Prose has blanks too, and a decimal comma splits any line into something with a few numbers in it.
    return share**2 / 2 if values > 1 or (values and separator == ",") else 0


def _are_decimals(lines: list[str]) -> bool:
    """One column of `0,53`, as against the two columns of `17,53`, whose first counts upwards."""
    return _mostly_pairs(lines) and not _are_integer_pairs(lines)


def _mostly_pairs(lines: list[str]) -> bool:
    return sum(bool(re.fullmatch(r"\s*[+-]?\d+,\d+\s*", line)) for line in lines) > 0.8 * len(lines)


def _are_integer_pairs(lines: list[str]) -> bool:
    firsts = [int(match[1]) for line in lines if (match := re.fullmatch(r"\s*([+-]?\d+),[+-]?\d+\s*", line))]
    steps = {after - before for before, after in pairwise(firsts)}
    return len(firsts) > 2 and len(steps) == 1 and 0 not in steps


def _decimal_mark(numbers: list[str]) -> str:
    """`1,250` may be a thousand and a bit, so it counts only where nothing clearer is found."""
    marked = [(text[max(text.rfind("."), text.rfind(","))], text) for text in numbers if "." in text or "," in text]
    clear = [mark for mark, text in marked if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text)]
    marks = clear or [mark for mark, _ in marked]
    return "," if marks.count(",") > marks.count(".") else "."

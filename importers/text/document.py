"""A text file, or a worksheet, as tables of numbers with lines of prose between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice

import numpy as np

from importers import limits
from importers.errors import CorruptFile
from importers.text import cells
from importers.text.dialect import Dialect, detect_dialect

PIECE = 2**21
"""Bytes handled at a time: enough to hide each call's overhead, and few enough to stay in the processor's cache."""
_LONGEST_PROSE = 5000
_LONGEST_LINE = 2**22
_ROWS_SAMPLED = 20
_SUMMARY = re.compile(r'(?:^|[\t,;|])[ "]*(?:total|summ?e?|mean|average|min|max|std ?dev)[ :."]*[\t,;| ]', re.I)
_MAY_BE_ROW = re.compile(rf"\d|^\W*{cells.MISSING}")
_IN_NUMBERS = b'0123456789+-.,eE: "'
_WORDS_AS_X = bytes(byte if byte in b"\n\t ,;|" else ord("x") for byte in range(256))


@dataclass(frozen=True)
class Table:
    """A run of rows, found but not yet parsed."""

    lead: tuple[str, ...]
    """The lines between the table before and this one, without the blank ones."""
    start: int
    end: int
    kinds: str
    """Each column's `cells.kind` in a sample of the rows."""

    @property
    def width(self) -> int:
        return len(self.kinds)

    @property
    def used_width(self) -> int:
        """Without empty columns at the end."""
        return len(self.kinds.rstrip("e"))

    @property
    def first_used(self) -> int:
        """The first column that is not empty."""
        return self.width - len(self.kinds.lstrip("e"))

    @property
    def size(self) -> int:
        return self.end - self.start


class Document:
    def __init__(self, data: bytes, name: str = "", separator: str | None = None) -> None:
        """`data` is UTF-8 with LF line ends. `name` is a worksheet's."""
        self.data = data
        self.name = name
        self._separator = separator

    @cached_property
    def dialect(self) -> Dialect:
        return detect_dialect(self.data, self._separator)

    @cached_property
    def head(self) -> str:
        """The start of the text, for recognising a format."""
        return self.data[: 2**14].decode(errors="replace").removeprefix("\ufeff")

    @cached_property
    def tables(self) -> list[Table]:
        tables: list[Table] = []
        while table := self._next_table(tables[-1].end if tables else 0):
            tables.append(table)
            limits.check(len(tables), limits.PARTS, "separate tables")
        return tables

    @property
    def footer(self) -> list[str]:
        """The lines below the last table."""
        return [line for _, line in islice(self.lines(self.tables[-1].end), _LONGEST_PROSE)]

    def split(self, line: str) -> list[str]:
        return cells.split(line, self.dialect.separator)

    def lines(self, start: int = 0, end: int | None = None) -> Iterator[tuple[int, str]]:
        """Each line that holds more than separators, with its offset."""
        end = len(self.data) if end is None else end
        while filled := re.compile(rb'[^\s,;|"]').search(self.data, start, end):
            start = max(start, self.data.rfind(b"\n", start, filled.start()) + 1)
            stop = self.data.find(b"\n", start, end) + 1 or end
            line = self.data[start : min(stop, start + _LONGEST_LINE)].decode(errors="replace")
            yield start, line.rstrip("\n").removeprefix("\ufeff")
            start = stop

    def pieces(self, start: int, end: int, first: int, largest: int) -> Iterator[tuple[int, bytes]]:
        """Whole lines, some at a time, with their offset."""
        while start < end:
            stop = self.data.find(b"\n", start + first, end) + 1 or end
            yield start, self.data[start:stop]
            start, first = stop, min(4 * first, largest)

    def line_number(self, offset: int) -> int:
        return self.count_lines(0, offset)

    def count_lines(self, start: int, end: int) -> int:
        codes = np.frombuffer(self.data, np.uint8)[start:end]
        return 1 + sum(int(np.count_nonzero(codes[at : at + 2**16] == 10)) for at in range(0, codes.size, 2**16))

    def refuse_if_cut(self, table: Table) -> None:
        """A last line without a line end is fine, unless it is visibly less than the rows above it."""
        if table.end < len(self.data) or self.data.endswith(b"\n"):
            return
        start = max(table.start, self.data.rfind(b"\n", 0, max(0, table.end - 2**16)) + 1)
        *above, last = [self.split(line) for _, line in self.lines(start)][-100:]
        if above and (len(last) < min(map(len, above)) or _is_cut_cell(last, above)):
            raise CorruptFile(
                f"the file is cut short in the middle of line {self.line_number(table.end)}. "
                "Wait until it is complete, copy it again, or delete that line"
            )

    def _next_table(self, position: int) -> Table | None:
        lead: list[tuple[int, str]] = []
        for offset, line in islice(self.lines(position), _LONGEST_PROSE):
            if not (position and _SUMMARY.search(line)) and self._starts_table(offset, line):
                first = self._kinds(line)
                end = self._table_end(offset, anchor=first.index("n" if "n" in first else "m"))
                end = end if _SUMMARY.search(line) else self._without_summary(offset, end)
                kinds = self._column_kinds(offset, end)
                # A damaged first row belongs to the table, where it is reported, and must not pass for a title.
                start = lead.pop()[0] if lead and self._is_damaged_row(lead[-1][1], first) else offset
                return Table(tuple(text for _, text in lead), start, end, kinds)
            lead.append((offset, line))
        return None

    def _is_damaged_row(self, line: str, kinds: str) -> bool:
        row = self.split(line)
        odd = [cell for cell, kind in zip(row, kinds, strict=False) if kind == "n" and cells.kind(cell) != "n"]
        is_alike = len(row) == len(kinds) and len(odd) == 1 and kinds.count("n") > 1
        return is_alike and bool(re.search(r"\d", odd[0])) and not _SUMMARY.search(line)

    def _without_summary(self, start: int, end: int) -> int:
        """Where the rows end, if somebody has added totals or means below them."""
        tail = max(start, self.data.rfind(b"\n", 0, max(0, end - 2**11)) + 1)
        for offset, line in reversed(list(self.lines(tail, end))):
            if offset == start or not _SUMMARY.search(line):
                break
            end = offset
        return end

    def _kinds(self, line: str) -> str:
        row = self.split(line)
        limits.check(len(row), limits.COLUMNS, "columns")
        return "".join(map(cells.kind, row))

    def _starts_table(self, offset: int, line: str) -> bool:
        if not _MAY_BE_ROW.search(line):
            return False
        kinds = self._kinds(line)
        if "n" not in kinds and ("t" in kinds or "m" not in kinds):
            return False
        below = [self._kinds(text) for _, text in islice(self.lines(offset), 1, 3)]
        if "t" in kinds:
            # A row may have a column of words, but then so have the next, unlike a header's `Load, 5, N`.
            words = [[kind == "t" for kind in row] for row in (kinds, *below)]
            numbers = kinds.count("n") + kinds.count("c")
            is_like_the_next = numbers > 1 and all(row == words[0] for row in words)
            return bool(below) and (is_like_the_next or _is_gap(kinds, below[0]) or _has_notes_beside(kinds, below[0]))
        if "n" not in kinds:
            return bool(re.search(r"\w", line)) and bool(below) and "t" not in below[0] and len(below[0]) == len(kinds)
        is_count = re.fullmatch(r"\s*\d+(?:[ \t,;]+\d+)?\s*", line) and below and len(below[0]) > len(kinds)
        return not is_count

    def _table_end(self, start: int, anchor: int) -> int:
        """Where the first line is that has no number in the `anchor` column."""
        other_line = _other_line(self.dialect.separator, anchor)
        second_row = self.data.find(b"\n", start) + 1 or len(self.data)
        for offset, piece in self.pieces(second_row, len(self.data), 2**12, 2**18):
            if self._may_hold_prose(piece, anchor) and (match := other_line.search(b"\n" + piece + b"\n")):
                return offset + match.start()
        return len(self.data)

    def _may_hold_prose(self, piece: bytes, anchor: int) -> bool:
        """A quick test that spares most pieces the pattern, which takes twice as long as parsing them."""
        if np.frombuffer(piece, np.uint8).max() <= ord(";") and not any(mark in piece for mark in b"!#$%&'()*/"):
            return False
        separator = self.dialect.separator.encode()
        rest = piece.translate(_WORDS_AS_X, _IN_NUMBERS.replace(separator, b""))
        if b"x" not in rest:
            return False
        if anchor or (separator == b" " and b"\t" in piece):
            return True
        # Words such as Bad are fine, as long as every line starts with a number.
        return _starts_a_line(rest, b"x") or _starts_a_line(piece, separator)

    def _column_kinds(self, start: int, end: int) -> str:
        rows = [self._kinds(line) for _, line in islice(self.lines(start, min(end, start + 2**12)), _ROWS_SAMPLED)]
        rows.append(self._kinds(next(self.lines(start, end))[1]))
        # A scan often begins with points that were not measured, and their rows may simply end early.
        if end - start > 2**12 and (middle := self.data.find(b"\n", (start + end) // 2, end) + 1):
            inner = [self._kinds(line) for _, line in islice(self.lines(middle, end), 2)]
            rows += inner if len(set(inner)) == 1 else []
        if len(set(rows)) == 1:
            return rows[0]
        columns = ({row[column] for row in rows if column < len(row)} for column in range(max(map(len, rows))))
        return "".join(min(found, key="ncmte".index) for found in columns)


def _starts_a_line(text: bytes, byte: bytes) -> bool:
    codes = np.frombuffer(text, np.uint8)
    return text.startswith(byte) or bool(((codes[:-1] == 10) & (codes[1:] == byte[0])).any())


def _is_gap(kinds: str, below: str) -> bool:
    """A first row with a remark, or with a word of its own for a missing point, as in `0, 0, Fehler`."""
    return kinds[0] == below[0] == "n" and len(kinds) == len(below) and kinds.count("t") == 1


def _has_notes_beside(kinds: str, below: str) -> bool:
    """A first row that begins with as many numbers as the next, as in `0, 1.5, , Ra, 0.6`."""
    own, theirs = (re.findall("^e*n*", row)[0] for row in (kinds, below))
    return own == theirs and own.endswith("nn")


def _is_cut_cell(last: list[str], above: list[list[str]]) -> bool:
    column = len(last) - 1
    if any(len(row) != len(last) or cells.kind(row[column]) != "n" for row in above):
        return False
    if last[column] in ("", "-", "+"):
        return True
    decimals = [len(re.split(r"[.,]", row[column] + ".")[1]) for row in (*above, last)]
    # With fewer rows, equal numbers of decimals could be chance; so they could in a column that never changes.
    written = {row[column] for row in above}
    is_padded = len(written) >= 50 or any(cell.endswith("0") for cell in written)
    fixed = len(above) >= 20 and len(set(decimals[:-1])) == 1 and is_padded
    return fixed and cells.kind(last[column]) == "n" and decimals[-1] < decimals[0]


@cache
def _other_line(separator: str, anchor: int) -> re.Pattern[bytes]:
    value = f'"? *(?:{cells.NUMBER}|{cells.GROUPED}|{cells.MISSING}) *"?'
    if separator == cells.BLANKS:
        row = rf"[ \t]*(?:[^ \t\n]+[ \t]+){{{anchor}}}{value}[ \t\n]"
    else:
        mark = re.escape(separator)
        before = rf'(?>(?: *"[^"\n]*" *|[^{mark}\n]*){mark}){{{anchor}}}'
        row = rf'{before}(?:[ "]*{mark})* *{value} *[{mark}\n]'
    return re.compile(rf'\n(?!{row}|[ \t,;|"]*\n|\Z)'.encode())

"""Tables of text to columns of numbers, at the speed of pandas' parser and with none of its silent guesses."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from importers import limits
from importers.errors import CorruptFile
from importers.measurements import Floats
from importers.text import cells
from importers.text.document import PIECE, Document, Table

_NO_VALUE = 1e30
"""1e38 and its like stand for a missing point, as infinity does."""
_WIDE = 50
_MOST_WORDS = 100
_MOST_WORDS_IN_A_MATRIX = 4
"""Each costs pandas time in every column, and learning it costs one more pass."""
_MOST_FAULTS = 200
"""Columns. No table has this many that hold text and go unused."""
_ROWS_GLANCED_AT = 8
_WINDOWS = 13
_ENDS_IN_ZERO = re.compile(r"[.,]\d*0(?:[eE]|$)")
_FIRST_PIECE = 2**16
"""Small, because it is here that a file's word for a missing point is learnt, the slow way."""
_Batch = list[tuple[int, int, bytes]]
"""Pieces that are parsed in one call: the table's index, the offset and the bytes."""


@dataclass
class Rows:
    """The rows of one or more tables of the same layout. An empty cell, a word or an infinity is NaN."""

    values: Floats
    """`values[column, row]`."""
    counts: list[int]
    """Rows in each table."""
    faults: dict[int, str] = field(default_factory=dict)
    """Columns with a cell that has digits but is no number. That matters only if the column is used."""
    clocks: list[str] = field(default_factory=list)
    """The cells of the column that was asked for as text."""
    padded: frozenset[int] = frozenset()
    """Columns printed with a last decimal that is always zero. Their values are exact, and not rounded."""

    def column(self, index: int) -> Floats:
        if index in self.faults:
            raise CorruptFile(self.faults[index])
        return self.values[index]

    def filled(self) -> list[int]:
        """The columns that hold any number."""
        is_filled = np.asarray(~np.isnan(self.values[:, :_ROWS_GLANCED_AT]).all(axis=1))
        for index in np.flatnonzero(~is_filled):
            is_filled[index] = not np.isnan(self.values[index]).all()
        return np.flatnonzero(is_filled).tolist()


def parse_rows(document: Document, tables: Sequence[Table], clock_column: int | None = None) -> Rows:
    if any(document.data.find(b"\0", table.start, table.end) >= 0 for table in tables):
        raise CorruptFile("the rows are interrupted by zero bytes, as after a failed copy. Copy the file again")
    if (texts := tables[0].kinds.count("t")) > _MOST_FAULTS:
        raise CorruptFile(f"{texts:,} of its columns hold text, from column {tables[0].kinds.index('t') + 1} on")
    document.refuse_if_cut(tables[-1])
    _refuse_commas_for_both(document, tables[0])
    _keep_buffers_between_pieces()
    parser = _Parser(document, tables, clock_column)
    for batch in _batches(document, tables):
        parser.add(batch)
    return replace(parser.finish(), padded=_padded_columns(document, tables[0]))


def _padded_columns(document: Document, table: Table) -> frozenset[int]:
    if table.width > _WIDE:
        return frozenset()
    padded = set(range(table.used_width))
    for part in range(_WINDOWS):
        start = max(table.start, document.data.rfind(b"\n", 0, table.start + table.size * part // _WINDOWS) + 1)
        for _, line in islice(document.lines(start, table.end), 12 if padded else 0):
            row = document.split(line)
            padded -= {
                at for at in padded if at < len(row) and row[at][-1:].isdigit() and not _ENDS_IN_ZERO.search(row[at])
            }
    return frozenset(padded)


def parse_stream(data: bytes) -> Floats:
    """Numbers that are separated by any white space, however many stand in a line."""
    column = Document(data.translate(bytes.maketrans(b" \t", b"\n\n")) + b"\n", separator="\t")
    rows = parse_rows(column, [Table((), 0, len(column.data), "n")])
    if rows.faults:
        raise CorruptFile(re.sub(r" in line \d+, column 1", " among its points", rows.faults[0]))
    return rows.values[0].copy()


def _keep_buffers_between_pieces() -> None:
    """glibc hands pandas' buffers back to the system after every piece, and fetching them again takes about as long as
    parsing. It stops once it has seen a larger block freed: see M_MMAP_THRESHOLD in mallopt(3). Harmless elsewhere.
    """
    np.empty(30_000_000, np.uint8)


def _refuse_commas_for_both(document: Document, table: Table) -> None:
    """`0,002,1,25` would pass for four whole numbers."""
    rows = [line for _, line in islice(document.lines(table.start, table.end), 50)]
    if document.dialect.separator != "," or table.used_width < 3 or re.search(r'[."]', "".join(rows)):
        return
    names = list(filter(None, document.split(table.lead[-1]))) if table.lead else []
    doubles_names = len(names) > 1 and table.used_width == 2 * len(names) and cells.kind(names[0]) == "t"
    if doubles_names or (len(names) != table.used_width and any(re.search(r"\d,0\d+(?:,|$)", row) for row in rows)):
        raise CorruptFile(
            "commas seem to separate both its columns and its decimals. Export it with semicolons or decimal points"
        )


def _batches(document: Document, tables: Sequence[Table]) -> Iterator[_Batch]:
    """A log may have thousands of short steps, and a call to pandas for each would take longer than the parsing."""
    batch: _Batch = []
    size = done = 0
    for index, table in enumerate(tables):
        # Each call also costs pandas as much for a column as for a thousand cells, so a matrix goes in larger pieces.
        largest = min(max(PIECE, table.width * 2**13), 16 * PIECE)
        first = largest if largest > PIECE else _FIRST_PIECE
        for offset, piece in document.pieces(table.start, table.end, first, largest):
            batch.append((index, offset, piece))
            size += len(piece)
            if size >= min(PIECE, _FIRST_PIECE + done // 2):
                yield batch
                batch, size, done = [], 0, done + size
    if batch:
        yield batch


class _Parser:
    def __init__(self, document: Document, tables: Sequence[Table], clock_column: int | None) -> None:
        self.document = document
        self.width = max(table.width for table in tables)
        self.clock_column = clock_column
        self.kinds = tables[0].kinds
        self.skipped = {column for column, kind in enumerate(self.kinds) if kind == "c"}
        # Words met so far. Once pandas knows them, it stays on its fast path.
        self.words: set[str] = set()
        self.most_words = _MOST_WORDS_IN_A_MATRIX if self.width > _WIDE else _MOST_WORDS
        lines = sum(document.count_lines(table.start, table.end) for table in tables)
        limits.check(lines, limits.POINTS, "rows")
        limits.check(lines * self.width, limits.CELLS, "cells")
        self.rows = Rows(np.empty((self.width, lines)), [0] * len(tables))
        self.length = 0
        # Looking for missing values takes pandas a third of its time, so it looks only after a piece that had some.
        self.has_gaps = True

    def add(self, batch: _Batch) -> None:
        frame = self._frame(batch[0][2]) if len(batch) == 1 else None
        if frame is None or not self._store(frame, batch, may_have_blank_rows=True):
            frame, counts = self._cleaned_frame(batch)
            self._store(frame, batch, may_have_blank_rows=False)
        else:
            counts = [len(frame) - 1]
        for (index, _, _), count in zip(batch, counts, strict=True):
            self.rows.counts[index] += count
        self.length += len(frame) - 1

    def _store(self, frame: Any, batch: _Batch, may_have_blank_rows: bool) -> bool:
        """False if a row without any number calls for a closer look."""
        block = self.rows.values[:, self.length : self.length + len(frame) - 1]
        if self.width > _WIDE and not self.skipped and all(dtype.kind in "fiu" for dtype in frame.dtypes):
            block[:] = frame.to_numpy()[1:].T
        else:
            for column, series in frame.items():
                block[column] = self._numbers(series, column, batch)
        highest, lowest = block.max(initial=0), block.min(initial=0)
        self.has_gaps = bool(np.isnan(highest))
        if not max(highest, -lowest) < _NO_VALUE:
            block[np.abs(block) >= _NO_VALUE] = np.nan
        if may_have_blank_rows and self.has_gaps and np.isnan(block).all(axis=0).any():
            return False
        if self.clock_column is not None:
            self.rows.clocks += frame[self.clock_column].fillna("").astype(str).tolist()[1:]
        return True

    def finish(self) -> Rows:
        self.rows.values = self.rows.values[:, : self.length]
        return self.rows

    def _frame(self, text: bytes, may_learn: bool = True) -> Any:
        """With a row of zeros on top. None if a row is too long or a quotation mark is left open."""
        import pandas as pd

        dialect = self.document.dialect
        # pandas takes the first row's length on trust, so it is given one of the right length.
        first = dialect.separator.join("0" * self.width).encode() + b"\n"
        try:
            frame = pd.read_csv(
                io.BytesIO(first + text),
                sep=r"\s+" if dialect.separator == cells.BLANKS else dialect.separator,
                decimal=dialect.decimal,
                header=None,
                skipinitialspace=b" " in text,  # It slows the parser by a third.
                na_filter=self.has_gaps,
                na_values=self.words,
                low_memory=False,
                encoding_errors="replace",
            )
        except (pd.errors.ParserError, OverflowError):
            return None
        if not self.has_gaps and any(dtype.kind not in "fiu" for dtype in frame.dtypes):
            self.has_gaps = True
            return self._frame(text, may_learn)
        return self._frame(text, False) if may_learn and self.width > _WIDE and self._learns_words(frame) else frame

    def _learns_words(self, frame: Any) -> bool:
        """In a matrix, one column shows the word for a missing point, and spares all the others the slow way."""
        known = len(self.words)
        of_text = [index for index, dtype in enumerate(frame.dtypes) if dtype.kind not in "fiu"]
        for column in [index for index in of_text if index not in self.skipped][:1]:
            found = (text for text in map(str, frame[column].dropna().unique()) if not re.search(r"\d", text))
            self.words.update(islice(found, max(0, self.most_words - known)))
        return known < len(self.words)

    def _cleaned_frame(self, batch: _Batch) -> tuple[Any, list[int]]:
        """The slower way: without rows of bare separators, and without surplus separators at the ends of rows."""
        pieces = [re.sub(rb'\n[ \t,;|"]*(?=\n)', b"", b"\n" + piece + b"\n")[1:] for _, _, piece in batch]
        counts = [piece.count(b"\n") for piece in pieces]
        text = b"".join(pieces)
        frame = self._frame(text)
        if frame is None:
            ends = b" " + self.document.dialect.separator.encode()
            frame = self._frame(b"\n".join(line.rstrip(ends) for line in text.split(b"\n")))
        if frame is None or len(frame) - 1 != sum(counts):
            raise CorruptFile(self._misshapen_row(batch))
        return frame, counts

    def _misshapen_row(self, batch: _Batch) -> str:
        for _, start, piece in batch:
            for offset, line in self.document.lines(start, start + len(piece)):
                if line.count('"') % 2 or any(self.document.split(line)[self.width :]):
                    return (
                        f"line {self.document.line_number(offset)} does not have the {self.width} cells "
                        f"of the rows above it: {line[:60]!r}"
                    )
        return f"the rows from line {self.document.line_number(batch[0][1])} on do not form a table"

    def _numbers(self, series: Any, column: int, batch: _Batch) -> NDArray[Any] | float:
        if column in self.skipped:
            return math.nan
        if series.dtype.kind in "fiu":
            return np.asarray(series)[1:]
        import pandas as pd

        codes, found = pd.factorize(series.to_numpy(object)[1:])
        texts = [str(text) for text in found.tolist()]
        foreign = "." if self.document.dialect.decimal == "," else ","
        grouping = _groups_thousands([text.strip() for text in texts], foreign)
        numbers = [self._cell(text, foreign, grouping, column, batch) for text in texts]
        if column in self.rows.faults and self.kinds[column : column + 1] == "t":
            self.skipped.add(column)
        return np.array([*numbers, math.nan])[codes]

    def _cell(self, text: str, foreign: str, grouping: bool | None, column: int, batch: _Batch) -> float:
        plain = text.strip()
        if re.fullmatch(cells.GROUPED, plain):
            plain = re.sub(f"[' {foreign if grouping else ''}]", "", plain)
        value = cells.number(plain)
        if value is not None and not (grouping is None and foreign in plain):
            return value
        if cells.kind(plain) == "m" or not re.search(r"\d", plain):
            if len(self.words) < self.most_words:
                self.words.add(text)
        elif column not in self.rows.faults:
            start = batch[0][1]
            line = self.document.line_number(max(start, self.document.data.find(text.encode(), start)))
            problem = "is not a number" if value is None else f"may have {foreign!r} for decimals or for thousands"
            self.rows.faults[column] = f"{plain[:40]!r} in line {line}, column {column + 1} {problem}"
            if len(self.rows.faults) > _MOST_FAULTS:
                raise CorruptFile(next(iter(self.rows.faults.values())))
        return math.nan


def _groups_thousands(texts: list[str], mark: str) -> bool | None:
    """Whether `mark`, which is not the file's decimal mark, groups thousands in this column. None if nothing tells."""
    numbers = [text for text in texts if cells.kind(text) == "n"]
    marked = [text for text in numbers if mark in text]
    if not all(re.fullmatch(cells.GROUPED, text) and re.search(rf"[{mark}]\d{{3}}(?:\D|$)", text) for text in marked):
        return False
    has_both = any("." in text and "," in text for text in marked)
    return True if has_both or len(marked) < len(numbers) else None

"""Tables of text to columns of numbers, at the speed of pandas' parser and with none of its silent guesses."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from importers import limits
from importers.errors import CorruptFile
from importers.measurements import Floats
from importers.text import cells
from importers.text.document import PIECE, Document, Table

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

    def column(self, index: int) -> Floats:
        if index in self.faults:
            raise CorruptFile(self.faults[index])
        return self.values[index]

    def filled(self) -> list[int]:
        """The columns that hold any number."""
        return [index for index, column in enumerate(self.values) if not np.isnan(np.fmax.reduce(column))]


def parse_rows(document: Document, tables: Sequence[Table], clock_column: int | None = None) -> Rows:
    if any(document.data.find(b"\0", table.start, table.end) >= 0 for table in tables):
        raise CorruptFile("the rows are interrupted by zero bytes, as after a failed copy. Copy the file again")
    document.refuse_if_cut(tables[-1])
    parser = _Parser(document, tables, clock_column)
    for batch in _batches(document, tables):
        parser.add(batch)
    return parser.finish()


def _batches(document: Document, tables: Sequence[Table]) -> Iterator[_Batch]:
    """A log may have thousands of short steps, and a call to pandas for each would take longer than the parsing."""
    batch: _Batch = []
    size = 0
    for index, table in enumerate(tables):
        for offset, piece in document.pieces(table.start, table.end):
            batch.append((index, offset, piece))
            size += len(piece)
            if size >= PIECE:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


class _Parser:
    def __init__(self, document: Document, tables: Sequence[Table], clock_column: int | None) -> None:
        self.document = document
        self.width = max(table.width for table in tables)
        self.clock_column = clock_column
        self.skipped = {column for column, kind in enumerate(tables[0].kinds) if kind == "c"}
        # Words met so far. Once pandas knows them, it stays on its fast path.
        self.words: set[str] = set()
        lines = sum(document.data.count(b"\n", table.start, table.end) + 1 for table in tables)
        limits.check(lines, limits.POINTS, "rows")
        limits.check(lines * self.width, limits.CELLS, "cells")
        self.rows = Rows(np.empty((self.width, lines)), [0] * len(tables))
        self.length = 0

    def add(self, batch: _Batch) -> None:
        frame = self._frame(b"".join(piece for _, _, piece in batch)) if len(batch) == 1 else None
        if frame is None or frame.isna().to_numpy().all(axis=1).any():
            frame = self._cleaned_frame(batch)
        else:
            self.rows.counts[batch[0][0]] += len(frame)
        block = self.rows.values[:, self.length : self.length + len(frame)]
        self.length += len(frame)
        if not self.skipped and all(dtype.kind in "fiu" for dtype in frame.dtypes):
            block[:] = frame.to_numpy().T
        else:
            for column in range(self.width):
                block[column] = self._numbers(frame[column], column, batch)
        # 1e38 and its like stand for a missing point, as infinity does.
        block[np.abs(block) >= 1e30] = np.nan

    def finish(self) -> Rows:
        self.rows.values = self.rows.values[:, : self.length]
        return self.rows

    def _frame(self, text: bytes) -> Any:
        """None if a row is too long or a quotation mark is left open."""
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
                skipinitialspace=True,
                na_values=self.words,
                low_memory=False,
                encoding_errors="replace",
            )
        except (pd.errors.ParserError, OverflowError):
            return None
        return frame.iloc[1:]

    def _cleaned_frame(self, batch: _Batch) -> Any:
        """The slower way: without rows of bare separators, and without surplus separators at the ends of rows."""
        pieces = [re.sub(rb'\n[ \t,;|"]*(?=\n)', b"", b"\n" + piece + b"\n")[1:] for _, _, piece in batch]
        counts = [piece.count(b"\n") for piece in pieces]
        text = b"".join(pieces)
        frame = self._frame(text)
        if frame is None:
            ends = b" " + self.document.dialect.separator.encode()
            frame = self._frame(b"\n".join(line.rstrip(ends) for line in text.split(b"\n")))
        if frame is None or len(frame) != sum(counts):
            raise CorruptFile(self._misshapen_row(batch))
        for (index, _, _), count in zip(batch, counts, strict=True):
            self.rows.counts[index] += count
        return frame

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
        if column == self.clock_column:
            self.rows.clocks.extend(series.fillna("").astype(str).tolist())
        if column in self.skipped:
            return math.nan
        if series.dtype.kind in "fiu":
            return np.asarray(series)
        codes, found = series.factorize()
        texts = [str(text) for text in found.tolist()]
        foreign = "." if self.document.dialect.decimal == "," else ","
        grouping = _groups_thousands([text.strip() for text in texts if text != "0"], foreign)
        numbers = [self._cell(text, foreign, grouping, column, batch) for text in texts]
        return np.array([*numbers, math.nan])[codes]

    def _cell(self, text: str, foreign: str, grouping: bool | None, column: int, batch: _Batch) -> float:
        plain = text.strip()
        if re.fullmatch(cells.GROUPED, plain):
            plain = re.sub(f"[' {foreign if grouping else ''}]", "", plain)
        value = cells.number(plain)
        if value is not None and not (grouping is None and foreign in plain):
            return value
        if cells.kind(plain) == "m" or not re.search(r"\d", plain):
            if len(self.words) < 100:
                self.words.add(text)
        elif column not in self.rows.faults:
            start = batch[0][1]
            line = self.document.line_number(max(start, self.document.data.find(text.encode(), start)))
            problem = "is not a number" if value is None else f"may have {foreign!r} for decimals or for thousands"
            self.rows.faults[column] = f"{plain[:40]!r} in line {line}, column {column + 1} {problem}"
        return math.nan


def _groups_thousands(texts: list[str], mark: str) -> bool | None:
    """Whether `mark`, which is not the file's decimal mark, groups thousands in this column. None if nothing tells."""
    numbers = [text for text in texts if cells.kind(text) == "n"]
    marked = [text for text in numbers if mark in text]
    if not all(re.fullmatch(cells.GROUPED, text) and re.search(rf"[{mark}]\d{{3}}(?:\D|$)", text) for text in marked):
        return False
    has_both = any("." in text and "," in text for text in marked)
    return True if has_both or len(marked) < len(numbers) else None

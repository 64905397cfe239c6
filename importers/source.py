"""A file as the readers see it. It is decoded once, however many of them look at it."""

from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from importers import limits, workbooks
from importers.options import ReadOptions
from importers.text import labview
from importers.text.decoding import looks_like_text, to_utf8
from importers.text.document import Document
from importers.text.negatives import with_leading_minus


class Source:
    """The content and the options. It offers no name, since a name must never decide how a file is read."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self._path = path
        self.options = options
        self.size = path.stat().st_size
        with self.open() as stream:
            self.head = stream.read(2**16)

    def open(self) -> BinaryIO:
        return self._path.open("rb")

    def utf8(self) -> bytes:
        """The content as UTF-8 with LF line ends."""
        limits.check(self.size, limits.TEXT_BYTES, "bytes of text")
        with self.open() as stream:
            return to_utf8(stream, self.options.encoding)

    @cached_property
    def text(self) -> Document | None:
        """None if the file is not text."""
        if not looks_like_text(self.head):
            return None
        data = with_leading_minus(self.utf8())
        return Document(labview.as_plain_table(data) if labview.SIGNATURE.match(data) else data)

    @cached_property
    def sheets(self) -> list[Document]:
        """Empty if the file is not a workbook."""
        return workbooks.worksheets(self._path, self.head) if workbooks.is_workbook(self._path, self.head) else []

    @property
    def documents(self) -> list[Document]:
        """The text, or each worksheet."""
        return self.sheets or ([self.text] if self.text else [])

"""The one place where bytes become text."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import BinaryIO

import numpy as np

from importers.errors import CorruptFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_BINARY = bytes([*range(1, 9), *range(14, 26), *range(27, 32)])
_STRAY = re.compile("[\udc80-\udcff]")
_USUAL_WORDS = {"gb18030": ("μm", "摩擦", "时间", "高度"), "cp949": ("μm", "마찰", "시간", "높이")}
_FULL_WIDTH = dict(zip("０１２３４５６７８９．＋－", "0123456789.+-", strict=True))
_FULL_WIDTH_CELL = re.compile(r'(?<![^\s,;|"])[-+－＋]?[0-9.．]*+[０-９][0-9.．０-９]*+(?![^\s,;|"])')
_PIECE = 2**18
_PIECES_SAMPLED = 8


def looks_like_text(head: bytes) -> bool:
    start = head[:4096].decode(_wide_encoding(head) or "latin-1", "replace").rstrip("\0")
    if not start or len(_CONTROL.findall(start)) > len(start) / 100:
        return False
    # Many binary formats open with a long header of text. Zero bytes alone are a failed copy, which a reader reports.
    return bool(_wide_encoding(head)) or len(head) - len(head.translate(None, _BINARY)) <= len(head) / 100


def decode(data: bytes, code_page: str | None = None) -> str:
    """A short piece of text, such as a field of a binary header."""
    return _decoder(data, code_page)(data)


def plain_signs(text: str) -> str:
    """With the spaces, the minus sign and the digits that number parsers know."""
    text = text.replace("\u00a0", " ").replace("\u202f", " ").replace("\u2212", "-")
    if not any(digit in text for digit in _FULL_WIDTH):
        return text
    return _FULL_WIDTH_CELL.sub(lambda cell: "".join(_FULL_WIDTH.get(sign, sign) for sign in cell[0]), text)


def to_utf8(stream: BinaryIO, code_page: str | None = None) -> bytes:
    """A whole file as UTF-8 with LF line ends. It stays bytes, which is what the fast number parser wants."""
    start = stream.read(512)
    stream.seek(len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0)
    if wide := _wide_encoding(start):
        try:
            stream = io.BytesIO(stream.read().decode(wide).encode())
        except UnicodeDecodeError:
            raise CorruptFile("the text breaks off inside a character, so the file is cut short or damaged") from None
    # Piece by piece, since mostly it is only the header that needs decoding, above a gigabyte of digits.
    text, decoder = io.BytesIO(), None
    for piece in _pieces(stream):
        if not piece.isascii():
            decoder = decoder or _decoder(piece + _text_ahead(stream), code_page)
            piece = plain_signs(decoder(piece)).encode()
        text.write(_with_lf(piece))
    return text.getvalue().removesuffix(b"\x1a")


def _pieces(stream: BinaryIO) -> Iterator[bytes]:
    """Each ends with a whole line end, so that neither a character nor a CRLF is split."""
    size = _PIECE
    while piece := stream.read(size):
        end = len(piece) if len(piece) < size else 1 + max(piece.rfind(b"\n"), piece.rfind(b"\r", 0, -1))
        stream.seek(end - len(piece), io.SEEK_CUR)
        size = _PIECE if end else 2 * size
        yield piece[:end]


def _text_ahead(stream: BinaryIO) -> bytes:
    """The pieces still to come that are not ASCII, so that one code page is chosen for the whole file."""
    position = stream.tell()
    found = b"".join(islice((piece for piece in _pieces(stream) if not piece.isascii()), _PIECES_SAMPLED))
    stream.seek(position)
    return found


def _decoder(sample: bytes, code_page: str | None) -> Callable[[bytes], str]:
    words = b" ".join(line for line in sample.splitlines() if not line.isascii())
    beyond_ascii = re.findall(r"[^\0-\x7f]", words.decode("utf-8", "surrogateescape"))
    if len(_STRAY.findall("".join(beyond_ascii))) * 4 < max(1, len(beyond_ascii)):
        return lambda data: _mostly_utf8(data, code_page or "cp1252")
    encoding = code_page or _guess_code_page(words)
    return lambda data: data.decode(encoding, "replace")


def _mostly_utf8(data: bytes, code_page: str) -> str:
    """An old editor may have put in a byte or two of its own."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(code_page, "replace"), text)


def _with_lf(piece: bytes) -> bytes:
    if b"\r" not in piece:
        return piece
    # Deleting one byte is several times quicker than replacing two, so it pays to check that every CR has its LF.
    codes = np.frombuffer(piece, np.uint8)
    if piece.endswith(b"\r") or ((codes[:-1] == 13) & (codes[1:] != 10)).any():
        return (piece.replace(b"\r\n", b"\n") if b"\n" in piece else piece).replace(b"\r", b"\n")
    return piece.replace(b"\r", b"")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:512:2], data[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _guess_code_page(data: bytes) -> str:
    """A few non-ASCII bytes are too little for statistics, which would turn a lone µ into Cyrillic or katakana."""
    words = b" ".join(word for word in data.split() if not word.isascii())[:20_000]
    if re.search(rb"[\x81-\x83][\x40-\xfc]|(?:[\x88-\x9f][\x40-\xfc]){2}", words) and _decodes(words, "cp932"):
        return "cp932"
    for code_page, usual in _USUAL_WORDS.items():
        if any(word.encode(code_page) in words for word in usual) and _decodes(words, code_page):
            return code_page
    if re.search(rb"[\xc0-\xff]{4}|[\xa1-\xff]{6}", words):
        from charset_normalizer import from_bytes

        best = from_bytes(words, cp_isolation=["cp1251", "cp1253", "gb18030", "cp949", "cp950", "cp932"]).best()
        return best.encoding if best else "cp1251"
    # Polish letters, where Windows-1252 would have ³, ¹ or ¿ inside a word.
    return "cp1250" if re.search(rb"[A-Za-z][\xb3\xb9\xbf\x9f][a-z\xe0-\xff]", words) else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, "replace")[:-1]

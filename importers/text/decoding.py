"""The one place where bytes become text."""

import codecs
import re

import numpy as np

from importers.errors import CorruptFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_STRAY = re.compile("[\udc80-\udcff]")
_PIECE = 2**22


def looks_like_text(head: bytes) -> bool:
    start = head[:4096].decode(_wide_encoding(head) or "latin-1", "replace").rstrip("\0")
    return bool(start) and len(_CONTROL.findall(start)) <= len(start) / 100


def decode(data: bytes, code_page: str | None = None) -> str:
    """A short piece of text, such as a field of a binary header."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    # UTF-8 into which an old editor has put a byte or two of its own.
    beyond_ascii = re.findall(r"[^\0-\x7f]", text[:_PIECE])
    if sum(bool(_STRAY.match(letter)) for letter in beyond_ascii) < len(beyond_ascii) / 4:
        return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(code_page or "cp1252", "replace"), text)
    return data.decode(code_page or _guess_code_page(data), "replace")


def plain_signs(text: str) -> str:
    """With the spaces and the minus sign that number parsers know."""
    return text.replace("\u00a0", " ").replace("\u202f", " ").replace("\u2212", "-")


def to_utf8(data: bytes, code_page: str | None = None) -> bytes:
    """A whole file as UTF-8 with LF line ends. It stays bytes, which is what the fast number parser wants."""
    if wide := _wide_encoding(data):
        try:
            data = plain_signs(data.decode(wide)).encode()
        except UnicodeDecodeError:
            raise CorruptFile("the text breaks off inside a character, so the file is cut short or damaged") from None
    elif not data.isascii():
        data = _narrow_to_utf8(data, code_page)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" not in data:
        return data
    # Replacing two bytes by one is several times slower than deleting one.
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if _has_bare_cr(data) else data.replace(b"\r", b"")


def _has_bare_cr(data: bytes) -> bool:
    codes = np.frombuffer(data, np.uint8)
    pieces = (codes[start : start + 2**16 + 1] for start in range(0, codes.size, 2**16))
    return data.endswith(b"\r") or any(((piece[:-1] == 13) & (piece[1:] != 10)).any() for piece in pieces)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:512:2], data[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _narrow_to_utf8(data: bytes, code_page: str | None) -> bytes:
    # Mostly it is only the header that needs decoding, and a log may have a gigabyte of digits below it.
    last = max(start for start in range(0, len(data), _PIECE) if not data[start : start + _PIECE].isascii())
    end = data.find(b"\n", last + _PIECE) + 1 or len(data)
    head = data[:end].removeprefix(codecs.BOM_UTF8)
    recoded = plain_signs(decode(head, code_page)).encode()
    return data if recoded == head else b"".join((recoded, memoryview(data)[end:]))


def _guess_code_page(data: bytes) -> str:
    """A few non-ASCII bytes are too little for statistics, which would turn a lone µ into Cyrillic or katakana."""
    words = b" ".join(word for word in data[:_PIECE].split() if not word.isascii())[:20_000]
    if re.search(rb"[\x81-\x83][\x40-\xfc]|(?:[\x88-\x9f][\x40-\xfc]){2}", words) and _decodes(words, "cp932"):
        return "cp932"
    for mu, code_page in ((b"\xa6\xccm", "gb18030"), (b"\xa5\xecm", "cp949")):
        if mu in words and _decodes(words, code_page):
            return code_page
    if re.search(rb"[\xc0-\xff]{4}|[\xa1-\xff]{6}", words):
        from charset_normalizer import from_bytes

        best = from_bytes(words, cp_isolation=["cp1251", "cp1253", "gb18030", "cp949", "cp950", "cp932"]).best()
        return best.encoding if best else "cp1251"
    # Polish letters, where Windows-1252 would have ³, ¹ or ¿ inside a word.
    return "cp1250" if re.search(rb"[A-Za-z][\xb3\xb9\xbf\x9f][a-z\xe0-\xff]", words) else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, "replace")[:-1]

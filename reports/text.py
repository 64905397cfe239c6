"""Text made fit to print, whatever a file name or a header held."""

import re
import unicodedata

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
# Direction overrides would let a name rearrange the numbers that follow it.
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def printable(text: str) -> str:
    """Composed, and without the characters that XML and PDF/A forbid."""
    text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\t", " "))
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub("\ufffd", text))


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)

"""Negative numbers as a spreadsheet's accounting formats write them: `(0.25)` and `0.25-`."""

import re

from importers.text.dialect import detect_dialect

_SAMPLE = 2**15
_FEWEST = 10
_SIGN_AFTER = re.compile(rb'(?:\)|-)(?<=\d.)"?[\t,;|\n]')
_SIGN_BEFORE = re.compile(rb'[\s,;|"]-\d')


def with_leading_minus(data: bytes) -> bytes:
    """Only where the start of a file has many such cells and hardly an ordinary negative one."""
    start = data[:_SAMPLE]
    count = len(_SIGN_AFTER.findall(start))
    if count < _FEWEST or count < _FEWEST * len(_SIGN_BEFORE.findall(start)):
        return data
    separator = detect_dialect(data).separator.encode()
    number = rb"\d++(?:%b\d++)?(?:[eE][+-]?\d++)?" % (rb"\." if separator == b"," else rb"[.,]")
    border = rb'\n"' + (rb" \t" if separator == b" " else re.escape(separator))
    cell = re.compile(rb"(?<![^%b])(?:\((%b)\)|(%b)-)(?![^%b])" % (border, number, number, border))
    return cell.sub(rb"-\1\2", data) if len(cell.findall(start)) >= _FEWEST else data

"""What the lines around a log's rows say about the test."""

import re
from collections.abc import Sequence
from itertools import pairwise

from importers.logs.blocks import Block
from importers.measurements import ReportedValue
from importers.text import cells
from importers.text.document import Document

_STEPS_KEPT = 200
_STATISTICS = {"start": "mu_start", "min": "mu_min", "max": "mu_max", "mean": "mu_mean", "stddev": "mu_std"}
_DATE_LINE = re.compile(r"date|started|fecha|datum|日時|日付", re.I)


def whole_header(document: Document, blocks: Sequence[Block]) -> dict[str, str]:
    header = header_entries(document, blocks[0].above)
    for number, block in enumerate(blocks[1:_STEPS_KEPT], start=2):
        header |= {f"Table {number} / {name}": value for name, value in header_entries(document, block.above).items()}
    return header | {f"End / {name}": value for name, value in header_entries(document, document.footer).items()}


def header_entries(document: Document, lines: Sequence[str]) -> dict[str, str]:
    """Besides `name: value`, this takes a row of names over a row of values, and lists under a title."""
    plain: list[str] = []
    paired: dict[str, str] = {}
    title, skip = "", False
    for line, below in pairwise([*lines, ""]):
        if skip:
            skip = False
        elif pairs := _names_over_values(document.split(line), document.split(below)):
            paired |= pairs
            skip = True
        elif line.lstrip('"').startswith("- "):
            entry = " ".join(cells.as_prose(line, document.dialect.separator).split())[2:]
            plain.append(f"{title} / {entry}" + ("" if ":" in entry else ":"))
        elif below.lstrip('"').startswith("- "):
            title = line.strip(' \t,;"')
        else:
            plain.append(line)
    return cells.entries(plain, document.dialect.separator) | paired


def _names_over_values(names: list[str], values: list[str]) -> dict[str, str]:
    names = names[: max((index + 1 for index, name in enumerate(names) if name), default=0)]
    are_names = len(names) >= 4 and all(cells.kind(name) == "t" and not re.search("[:=]", name) for name in names)
    has_numbers = sum(cells.kind(value) == "n" for value in values) >= 2
    return dict(zip(names, values, strict=False)) if are_names and has_numbers else {}


def stated_statistics(header: dict[str, str]) -> tuple[ReportedValue, ...]:
    """The header's own summary of the friction coefficient."""
    found = {cells.key(name): (name, cells.number(value)) for name, value in header.items()}
    if not found.keys() >= {"min", "max", "mean"}:
        return ()
    return tuple(ReportedValue(*found[name], meaning=meaning) for name, meaning in _STATISTICS.items() if name in found)


def date_text(header: dict[str, str]) -> str:
    lines = (f"{name} {value}" for name, value in header.items() if not name.startswith(("End /", "Table ")))
    return next((line for line in lines if _DATE_LINE.search(line) and re.search(r"\d[-/. ]\w+[-/. ]\d", line)), "")


def stated_motion(header: dict[str, str]) -> bool | None:
    """Whether the header calls the test reciprocating."""
    modes = " ".join([*header, cells.look_up(header, "type", "mode", "motion")]).lower()
    if re.search(r"linear mode|reciprocating", modes):
        return True
    return False if re.search(r"single-way mode|\brotary\b|\brotating\b", modes) else None

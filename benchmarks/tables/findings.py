"""docs/reference/findings.md."""

from storage.vocabulary.findings import AREAS, FindingKind

HEAD = """\
# Findings

A finding is a doubt about a result, or something else that a person should know. Its code never changes, so you can
search for it: `labsys query "finding = no-track"`. Its message gives the figures of the case.

A finding marked *inbox* holds up a result until a person acts. One marked *operator* is about running the lab, and
is not meant for the customer. A key such as `files.units` goes in [that file's entry](sheet.md) in the sheet. A reader
that your lab has added may use codes of its own.

`python -m benchmarks.tables` writes this page from `storage/vocabulary/findings`; do not edit it.
"""


def page() -> str:
    lines = [HEAD]
    for area, rows in AREAS.items():
        lines += [f"## {area}", "", "| Code | Meaning | What to do |", "|---|---|---|", *map(_line, rows), ""]
    return "\n".join(lines)


def _line(row: FindingKind) -> str:
    marks = [mark for mark, holds in (("inbox", row.blocks), ("operator", row.audience == "operator")) if holds]
    code = f"`{row.code}`" + (f" (*{', '.join(marks)}*)" if marks else "")
    keys = f" Keys: {', '.join(f'`{key}`' for key in row.keys)}." if row.keys else ""
    return f"| {code} | {row.meaning} | {row.remedy}{keys} |"

"""Provenance, the statements that every report carries, and who authorised it."""

from collections.abc import Mapping

from reports import HouseStyle, Issue
from reports.document import Block, Paragraph
from reports.grids import grid
from reports.rounding import Numbers
from reports.sample.subject import Subject, below_sample
from reports.writer import section

STATEMENT = "The results apply only to the items tested, as received. This report may be reproduced only in full."


def closing(subject: Subject, style: HouseStyle, issue: Issue | None) -> list[Block]:
    statement = Paragraph(f"{STATEMENT} {style.statement}".strip(), size=subject.text_size)
    if issue:
        authorised = Paragraph(f"{issue.by}, {issue.issued_on.isoformat()}.", "Authorised by")
    else:
        authorised = Paragraph(
            "It has not been authorised, and it changes whenever new data arrive.", "This is a draft."
        )
    provenance = _provenance(subject, Numbers(style.decimal_mark))
    if subject.is_brief:
        return [*provenance, statement, authorised]
    return [*section("Provenance", provenance), *section("Authorisation", [statement, authorised])]


def software_note(software: Mapping[str, str], recipes: Mapping[str, int]) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in software.items())
    methods = ", ".join(f"{name} {version}" for name, version in recipes.items())
    return " ".join(
        filter(None, (versions and f"Computed with {versions}.", methods and f"Method versions: {methods}."))
    )


def _provenance(subject: Subject, numbers: Numbers) -> list[Block]:
    record = subject.record
    files = {each.path: (subject.shows(each, numbers), each.sha256) for each in reversed(record.measurements)}
    rows = [(below_sample(path), *files[path]) for path in dict.fromkeys(each.path for each in record.measurements)]
    if record.sheet_sha256:
        rows.append(("sample.toml", "sample sheet", record.sheet_sha256))
    unused = [(below_sample(file.path), f"{file.state}: {file.reason}") for file in record.unused]
    edits = [f"{entry.key} ({entry.source})" for entry in record.sheet if entry.source != "sample.toml"]
    software = software_note(record.software, record.recipes)
    return [
        *grid(["Input file", "Used as", ("SHA-256", "hash")], rows, dense=True),
        *grid(["File not used", "Why"], unused, dense=True),
        *([Paragraph("; ".join(edits) + ".", "Set in labsys, over the sample sheet:", "small")] if edits else []),
        *([Paragraph(software, size="small")] if software else []),
    ]

"""Provenance, the statements that every report carries, and who authorised it."""

from collections.abc import Mapping

from reports.document import Block, Paragraph
from reports.grids import grid
from reports.house_style import HouseStyle
from reports.rounding import Numbers
from reports.sample.subject import Subject, below_sample
from reports.types import Issue
from reports.writer import section
from storage.vocabulary.origins import Origin

STATEMENT = "The results apply only to the items tested, as received. This report may be reproduced only in full."


def closing(subject: Subject, style: HouseStyle, issue: Issue | None) -> list[Block]:
    statement = Paragraph(f"{STATEMENT} {style.statement}".strip(), size=subject.text_size)
    if issue:
        authorised = Paragraph(f"{issue.by}, {issue.issued_on.isoformat()}.", "Authorised by")
    else:
        authorised = Paragraph(
            "It has not been authorised, and it changes whenever new data arrive.", "This is a draft."
        )
    files = _files(subject, Numbers(style.decimal_mark))
    note = software_note(subject.record.software, subject.record.recipes)
    software = [Paragraph(note, size="small")] if note else []
    if subject.is_brief:
        return [*files, *software, statement, authorised]
    # The list of files comes last because it can break anywhere, and so leaves no page with just the signature.
    return [*section("Authorisation", [statement, authorised]), *section("Provenance", [*software, *files])]


def software_note(software: Mapping[str, str], recipes: Mapping[str, int]) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in software.items())
    methods = ", ".join(f"{name} {version}" for name, version in recipes.items())
    return " ".join(
        filter(None, (versions and f"Computed with {versions}.", methods and f"Method versions: {methods}."))
    )


def _files(subject: Subject, numbers: Numbers) -> list[Block]:
    record = subject.record
    files = {each.path: (subject.shows(each, numbers), each.sha256) for each in reversed(record.measurements)}
    rows = [(below_sample(path), *files[path]) for path in dict.fromkeys(each.path for each in record.measurements)]
    if record.sheet_sha256:
        rows.append(("sample.toml", "sample sheet", record.sheet_sha256))
    unused = [(below_sample(file.path), f"{file.state}: {file.reason}") for file in record.unused]
    edits = [f"{entry.key} ({entry.source})" for entry in record.sheet if entry.source != Origin.SHEET]
    return [
        *grid(["Input file", "Used as", ("SHA-256", "hash")], rows, dense=True),
        *grid(["File not used", "Why"], unused, dense=True),
        *([Paragraph("; ".join(edits) + ".", "Set in labsys, over the sample sheet:", "small")] if edits else []),
    ]

"""Provenance, the statements that every report carries, and who authorised it."""

from collections.abc import Iterator, Mapping

from reports.document import Block, Paragraph, Size
from reports.glossary import in_sentence, plain_name
from reports.grids import grid
from reports.house_style import HouseStyle
from reports.sample.subject import Subject, below_sample
from reports.text import sentence
from reports.types import Issue
from reports.writer import Writer, section
from storage.vocabulary.origins import Origin

STATEMENT = "The results apply only to the items tested, as received. This report may be reproduced only in full."
HASHES_APART = "The laboratory keeps each input file's SHA-256 with the data of this report."
INTERVENTIONS = ("File or value", "What was set", "By, and why")

# These only say what a file is, which the list of files shows.
_FILE_LABELS = ("role", "distance", "position", "print", "caption", "exclude")


def closing(subject: Subject, writer: Writer, issue: Issue | None) -> list[Block]:
    signed = authorisation(subject.style, issue, subject.text_size)
    note = software_note(subject.record.software, subject.record.recipes)
    files: list[Block] = []
    if subject.prints("files"):
        files += grid(["Input file", "Used as", ("SHA-256", "hash")], input_files(subject, writer), dense=True)
    elif subject.record.measurements:
        note = f"{note} {HASHES_APART}".strip()
    software = [Paragraph(note, size="small")] if note else []
    if subject.is_brief:
        return [*files, *software, *signed]
    # The list of files comes last because it can break anywhere, and so leaves no page with just the signature.
    return [*section("Authorisation", signed), *(section("Provenance", [*software, *files]) if files else software)]


def authorisation(style: HouseStyle, issue: Issue | None, size: Size) -> list[Block]:
    statement = Paragraph(f"{STATEMENT} {style.statement}".strip(), size=size)
    if issue:
        return [statement, Paragraph(f"{issue.by}, {issue.issued_on.isoformat()}.", "Authorised by")]
    draft = Paragraph("It has not been authorised, and it changes whenever new data arrive.", "This is a draft.")
    return [statement, draft]


def software_note(software: Mapping[str, str], recipes: Mapping[str, int]) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in software.items())
    methods = ", ".join(f"{name} {version}" for name, version in recipes.items())
    return " ".join(
        filter(None, (versions and f"Computed with {versions}.", methods and f"Method versions: {methods}."))
    )


def input_files(subject: Subject, writer: Writer) -> list[tuple[str, str, str]]:
    record = subject.record
    files = {each.path: (subject.shows(each, writer.numbers), each.sha256) for each in reversed(record.measurements)}
    rows = [(below_sample(path), *files[path]) for path in dict.fromkeys(each.path for each in record.measurements)]
    rows += [(below_sample(each.path), "picture", each.sha256) for each in record.attachments if each.printed]
    return [*rows, ("Sample sheet", "supplied values", record.sheet_sha256)] if record.sheet_sha256 else rows


def interventions(subject: Subject, writer: Writer) -> list[Block]:
    rows = list(intervention_rows(subject, writer))
    return [*grid(INTERVENTIONS, rows, "Choices made by the laboratory", dense=True)]


def intervention_rows(subject: Subject, writer: Writer) -> Iterator[tuple[str, str, str]]:
    """Files that were left out, how single scans were evaluated, and values that were changed in labsys."""
    for file in subject.record.unused:
        if file.state == "excluded":
            yield below_sample(file.path), sentence(f"Left out: {writer.numbers.prose(file.reason) or 'excluded'}"), ""
    settings: dict[tuple[str, str], list[str]] = {}
    for entry in subject.record.sheet:
        value, is_edit = entry.value, Origin.of(entry.source) is Origin.EDIT
        text = writer.numbers.cell(value) if isinstance(value, str | bool) else writer.numbers.typed(value, entry.unit)
        origin = ": ".join(filter(None, (writer.origin(entry.source), entry.reason)))
        table, _, rest = entry.key.partition(".")
        if table == "files":
            name, _, key = rest.rpartition(".")
            if key not in _FILE_LABELS or (is_edit and key in _FILE_LABELS[:3]):
                setting = f"{in_sentence(plain_name(key))}: {text}"
                settings.setdefault((name, origin), []).append(setting)
        elif is_edit and table != "custom":
            yield plain_name(entry.key), text, origin
    yield from ((file, "; ".join(chosen), origin) for (file, origin), chosen in settings.items())

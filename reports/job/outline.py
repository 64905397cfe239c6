"""The order of the sections in a job's report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reports.document import Block, Document, Heading, Note, Paragraph
from reports.grids import grid
from reports.house_style import HouseStyle
from reports.job import specimens, summary
from reports.job.subject import Job
from reports.remarks import Remark, gather
from reports.sample import closing, front, opinion, outline
from reports.sample.pictures import pictures
from reports.sample.summary import main_figures
from reports.sample.to_do import to_do
from reports.text import listed
from reports.types import Issue, JobRecord
from reports.writer import Writer, section


def job_document(record: JobRecord, style: HouseStyle, issue: Issue | None) -> Document:
    job = Job(record, style)
    writer = outline.writer_for(job.subjects)
    simulated = [name for name, each in job.specimens.items() if each.record.sheet_value("simulated")]
    remarks = _remarks(job, writer)
    first_page = [
        *front.front_matter(_facts(job), issue, simulated=len(simulated) == len(job.specimens)),
        *(
            [Paragraph(f"{listed(simulated)}.", "Simulated, and not measured:")]
            * (0 < len(simulated) < len(job.specimens))
        ),
        *summary.answer(job, writer),
        *summary.decisions(job, writer),
        *summary.lives(job, remarks, writer),
        *outline.cautions(remarks, writer),
    ]
    blocks = [
        *first_page,
        *section("Test conditions and method", specimens.conditions(job, writer)),
        *specimens.results(job, writer),
        *specimens.differences(job, writer),
        *specimens.figures(job, writer),
        *section("Pictures", pictures(job.subjects, named=True) if job.prints("pictures") else []),
        *section(outline.REMARKS, [*writer.notes(remarks), *_interventions(job, writer)]),
        *(_each_in_full(job) if job.prints("details") else ()),
        *section("Authorisation", closing.authorisation(style, issue, "normal")),
        *_provenance(job, writer),
    ]
    titles = {front.title(subject) for subject in job.subjects}
    kinds = {title.partition(",")[0] for title in titles}
    return Document(
        title=titles.pop() if len(titles) == 1 else kinds.pop() if len(kinds) == 1 else "Tests",
        subject=f"job {record.job}",
        identifier=outline.identifier(issue),
        blocks=tuple(blocks),
        dated=outline.dated(record.samples, issue),
        watermark="" if issue else "DRAFT",
        simulated=bool(simulated),
        compact=not job.prints("details"),
        to_do=() if issue else tuple(_to_do(job)),
    )


def _facts(job: Job) -> dict[str, str]:
    """What the specimens share is said once; what differs is said with their names."""
    own = {name: front.facts(subject) for name, subject in job.specimens.items()}
    facts = {}
    for label in next(iter(own.values())):
        by_value: dict[str, list[str]] = {}
        for name, each in own.items():
            by_value.setdefault(each[label], []).append(name)
        if label in front.DATES:
            facts[label] = front.span(day for value in by_value for day in value.split(" to "))
        elif label in ("Customer", "Job") or len(by_value) == 1:
            facts[label] = next(iter(by_value))
        elif label not in ("Material", "Coating", "Counterbody", "Series"):  # These are in the tables.
            facts[label] = "; ".join(f"{value} ({job.whose(names)})" for value, names in by_value.items() if value)
    return facts | {"Job": job.record.job}


def _remarks(job: Job, writer: Writer) -> list[Remark]:
    """Findings that differ only in their numbers are said once, with the specimens that they are about."""
    own = [(finding, None) for finding in job.record.result.findings]
    of_specimens = [
        (finding, name)
        for name, subject in job.specimens.items()
        for finding, _ in outline.findings(subject, in_full=job.prints("details"))
    ]
    return [
        replace(each, noun="specimens", files=each.files if each.varies or not each.files else [job.whose(each.files)])
        for each in gather([*own, *of_specimens])
    ]


def _interventions(job: Job, writer: Writer) -> list[Block]:
    alike: dict[tuple[str, str, str], list[str]] = {}
    for name, subject in job.specimens.items():
        for row in closing.intervention_rows(subject, writer):
            alike.setdefault(row, []).append(name)
    rows = [(job.whose(names), *row) for row, names in alike.items()]
    return [*grid(["Specimen", *closing.INTERVENTIONS], rows, "Choices made by the laboratory", dense=True)]


def _each_in_full(job: Job) -> Iterator[Block]:
    for name, subject in job.specimens.items():
        writer = outline.writer_for([subject])
        blocks = [
            *main_figures(subject, writer),
            *outline.results(subject, writer),
            *opinion.life_and_models(subject, writer),
        ]
        yield from section(f"Specimen {name}", _demoted(blocks))


def _demoted(blocks: Sequence[Block]) -> list[Block]:
    return [replace(block, level=2) if isinstance(block, Heading) else block for block in blocks]


def _provenance(job: Job, writer: Writer) -> list[Block]:
    notes = dict.fromkeys(closing.software_note(each.software, each.recipes) for each in job.record.samples)
    software = max(notes, key=len)
    if not job.prints("files"):
        return [Paragraph(f"{software} {closing.HASHES_APART}".strip(), size="small")]
    rows = [
        (f"{name}: {file}", use, sha256)
        for name, subject in job.specimens.items()
        for file, use, sha256 in closing.input_files(subject, writer)
    ]
    files = grid(["Input file", "Used as", ("SHA-256", "hash")], rows, dense=True)
    return section("Provenance", [Paragraph(software, size="small"), *files])


def _to_do(job: Job) -> Iterator[Note]:
    return (replace(note, label=f"{name}:") for name, subject in job.specimens.items() for note in to_do(subject))

"""The order of the sections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from importers.findings import Finding
from reports.customer import told_finding
from reports.document import Block, Document, Paragraph
from reports.glossary import plain_name
from reports.house_style import HouseStyle
from reports.remarks import Remark, gather
from reports.rounding import Numbers
from reports.sample import closing, equipment, front, life, measured, method, opinion, summary, texture
from reports.sample.pictures import pictures
from reports.sample.subject import Subject
from reports.sample.to_do import to_do
from reports.text import counted
from reports.types import Issue
from reports.writer import Writer, section
from storage.records import SampleRecord
from storage.vocabulary.roles import Role

REMARKS = "Deviations and remarks"

_MEASURED = ("texture", "friction", "counterbody", "counterbody_wear", "series")
_OWN_SECTIONS = (*_MEASURED, "conformity", "equipment", "budget")
_CONTACT = ("contact", "texture_course")
_MOST_ON_FIRST_PAGE = 3


def sample_document(record: SampleRecord, style: HouseStyle, issue: Issue | None) -> Document:
    subject = Subject(record, style)
    writer, simulated = writer_for([subject]), bool(record.sheet_value("simulated"))
    printed = section("Pictures", pictures([subject]) if subject.prints("pictures") else [])
    blocks = [
        *front.front_matter(front.facts(subject), issue, simulated=simulated),
        *(_brief if subject.is_brief else _full)(subject, writer, printed),
        *closing.closing(subject, writer, issue),
    ]
    return Document(
        title=front.title(subject),
        subject=record.sample,
        identifier=identifier(issue),
        blocks=tuple(blocks),
        dated=dated([record], issue),
        watermark="" if issue else "DRAFT",
        simulated=simulated,
        compact=subject.is_brief or not subject.prints("details"),
        one_page=subject.is_brief,
        to_do=() if issue else tuple(to_do(subject)),
    )


def writer_for(subjects: Sequence[Subject]) -> Writer:
    numbers = Numbers(subjects[0].style.decimal_mark)
    return Writer(numbers, partial(equipment.is_repeatability, subjects))


def identifier(issue: Issue | None) -> str:
    return f"No. {issue.number}" if issue else "Draft, not issued"


def dated(records: Sequence[SampleRecord], issue: Issue | None) -> date:
    """PDF/A demands a date, and the clock's would make equal drafts differ."""
    received = (record.received_at.date() for record in records if record.received_at)
    return issue.issued_on if issue else max(received, default=date(2000, 1, 1))


def _brief(subject: Subject, writer: Writer, printed: Sequence[Block]) -> list[Block]:
    remarks = writer.notes(_remarks(subject))
    return [
        *summary.answer(subject, writer),
        *_measured(subject, writer),
        *printed,
        *section(
            "Method and remarks", [*method.method(subject, writer), *remarks, *closing.interventions(subject, writer)]
        ),
    ]


def _full(subject: Subject, writer: Writer, printed: Sequence[Block]) -> list[Block]:
    remarks = _remarks(subject)
    answer = [*summary.answer(subject, writer), *cautions(remarks, writer)]
    other_remarks = [*writer.notes(remarks), *closing.interventions(subject, writer)]
    return [
        *answer,
        *section("Test conditions and method", method.method(subject, writer)),
        *results(subject, writer),
        *printed,
        *section(REMARKS, other_remarks),
        *opinion.life_and_models(subject, writer),
    ]


def cautions(remarks: Sequence[Remark], writer: Writer) -> list[Block]:
    """The most serious of those that have not been said, for the first page."""
    serious = [each for each in remarks if each.finding.severity != "info" and not writer.has_noted(each.finding)]
    blocks = writer.notes(serious[:_MOST_ON_FIRST_PAGE])
    if further := serious[_MOST_ON_FIRST_PAGE:]:
        blocks.append(Paragraph(f"See “{REMARKS}” for {counted(len(further), 'further warning')}.", size="small"))
    return blocks


def results(subject: Subject, writer: Writer) -> list[Block]:
    blocks = _measured(subject, writer)
    for name, part in subject.result.parts.items():
        if name not in _OWN_SECTIONS and subject.prints("contact" if name in _CONTACT else "details"):
            shown = writer.result(part)
            blocks += section(plain_name(name), life.marked(shown) if name == "contact" else shown)
    return blocks


def _measured(subject: Subject, writer: Writer) -> list[Block]:
    return [
        *measured.wear(subject, writer),
        *measured.friction(subject, writer),
        *texture.texture(subject, writer),
        *measured.reported(subject, writer),
    ]


def _remarks(subject: Subject) -> list[Remark]:
    remarks = gather(findings(subject, in_full=subject.prints("details")))
    return [Remark(remark.finding) for remark in remarks] if len(subject.record.measurements) == 1 else remarks


def findings(subject: Subject, *, in_full: bool) -> Iterator[tuple[Finding, str | None]]:
    """As the customer reads them, each with its file. Those of the models and of other parts have their sections."""
    general = [subject.result, subject.part("texture"), subject.part("friction"), subject.part("series")]
    offered: list[tuple[Finding, str | None]] = [(each, None) for result in general for each in result.findings]
    offered += [(each, None) for each in _refusals(subject)]
    offered += [
        (replace(each, message=f"Counterbody: {each.message}"), None) for each in subject.part("counterbody").findings
    ]
    for measurement in subject.record.measurements:
        is_brief_on_it = measurement.role in (Role.TEXTURE, Role.COUNTERBODY) and not in_full
        own = (each for each in measurement.result.findings if each.severity != "info" or not is_brief_on_it)
        offered += [(each, subject.file_name(measurement)) for each in own]
    has_line = subject.has_wear_curve or life.life_of(subject.result)
    for finding, file in offered:
        is_elsewhere = finding.code.startswith((texture.ENOUGH, "required-life-", "limit-"))
        is_idle = finding.code in measured.ABOUT_THE_LINE and not has_line
        is_idle |= finding.code == "heights-not-gaussian" and not subject.predicting_models
        if not is_elsewhere and not is_idle and (worded := told_finding(finding)):
            yield worded, file


def _refusals(subject: Subject) -> list[Finding]:
    """What could not be read may be what the results lack, so the reader is told early."""
    if count := sum(file.state == "refused" for file in subject.record.unused):
        message = f"The results leave out {counted(count, 'file')} that could not be used."
        return [Finding("files-refused", "warning", message)]
    return []

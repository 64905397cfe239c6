"""The order of the sections."""

from dataclasses import replace
from datetime import date

from importers.findings import Finding
from reports.document import Block, Document, Paragraph
from reports.glossary import plain_name
from reports.house_style import HouseStyle
from reports.remarks import Remark, gather
from reports.rounding import Numbers
from reports.sample import closing, front, measured, method, opinion, summary, texture
from reports.sample.subject import Subject, below_sample
from reports.text import counted, listed
from reports.types import Issue
from reports.writer import Writer, section
from storage.records import SampleRecord

_OWN_SECTIONS = ("texture", "friction", "counterbody", "counterbody_wear", "conformity", "series")
_REMARKS = "Deviations and remarks"
_MOST_ON_FIRST_PAGE = 3


def sample_document(record: SampleRecord, style: HouseStyle, issue: Issue | None) -> Document:
    subject, writer = Subject(record), Writer(Numbers(style.decimal_mark))
    sections = _brief if subject.is_brief else _full
    blocks = [
        *front.front_matter(subject, style, issue),
        *sections(subject, style, writer),
        *closing.closing(subject, style, issue),
    ]
    return Document(
        title=front.title(subject),
        subject=record.sample,
        identifier=f"No. {issue.number}" if issue else "Draft, not issued",
        blocks=tuple(blocks),
        # PDF/A demands a date, and the clock's would make equal drafts differ.
        dated=issue.issued_on if issue else record.received_at.date() if record.received_at else date(2000, 1, 1),
        watermark="" if issue else "DRAFT",
        simulated=bool(record.sheet_value("simulated")),
        compact=subject.is_brief,
    )


def _brief(subject: Subject, style: HouseStyle, writer: Writer) -> list[Block]:
    remarks = writer.notes(_remarks(subject))
    return [
        *summary.answer(subject, writer),
        *_measured(subject, writer),
        *section("Method and remarks", [*method.method(subject, style, writer), *remarks]),
    ]


def _full(subject: Subject, style: HouseStyle, writer: Writer) -> list[Block]:
    remarks = _remarks(subject)
    answer = summary.answer(subject, writer)
    serious = [remark for remark in remarks if remark.finding.severity != "info"]
    serious = [remark for remark in serious if remark.finding.message not in writer.said]
    cautions = writer.notes(serious[:_MOST_ON_FIRST_PAGE])
    if further := serious[_MOST_ON_FIRST_PAGE:]:
        cautions.append(Paragraph(f"See “{_REMARKS}” for {counted(len(further), 'further warning')}.", size="small"))
    other_remarks = writer.notes(remarks)
    return [
        *answer,
        *cautions,
        *section("Test conditions and method", method.method(subject, style, writer)),
        *_measured(subject, writer),
        *(
            block
            for name, part in subject.result.parts.items()
            if name not in _OWN_SECTIONS
            for block in section(
                plain_name(name), opinion.marked(writer.result(part)) if name == "contact" else writer.result(part)
            )
        ),
        *section(_REMARKS, other_remarks),
        *opinion.life_and_models(subject, writer),
    ]


def _measured(subject: Subject, writer: Writer) -> list[Block]:
    return [
        *measured.wear(subject, writer),
        *measured.friction(subject, writer),
        *texture.texture(subject, writer),
        *measured.reported(subject, writer),
    ]


def _remarks(subject: Subject) -> list[Remark]:
    """A count that is met, the models' doubts and the other parts' findings stand in their own sections."""
    results = (subject.result, subject.part("texture"), subject.part("friction"))
    general = [*_refusals(subject), *(finding for result in results for finding in result.findings)]
    general += [replace(each, message=f"Counterbody: {each.message}") for each in subject.part("counterbody").findings]
    own_files = [
        (finding, subject.file_name(measurement))
        for measurement in subject.record.measurements
        for finding in measurement.result.findings
    ]
    remarks = gather([*((finding, None) for finding in general), *own_files])
    if len(subject.record.measurements) == 1:
        remarks = [Remark(remark.finding) for remark in remarks]
    return [remark for remark in remarks if not remark.finding.code.startswith((texture.ENOUGH, "required-life-"))]


def _refusals(subject: Subject) -> list[Finding]:
    """What could not be read may be what the results lack, so the reader is told early."""
    names = [below_sample(file.path) for file in subject.record.unused if file.state == "refused"]
    if not names:
        return []
    which = listed(names) if len(names) <= _MOST_ON_FIRST_PAGE else counted(len(names), "file")
    message = f"The results leave out {which}, which could not be used. The list of files at the end says why."
    return [Finding("files-refused", "warning", message)]

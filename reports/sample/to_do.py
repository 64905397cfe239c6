"""What the operator has yet to do. A draft shows it after its end; an issued report never does."""

from dataclasses import replace

from reports.customer import with_members
from reports.document import Note
from reports.remarks import gather
from reports.sample.subject import Subject, below_sample
from reports.text import sentence
from storage.vocabulary.findings import blocks, is_for_customer


def to_do(subject: Subject) -> list[Note]:
    record = subject.record
    # The models ask for inputs that nobody may have meant to give. What is wanted of them is among the sample's own.
    results = with_members(replace(record.result, models={}))
    findings = [
        *((finding, None) for result in results for finding in result.findings),
        *((finding, subject.file_name(each)) for each in record.measurements for finding in each.result.findings),
    ]
    pressing = [
        (finding, file)
        for finding, file in findings
        if not finding.optional
        if blocks(finding) or (finding.severity != "info" and (finding.advice or not is_for_customer(finding)))
    ]
    refused = (file for file in record.unused if file.state == "refused")
    return [
        *(Note(sentence(f"{below_sample(file.path)} refused: {file.reason}")) for file in refused),
        *(Note(sentence(each.finding.message), where=each.where and f"({each.where})") for each in gather(pressing)),
    ]

"""Which of a sample's findings a person can act on, as items for the inbox."""

import re
from collections.abc import Iterator

from importers.findings import Finding
from labsys.pipeline.planning.inputs import SampleInputs
from labsys.workspace.sheets import SHEET_NAME
from labsys.workspace.sheets.entries import names
from storage.records import SampleRecord
from storage.tables.samples import AttentionItem
from storage.vocabulary.findings import blocks, keys_of, kind_of
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role

_DISTANCE_OF = re.compile(r'files\."(.+)"\.distance')


def attention(sample_id: int, inputs: SampleInputs, record: SampleRecord) -> Iterator[AttentionItem]:
    """An item that blocks nothing has the severity `info`. It is offered on the sample's page, and not in the inbox."""
    hashes = {file.path: file.sha256 for file in inputs.files}
    sheet_path = inputs.sheet.file.path if inputs.sheet.file else f"{record.sample}/{SHEET_NAME}"
    explained = {key for finding in inputs.sheet.findings if blocks(finding) for key in finding.keys}
    for finding, path in dict.fromkeys(_located(record)):
        # A value that is missing because of a mistake is asked for once, with the mistake.
        if finding.code == "missing-input" and len(finding.keys) < 3 and explained.intersection(finding.keys):
            continue
        # The refused file has its own item.
        if not kind_of(finding.code).blocks or (finding.code == "sheet-refused" and finding.paths == (sheet_path,)):
            continue
        entries = {key: match[1] for key in keys_of(finding) if (match := _DISTANCE_OF.fullmatch(key))}
        yield AttentionItem(
            sample_id=sample_id,
            path=path or (finding.paths[0] if len(finding.paths) == 1 else sheet_path),
            sha256=hashes.get(path or ""),
            code=finding.code,
            severity=_severity(finding),
            reason=finding.message,
            keys=[key for key in keys_of(finding) if key not in entries],
            unplaced=[each for each in hashes if any(names(name, each) for name in entries.values())],
        )


def _located(record: SampleRecord) -> Iterator[tuple[Finding, str | None]]:
    """Each finding, with the path of the file that it is about, if any."""
    is_wear_test = any(each.role in (Role.TRACK, Role.FRICTION) for each in record.measurements)
    of_files = {finding for each in record.measurements for finding in each.result.findings}
    for each in record.measurements:
        if each.role_source == Origin.DEFAULT and each.index == 0:
            reason = "Its name does not say what it is, so it is analysed as texture."
            yield Finding("no-role", "warning", reason, optional=not is_wear_test), each.path
        yield from ((finding, each.path) for finding in each.result.findings)
    for result in (record.result, *record.result.models.values()):
        for finding in (finding for finding in result.findings if finding not in of_files):
            has_file_keys = any(key.startswith("files.") and key.count(".") == 1 for key in keys_of(finding))
            is_of_files = has_file_keys and finding.paths and finding.code != "sheet-value-refused"
            yield from ((finding, path) for path in (finding.paths if is_of_files else (None,)))


def _severity(finding: Finding) -> str:
    if not blocks(finding):
        return "info"
    # Format 1 stored neither keys nor whether the input was optional, so its own severity stands.
    is_of_format_1 = finding.code == "missing-input" and not finding.keys
    return finding.severity if finding.severity != "info" or is_of_format_1 else "warning"

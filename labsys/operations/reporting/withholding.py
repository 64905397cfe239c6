"""What an export leaves out of a sample's past, because it concerns another customer than its present one."""

import json
from collections.abc import Iterable

from sqlmodel import Session, col, select

from labsys.analysis.record.likeness import plain
from labsys.workspace.context import LabContext
from reports.frozen_data import OF_CUSTOMER
from storage import codec
from storage.history.issued import frozen_bytes
from storage.tables.history import AuditEntry
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample


def is_withheld(context: LabContext, session: Session, report: IssuedReport, customer: str | None) -> bool:
    """Whether the report was addressed to another customer, or names a sample that is now another's."""
    data = json.loads(frozen_bytes(context.layout, report, "data"))
    reported = data.get("samples", [data])
    if {plain(each["sheet"].get("customer", {}).get("value")) for each in reported} - {plain(customer), ""}:
        return True
    series = data.get("parts", {}).get("series", {}).get("method", {})
    names = [each["sample"] for each in reported] if report.job else series.get("samples", [])
    others = select(Sample.record).where(col(Sample.name).in_(names), Sample.id != report.sample_id)
    records = (codec.decode(record) for record in session.exec(others) if record)
    return any(plain(record.sheet_value("customer")) != plain(customer) for record in records)


def own_trail(trail: Iterable[AuditEntry], customer: str | None, withheld: set[str]) -> list[AuditEntry]:
    """Without the withheld reports, by their numbers, and without what was typed of an earlier customer."""
    kept: list[AuditEntry] = []
    is_anothers = False
    for entry in trail:
        key, value = entry.details.get("key"), entry.details.get("value")
        if key == "customer":
            is_anothers = plain(value and str(value)) not in (plain(customer), "")
        if entry.details.get("number") not in withheld and not (is_anothers and key in OF_CUSTOMER):
            kept.append(entry)
    return kept

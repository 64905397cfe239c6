"""The lab's test plans, from the share and uploaded, each read with the choices that people made for it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Protocol

from sqlalchemy.orm import defer
from sqlmodel import Session, col, select

from importers.errors import LabsysError
from labsys.settings import Settings
from labsys.sheet.plan import SAMPLE, Choice, Plan, Row, Worksheet, read_plan, read_worksheets
from labsys.sheet.plan.names import core
from storage import codec
from storage.layout import Layout
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.plans import PlanRecord

_MOST_REMEMBERED = 200


class Lab(Protocol):
    @property
    def layout(self) -> Layout: ...

    @property
    def settings(self) -> Settings: ...


@dataclass
class Content:
    """What a plan says. It follows from the plan's bytes and the choices alone, so it is read once."""

    plan: Plan
    problem: str | None = None
    """Why no sample can get anything from it."""
    links: Mapping[str, str] = field(default_factory=dict)

    def names_of(self, row: Row) -> Sequence[str]:
        return [self.links[row.name]] if row.name in self.links else [row.name, *row.other_names]

    @cached_property
    def by_core(self) -> Mapping[str, Sequence[Row]]:
        rows = defaultdict(list)
        for row in self.plan.rows:
            for name in dict.fromkeys(map(core, self.names_of(row))):
                rows[name].append(row)
        return dict(rows)


@dataclass(frozen=True)
class LabPlan:
    name: str
    content: Content
    stamp: str
    """Changes whenever its content does."""
    saved: float
    """In seconds since 1970."""
    file: ShareFile | None = None
    """None for an uploaded one."""
    record: PlanRecord | None = None

    @property
    def in_use(self) -> bool:
        return self.record is None or self.record.in_use

    @property
    def folder(self) -> str:
        """With its last slash. Empty at the top of the share, and for an uploaded plan."""
        return self.name[: self.name.rfind("/") + 1] if self.file else ""

    @property
    def missing_since(self) -> datetime | None:
        return self.file.missing_since if self.file else None


_contents: dict[str, Content] = {}


def lab_plans(session: Session, lab: Lab) -> list[LabPlan]:
    """Those deleted from the share are among them. The newest comes first."""
    records = session.exec(select(PlanRecord).options(defer(PlanRecord.worksheets)).order_by(col(PlanRecord.id))).all()
    of_share = {record.name: record for record in records if record.sha256 is None}
    plans = [
        _plan(lab, record.name, record.sha256, _uploaded(record), record.at.timestamp(), None, record, records)
        for record in records
        if record.sha256
    ]
    for file in session.exec(select(ShareFile).where(ShareFile.purpose == "plan", IN_FORCE)):
        load = _archived(lab.layout, file.sha256)
        plans.append(
            _plan(lab, file.path, file.sha256, load, file.mtime_ns / 1e9, file, of_share.get(file.path), records)
        )
    return sorted(plans, key=lambda plan: (-plan.saved, plan.name))


def _uploaded(record: PlanRecord) -> Callable[[], list[Worksheet]]:
    return lambda: [Worksheet(*each) for each in record.worksheets]


def _archived(layout: Layout, sha256: str) -> Callable[[], list[Worksheet]]:
    return lambda: read_worksheets(layout.original(sha256))


def _plan(
    lab: Lab,
    name: str,
    sha256: str,
    load: Callable[[], list[Worksheet]],
    saved: float,
    file: ShareFile | None,
    record: PlanRecord | None,
    records: Sequence[PlanRecord],
) -> LabPlan:
    order, links = lab.settings.reading.options().date_order, record.links if record else {}
    # A plan that is saved under a new name keeps the columns that were matched for the old one.
    offered = (
        [record.columns] if record and record.columns else [each.columns for each in reversed(records) if each.columns]
    )
    stamp = codec.digest(sha256, offered, links, order, bool(record and record.columns))
    if (content := _contents.get(stamp)) is None:
        try:
            content = _content(load(), offered, bool(record and record.columns), lab, links)
        except LabsysError as error:
            content = Content(Plan([], []), str(error))
        except OSError as error:
            return LabPlan(name, Content(Plan([], []), f"its copy cannot be opened ({error})"), "", saved, file, record)
        if len(_contents) >= _MOST_REMEMBERED:
            _contents.clear()
        _contents[stamp] = content
    return LabPlan(name, content, stamp, saved, file, record)


def _content(
    worksheets: Sequence[Worksheet],
    offered: Sequence[Mapping[str, Sequence[str]]],
    is_own: bool,
    lab: Lab,
    links: Mapping[str, str],
) -> Content:
    order = lab.settings.reading.options().date_order
    plan = read_plan(worksheets, {}, order)
    headings = {column.heading for column in plan.columns}
    # Another plan's choices are taken only for a plan that has all of its columns.
    if chosen := next((columns for columns in offered if is_own or columns.keys() <= headings), None):
        plan = read_plan(worksheets, {heading: Choice(*choice) for heading, choice in chosen.items()}, order)
    if not any(column.key == SAMPLE for column in plan.columns):
        return Content(plan, "no column of this test plan is known to name the samples", links)
    return Content(plan, None if plan.rows else "no column of this test plan is known to hold a value", links)

"""The lab's test plans, from the share and uploaded, each read with the choices that people made for it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import Protocol

from sqlalchemy.orm import defer
from sqlmodel import Session, col, select

from importers.errors import LabsysError
from importers.options import DateOrder
from labsys.settings import Settings
from labsys.sheet.plan import SAMPLE, Choice, Plan, Row, Worksheet, read_plan, read_worksheets
from labsys.sheet.plan.names import core
from storage import codec
from storage.layout import Layout
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.plans import PlanRecord

Columns = Mapping[str, Sequence[str]]
"""The key and the unit that were chosen for each heading."""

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
    files = session.exec(select(ShareFile).where(ShareFile.purpose == "plan", IN_FORCE)).all()
    of_share = {record.name: record for record in records if record.sha256 is None}
    present = {file.path for file in files if file.missing_since is None}
    orphaned = [record.columns for path, record in reversed(of_share.items()) if record.columns and path not in present]
    order, plans = lab.settings.reading.options().date_order, []
    for record in records:
        if record.sha256:
            reading = _Reading(record.sha256, order, record.columns, record.links)
            content = reading.content(partial(_uploaded, record))
            plans.append(LabPlan(record.name, content, reading.stamp, record.at.timestamp(), None, record))
    for file in files:
        own = of_share.get(file.path)
        reading = _Reading(file.sha256, order, own.columns if own else {}, own.links if own else {}, orphaned)
        content = reading.content(partial(read_worksheets, lab.layout.original(file.sha256)))
        plans.append(LabPlan(file.path, content, reading.stamp, file.mtime_ns / 1e9, file, own))
    return sorted(plans, key=lambda plan: (-plan.saved, plan.name))


def _uploaded(record: PlanRecord) -> list[Worksheet]:
    return [Worksheet(*each) for each in record.worksheets]


@dataclass(frozen=True)
class _Reading:
    """All that a plan's content follows from."""

    sha256: str
    date_order: DateOrder | None
    columns: Columns
    links: Mapping[str, str]
    orphaned: Sequence[Columns] = ()
    """The choices for plans that have left the share. One that was only renamed still has all of those columns."""

    @cached_property
    def stamp(self) -> str:
        return codec.digest(self)

    def content(self, load: Callable[[], list[Worksheet]]) -> Content:
        if (content := _contents.get(self.stamp)) is None:
            try:
                content = self._read(load())
            except LabsysError as error:
                content = Content(Plan([], []), str(error))
            except OSError as error:
                return Content(Plan([], []), f"its copy in the archive cannot be opened ({error.strerror})")
            if len(_contents) >= _MOST_REMEMBERED:
                _contents.clear()
            _contents[self.stamp] = content
        return content

    def _read(self, worksheets: Sequence[Worksheet]) -> Content:
        plan = read_plan(worksheets, {}, self.date_order)
        headings = {column.heading for column in plan.columns}
        inherited = [columns for columns in self.orphaned if columns.keys() <= headings]
        if chosen := self.columns or (inherited[0] if inherited else {}):
            choices = {heading: Choice(*choice) for heading, choice in chosen.items()}
            plan = read_plan(worksheets, choices, self.date_order)
        if not any(column.key == SAMPLE for column in plan.columns):
            return Content(plan, "no column of this test plan is known to name the samples", self.links)
        return Content(plan, None if plan.rows else "no column of this test plan is known to hold a value", self.links)

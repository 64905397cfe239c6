"""Uploading a test plan, seeing what was made of it, and matching its columns and names."""

import difflib
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from sqlmodel import Session, col, or_, select

from importers.errors import LabsysError
from labsys.operations.editing import EditRefused, person_name
from labsys.sheet.keys import key_named
from labsys.sheet.plan import SUFFIXES, Choice, Row, read_worksheets
from labsys.sheet.plan.headings import IGNORED, WORKED_OUT, unit_in
from labsys.sheet.plan.names import core
from labsys.workspace.context import LabContext
from labsys.workspace.sheets.following import follow_changes
from labsys.workspace.sheets.planned import Candidate, rows_for
from labsys.workspace.sheets.plans import LabPlan, lab_plans
from storage.durable import scratch_file
from storage.history.audit import record_action
from storage.samples import UnknownSample, find_sample, mark_changed
from storage.share_files import IN_FORCE, PRESENT, files_of
from storage.tables.columns import now
from storage.tables.files import ShareFile
from storage.tables.plans import PlanRecord
from storage.tables.samples import Sample

_MOST_OFFERED = 50
_MOST_COMPARED = 2000


class UnknownPlan(UnknownSample):
    """The lab has no test plan of that name."""


@dataclass(frozen=True)
class MatchedRow:
    row: Row
    samples: list[str]
    """Those that get its values."""
    suggestion: str | None = None
    """For a row that no sample gets, a sample with a similar name."""


def plans(context: LabContext) -> list[LabPlan]:
    """Those on the share and those uploaded, newest first."""
    with context.catalogue.reading() as session:
        return [plan for plan in lab_plans(session, context) if plan.missing_since is None]


def unused_tables(context: LabContext) -> list[str]:
    """The paths of workbooks and text tables that are no measurements, and may be plans that were not recognised."""
    is_table = or_(*(col(ShareFile.path).ilike(f"%{suffix}") for suffix in SUFFIXES))
    unused = or_(col(ShareFile.state) == "refused", col(ShareFile.sample_id).is_(None))
    chosen = select(ShareFile.path).where(is_table, unused, col(ShareFile.purpose).is_(None), IN_FORCE, PRESENT)
    with context.catalogue.reading() as session:
        return list(session.exec(chosen.order_by(col(ShareFile.path)).limit(_MOST_OFFERED)))


def plan_and_rows(context: LabContext, name: str, uploaded: bool | None, most: int) -> tuple[LabPlan, list[MatchedRow]]:
    """At most so many rows, those that no sample gets first."""
    with context.catalogue.reading() as session:
        plan = _find(session, context, name, uploaded)
        by_core = defaultdict(list)
        for number, sample in session.exec(
            select(Sample.id, Sample.name).where(col(Sample.record_key).is_not(None) | ~col(Sample.current))
        ):
            by_core[core(sample)].append((number, sample))

        def cores(row: Row) -> set[str]:
            return {core(each) for each in plan.content.names_of(row)} & by_core.keys()

        rows = sorted(plan.content.plan.rows, key=lambda row: bool(cores(row)))[:most]
        takers = defaultdict(list)
        for shared in {each for row in rows for each in cores(row)}:
            candidates = [Candidate(sample, files_of(session, number)) for number, sample in by_core[shared]]
            for one in candidates:
                rivals = [other for other in candidates if other is not one and other.files]
                for row in rows_for(session, plan, one, rivals)[0]:
                    takers[id(row)].append(one.name)
        spare = [sample for each, named in by_core.items() if each not in plan.content.by_core for _, sample in named]
        matched = [_matched(row, takers[id(row)], spare[-_MOST_COMPARED:]) for row in rows]
        return plan, sorted(matched, key=lambda each: bool(each.samples))


def upload_plan(context: LabContext, file_name: str, content: bytes, author: str) -> str:
    """Returns its name. It takes the place of an earlier upload of that name, whose choices it keeps."""
    name = PureWindowsPath(file_name).name.strip()
    if not 0 < len(name) <= 200 or not name.isprintable() or not content:
        raise EditRefused("Choose a workbook or a CSV file")
    context.layout.staging.mkdir(exist_ok=True)
    with scratch_file(context.layout.staging) as scratch:
        scratch.write_bytes(content)
        try:
            worksheets = read_worksheets(scratch)
        except LabsysError as error:
            raise EditRefused(f"{name}: {error}") from None
    sha256 = hashlib.sha256(content).hexdigest()
    with _changing(context, author, "upload plan", {"plan": name, "sha256": sha256}) as session:
        earlier = select(PlanRecord).where(PlanRecord.name == name, col(PlanRecord.sha256).is_not(None))
        record = session.exec(earlier).first() or PlanRecord(name=name)
        record.sha256, record.worksheets, record.in_use, record.at = sha256, worksheets, True, now()
        session.add(record)
    return name


def take_as_plan(context: LabContext, path: str, author: str) -> None:
    """For a table on the share that was not recognised as a plan."""
    with _changing(context, author, "take as plan", {"plan": path}) as session:
        files = session.exec(select(ShareFile).where(ShareFile.path == path, IN_FORCE, PRESENT)).all()
        if not files or not path.casefold().endswith(SUFFIXES):
            raise UnknownPlan(f"There is no workbook or CSV file {path!r} on the share")
        for file in files:
            mark_changed(session, Sample.id == file.sample_id)
            file.purpose, file.sample_id, file.counts = "plan", None, False


def match_plan(
    context: LabContext,
    name: str,
    uploaded: bool,
    author: str,
    *,
    columns: Mapping[str, Choice] | None = None,
    links: Mapping[str, str] | None = None,
    in_use: bool | None = None,
) -> None:
    """`columns` are by heading, and `links` give the sample for a name in the plan; an empty one takes a link away."""
    chosen = {heading: list(_checked(heading, choice)) for heading, choice in (columns or {}).items()}
    details = {"plan": name, "columns": chosen, "links": dict(links or {}), "in_use": in_use}
    with _changing(context, author, "match plan", details) as session:
        record = _find(session, context, name, uploaded).record or PlanRecord(name=name)
        linked = {row: find_sample(session, sample).name if sample else "" for row, sample in (links or {}).items()}
        record.columns = chosen or record.columns
        record.links = {row: sample for row, sample in (record.links | linked).items() if sample}
        record.in_use = record.in_use if in_use is None else in_use
        session.add(record)


@contextmanager
def _changing(context: LabContext, author: str, action: str, details: dict[str, Any]) -> Iterator[Session]:
    with context.catalogue.writing() as session:
        record_action(session, person_name(author), action, None, details)
        yield session
        session.flush()
        follow_changes(session, context)


def _find(session: Session, context: LabContext, name: str, uploaded: bool | None) -> LabPlan:
    """With `uploaded` None, one on the share comes before an upload of the same name."""
    present = (plan for plan in lab_plans(session, context) if plan.missing_since is None)
    named = (plan for plan in present if plan.name == name and uploaded in (None, plan.file is None))
    plan = min(named, key=lambda plan: plan.file is None, default=None)
    if plan is None:
        raise UnknownPlan(f"There is no test plan {name!r}. It may have been renamed or deleted")
    return plan


def _matched(row: Row, samples: list[str], spare: Sequence[str]) -> MatchedRow:
    close = [] if samples else difflib.get_close_matches(row.name[:80], spare, n=1)
    return MatchedRow(row, samples, close[0] if close else None)


def _checked(heading: str, choice: Choice) -> Choice:
    if choice.key != IGNORED and choice.key not in WORKED_OUT and key_named(choice.key) is None:
        raise EditRefused(f"{choice.key!r} is not a key of the sheet")
    unit = unit_in(choice.unit) if choice.unit.strip() else ""
    if unit is None:
        raise EditRefused(f"Column “{heading}”: {choice.unit[:40]!r} is not a unit that labsys knows")
    return Choice(choice.key, unit)

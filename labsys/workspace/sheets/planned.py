"""The rows of the test plans that are meant for one sample."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sqlmodel import Session, col, select

from importers.findings import Finding
from labsys.sheet.plan import Row
from labsys.sheet.plan.names import core, likeness, spelt_alike
from labsys.sheet.ranking import Layer
from labsys.sheet.salvage import nested, salvage
from labsys.toml_files import TomlError
from labsys.workspace.sheets.doubts import BEAR_ON_RESULTS
from labsys.workspace.sheets.plans import LabPlan
from labsys.workspace.sheets.typed_files import still_counts
from storage.share_files import IN_FORCE, files_of
from storage.tables.files import ShareFile
from storage.tables.samples import Sample
from storage.vocabulary.attachments import attachment_kind
from storage.vocabulary.origins import Origin

_MOST_RIVALS = 50


@dataclass(frozen=True)
class Candidate:
    """A sample that a row may be meant for."""

    name: str
    files: Sequence[ShareFile]

    @cached_property
    def folders(self) -> frozenset[str]:
        return frozenset(spelt_alike(folder) for file in self.files for folder in file.path.split("/")[:-1])

    def is_below(self, folder: str) -> bool:
        return any(file.path.startswith(folder) for file in self.files)

    def fit(self, plan: LabPlan, row: Row) -> tuple[bool, int, int]:
        """A row that names the sample's year or project, as its folders do, is the better fit."""
        shared = {spelt_alike(cell) for cell in row.cells if cell and core(cell) != core(self.name)} & self.folders
        alike = max(likeness(name, self.name) for name in plan.content.names_of(row))
        return self.is_below(plan.folder) or not plan.folder, len(shared), alike


@dataclass
class Planned:
    """What one plan gives a sample."""

    plan: LabPlan
    layer: Layer
    doubts: dict[str, str] = field(default_factory=dict)
    """By dotted key, why a value does not count."""

    def findings(self, settled: Collection[str]) -> Iterator[Finding]:
        """`settled` are the keys that a higher origin gives."""
        for key, why in self.doubts.items():
            if not any(each == key or each.startswith(f"{key}.") for each in settled):
                message = f"A value in the test plan {self.plan.name} does not count: {why}."
                is_minor = not key.startswith(BEAR_ON_RESULTS)
                yield Finding("plan-value-refused", "warning", message, (key,), (self.plan.name,), optional=is_minor)


def planned_for(session: Session, plans: Sequence[LabPlan], sample: Candidate) -> tuple[list[Planned], list[Finding]]:
    """The plan nearest to the sample's files comes first, and of those equally near the newest."""
    found, findings = [], []
    listing = [
        plan
        for plan in plans
        if plan.in_use and core(sample.name) in plan.content.by_core and still_counts(plan.missing_since, sample.files)
    ]
    rivals = namesakes(session, sample.name) if listing else []
    for plan in sorted(listing, key=lambda plan: -plan.folder.count("/") if sample.is_below(plan.folder) else 0):
        rows, contested = rows_for(session, plan, sample, rivals)
        if rows:
            found.append(_planned(plan, rows))
        elif contested:
            message = (
                f"The row {contested[0].name!r} of the test plan {plan.name} fits several samples, so none gets it."
            )
            findings.append(Finding("plan-row-unclear", "warning", message, paths=(plan.name,)))
    return found, findings


def rows_for(
    session: Session, plan: LabPlan, sample: Candidate, rivals: Sequence[Candidate]
) -> tuple[list[Row], list[Row]]:
    """The sample's own rows, and those that fit another sample just as well."""
    if sample.files and not sample.is_below(_reach(session, plan, sample)):
        return [], []
    own: list[Row] = []
    contested: list[Row] = []
    rows = plan.content.by_core.get(core(sample.name), ())
    closest = max((sample.fit(plan, row)[2] for row in rows), default=0)
    for row in rows:
        fit = sample.fit(plan, row)
        best = max((rival.fit(plan, row) for rival in rivals), default=(False, -1, 0))
        # A plan that lists both B1 and B01 means two samples.
        if fit[2] == closest and fit >= best:
            (own if fit > best else contested).append(row)
    if len(own) > 1 and _conflicts(own):
        most = max(sample.fit(plan, row) for row in own)
        own = [row for row in own if sample.fit(plan, row) == most]
    return own, contested


def namesakes(session: Session, name: str) -> list[Candidate]:
    """The other samples with files whose names have the same core."""
    digits = max(re.findall(r"[0-9]+", core(name)), key=len, default="")
    others = session.exec(select(Sample.id, Sample.name).where(col(Sample.name).contains(digits), Sample.name != name))
    alike = [(number, other) for number, other in others if core(other) == core(name)][:_MOST_RIVALS]
    return [Candidate(other, files) for number, other in alike if (files := files_of(session, number))]


def _reach(session: Session, plan: LabPlan, sample: Candidate) -> str:
    """A plan is for its own folder. One in a folder without measurements, such as `Plans`, is for the folder above."""
    folder = plan.folder
    while folder and not sample.is_below(folder):
        beside = col(ShareFile.path).startswith(folder, autoescape=True), col(ShareFile.sample_id).is_not(None)
        paths = session.exec(select(ShareFile.path).where(*beside, IN_FORCE, ShareFile.state != "refused").limit(200))
        if not all(map(attachment_kind, paths)):
            break
        folder = folder[: folder.rfind("/", 0, -1) + 1]
    return folder


def _conflicts(rows: Sequence[Row]) -> dict[str, list[str]]:
    """By key, the different values that the rows give."""
    texts = defaultdict(list)
    for row in rows:
        for key, text in row.values.items():
            texts[key].append(text)
    several = {key: list(dict.fromkeys(given))[:20] for key, given in texts.items() if len(set(given)) > 1}
    return {key: given for key, given in several.items() if key != "notes" and _differ(key, given)}


def _differ(key: str, texts: Sequence[str]) -> bool:
    first, *others = (Layer(salvage(nested({key: text}), "").sheet, "").values().get(key) for text in texts)
    return first is None or any(other is None or first.value != other.value for other in others)


def _planned(plan: LabPlan, rows: Sequence[Row]) -> Planned:
    values = {key: text for row in reversed(rows) for key, text in row.values.items()}
    doubts = {key: why for row in rows for key, why in row.doubts.items()}
    for key, texts in _conflicts(rows).items():
        if not key.startswith(("tested", "operator", "description")):
            doubts[key] = f"its rows for {rows[0].name} give {key} as {' and as '.join(texts[:3])}"
    table = nested({key: text for key, text in values.items() if key not in doubts})
    table["checkpoints"] = _checkpoints(rows)
    source = Origin.PLAN.detailed(plan.name)
    try:
        content = salvage(table, "")
    except TomlError as error:
        return Planned(plan, Layer(salvage({}, "").sheet, source), {"checkpoints": str(error).removeprefix(": ")})
    doubts |= {mistake.key: mistake.cause for mistake in content.mistakes}
    return Planned(plan, Layer(content.sheet, source, withheld=doubts.keys() - {"checkpoints"}), doubts)


def _checkpoints(rows: Sequence[Row]) -> list[dict[str, object]]:
    """Rows at one distance are repeats."""
    joined: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for name, repeats in row.checkpoint.items():
            if name != "distance":
                joined[row.checkpoint.get("distance")][name] += repeats
    return [{"distance": distance, **measures} for distance, measures in joined.items()]

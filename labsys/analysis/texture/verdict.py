"""How many measurements a sample has, how many it needs, and what to measure next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.wording import counted, length, rounded
from labsys.texture import counts
from labsys.undefined import TooCoarse, TooShortAlongLay, Undefined
from storage.results import Cell, Column, Table

DEFAULT_GAMMA = 2.0
GAMMAS = np.arange(251) / 50
"""The levels, in Sq, at which a result keeps its material volume, so that it can be restated for a model's γ."""

Lack = Literal["points", "length", "length_along_lay"]
_REMEDIES: dict[Lack | None, str] = {
    "points": "with a finer spacing",
    "length": "over a greater length",
    "length_along_lay": "over a greater length along the lay",
    None: "over a greater length, or with a finer spacing",
}

_COLUMNS = (
    Column("parameter", "Parameter"),
    Column("counted_in", "Counted in"),
    Column("has", "Has"),
    Column("needs", "Needs"),
    Column("enough", "Enough"),
)


@dataclass(frozen=True)
class Coverage:
    """What the counts need to know of one scan. Lengths in µm; what is unknown or does not apply is None."""

    area: float | None
    across: float
    """The length across the lay."""
    along: float | None
    aspect: float | None = None
    crossings_across: float | None = None
    """Of the mean line, per µm."""
    crossings_along: float | None = None
    profiles_across: float | None = None
    """How many independent profiles the scan is worth."""
    profiles_along: float | None = None
    obstacle: str | None = None
    """Why a count cannot be worked out."""
    lacks: Lack | None = None
    """What a scan would need more of to remove that obstacle."""


def lack_behind(error: Undefined) -> Lack:
    if isinstance(error, TooCoarse):
        return "points"
    return "length_along_lay" if isinstance(error, TooShortAlongLay) else "length"


def scans_needed(name: str, scan: Coverage, gamma: float, error: float, confidence: float) -> int:
    """`n_Sa` and `n_Vm` in scans like this one; `n_RSm1` and `n_RSm2` in independent profiles of its length."""
    extent, crossings = (scan.along, scan.crossings_along) if name == "n_RSm2" else (scan.across, scan.crossings_across)
    if not crossings or not extent:
        raise Undefined(scan.obstacle or "the profile does not cross its mean line")
    alpha = counts.alpha(crossings, 1)
    if name in ("n_RSm1", "n_RSm2"):
        return math.ceil(counts.profiles_for_rsm(extent, alpha, error, confidence))
    if not scan.area or not scan.aspect:
        raise Undefined(scan.obstacle or "it needs an areal scan")
    if name == "n_Sa":
        return math.ceil(counts.scans_for_sa(scan.area, scan.aspect, alpha, error, confidence))
    return math.ceil(counts.scans_for_vm(scan.area, scan.aspect, alpha, gamma, error, confidence))


@dataclass(frozen=True)
class Count:
    parameter: str
    counted_in: str
    has: int
    needs: int | None
    scans_short: int
    """Further scans of the same size that would meet the count."""
    reason: str | None = None

    @property
    def enough(self) -> bool:
        return self.needs is not None and self.has >= self.needs


@dataclass(frozen=True)
class Verdict:
    counts: tuple[Count, ...]
    enough: bool
    table: Table
    finding: Finding


def judge(scans: Sequence[Coverage], gamma: float, error: float, confidence: float) -> Verdict:
    """Areal scans are judged if there are any, else the profiles. Vm does not decide, as its expected value serves."""
    areas = [scan for scan in scans if scan.area]
    judged = areas or scans
    names = ("Sa", "RSm1", "RSm2", "Vm") if areas else ("RSm1",) if scans else ()
    rows = tuple(_count(name, judged, gamma, error, confidence) for name in names)
    deciding = [row for row in rows if row.parameter != "Vm"]
    enough = bool(deciding) and all(row.enough for row in deciding)
    target = f"±{rounded(100 * error)} % at {rounded(100 * confidence)} % confidence"
    if enough:
        finding = Finding("measurements-enough", "info", _enough(rows, judged, target))
    else:
        message, advice = _short(deciding, judged, target)
        finding = Finding("measurements-short", "warning", message, advice=advice)
    cells: list[dict[str, Cell]] = [{column.key: getattr(row, column.key) for column in _COLUMNS} for row in rows]
    note = f"For {target}." + (f" Vm is the material above {rounded(gamma)}·Sq." if areas else "")
    return Verdict(rows, enough, Table("Number of measurements", _COLUMNS, tuple(cells), note), finding)


def _count(name: str, scans: Sequence[Coverage], gamma: float, error: float, confidence: float) -> Count:
    """Scans may differ in size: each meets its own share of the need."""
    by_profile = name.startswith("RSm")
    counted_in = "independent profiles" if by_profile else "scans"
    supplied, met, reason = [], 0.0, None
    for scan in scans:
        try:
            needed = scans_needed(f"n_{name}", scan, gamma, error, confidence)
        except Undefined as error_:
            reason = str(error_)
            continue
        supply = {"RSm1": scan.profiles_across, "RSm2": scan.profiles_along}.get(name) or 1
        supplied.append(math.floor(supply))
        met += supplied[-1] / needed
    if not supplied:
        return Count(name, counted_in, 0 if by_profile else len(scans), None, 0, reason)
    has = sum(supplied)
    needs = math.ceil(has / met - 1e-9)
    return Count(name, counted_in, has, needs, max(0, math.ceil((needs - has) * len(supplied) / has)))


def _described(scans: Sequence[Coverage]) -> str:
    return counted(len(scans), "scan" if scans[0].area else "profile")


def _enough(rows: Sequence[Count], scans: Sequence[Coverage], target: str) -> str:
    start = f"{_described(scans)} {'is' if len(scans) == 1 else 'are'} enough for"
    if not scans[0].area:
        return f"{start} RSm to {target}. Str and the spacing along the lay would need an areal scan."
    volume = rows[-1]
    if volume.enough:
        return f"{start} Sa, RSm1, RSm2 and the material volume to {target}."
    return (
        f"{start} Sa, RSm1 and RSm2 to {target}. A measured material volume would need "
        f"{counted(volume.needs or 0, 'scan')}, so the volume expected from Sq stands in for it."
    )


def _short(rows: Sequence[Count], scans: Sequence[Coverage], target: str) -> tuple[str, str]:
    """What is lacking, and what to measure."""
    if not scans:
        return "No heights could be evaluated, so the number of measurements cannot be judged.", "Scan the surface."
    last = scans[-1]
    if unknown := [row for row in rows if row.needs is None]:
        reason, remedy = unknown[0].reason, _REMEDIES[last.lacks]
        return f"The number of measurements cannot be judged, because {reason}.", f"Measure again {remedy}."
    short = [row for row in rows if not row.enough]
    more = max(row.scans_short for row in short)
    names = " and ".join(row.parameter if last.area else "RSm" for row in short)
    size = f"{length(last.across)} × {length(last.along)}" if last.along else length(last.across)
    return (
        f"{_described(scans)} {'is' if len(scans) == 1 else 'are'} not enough for {names} to {target}.",
        f"Measure {counted(more, 'more scan' if last.area else 'more profile')} of {size} at other places.",
    )

"""The logs of a test that was stopped at each checkpoint, as one test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from importers.findings import Finding
from importers.measurements import Floats, TimeUnit
from labsys.analysis.friction.clockless import without_seconds
from labsys.analysis.friction.conditions import AGREEMENT, CONDITION_UNITS
from labsys.analysis.friction.curve import POINTS, Curve
from labsys.analysis.friction.depth import joined_depth
from labsys.analysis.friction.verdict import NO_DISTANCE, judge
from storage.results import Quantity, Result

_NEAR = 0.02


@dataclass(frozen=True, eq=False)
class _Piece:
    """A log in its place in the test. `share` is the part of it that no earlier log holds."""

    result: Result
    curve: Curve
    share: float
    end_time: float
    end_distance: float


def join_friction(results: Sequence[Result]) -> Result:
    """Join results of `analyse_friction`, given in test order. A log's counters may restart, run on or overlap."""
    usable = [result for result in results if "mu" in result.arrays]
    # Cycles cannot be added to seconds.
    found = [_time_unit(result) for result in usable]
    unit: TimeUnit = "s" if "s" in found or not found else found[0]
    usable = [result for result in usable if _time_unit(result) == unit]
    if len(results) == 1 or not usable:
        return results[0]
    findings: list[Finding] = []
    if len(usable) < len(results):
        message = (
            f"{len(results) - len(usable)} of the {len(results)} friction logs could not be evaluated, so the joined "
            "distance and friction work leave them out."
        )
        findings.append(Finding("friction-log-unused", "warning", message))
    pieces = _place(_without_repeats(usable, findings), findings)
    whole = Curve(*map(np.concatenate, zip(*(piece.curve.arrays().values() for piece in pieces), strict=True)))
    curve = _evenly_thinned(whole, pieces)
    breaks = [min(int(np.searchsorted(curve.time, piece.curve.time[0])), len(curve.mu) - 1) for piece in pieces[1:]]
    changing = _changing(pieces)
    verdict = judge(curve, breaks, changing, settled_at=_time_set(pieces), unit=unit)
    totals, depth = _totals(pieces), {} if changing else _depth(pieces)
    joined = Result(
        {"mu_mean": totals.pop("mu_mean"), **verdict.quantities, **totals, **dict(_conditions(pieces))},
        (*findings, *verdict.findings),
        {**verdict.method, "changing": changing or None, "logs": len(pieces)}
        | ({"depth_channel": pieces[0].result.method["depth_channel"]} if depth else {}),
        plots=verdict.plots,
        arrays=curve.arrays() | depth,
    )
    return without_seconds(joined, unit, pieces[-1].end_time)


def _time_unit(result: Result) -> TimeUnit:
    return cast(TimeUnit, result.method.get("time_unit", "s"))


def _time_set(pieces: list[_Piece]) -> float | None:
    """Where a person has put the end of running-in, on the joined clock. Of several logs with one, the last counts."""
    for piece in reversed(pieces):
        if piece.result.method.get("running_in_set") and _time_unit(piece.result) == "s":
            own = piece.result.arrays
            shift = own["clock_zero"][0] + piece.end_time - own["clock_span"][1]
            return float((piece.result.value("running_in_time") or 0) + shift)
    return None


def _depth(pieces: list[_Piece]) -> dict[str, Floats]:
    if any(piece.share < 1 - _NEAR for piece in pieces):
        return {}
    by_distance = np.isfinite(pieces[-1].end_distance)
    ends = [piece.end_distance if by_distance else piece.end_time for piece in pieces]
    return joined_depth([piece.result.arrays for piece in pieces], ends)


def _without_repeats(results: list[Result], findings: list[Finding]) -> list[Result]:
    """A log exported again after more sliding opens with the very same rows; the longer one is kept."""
    kept: list[Result] = []
    for result in results:
        twin = next((index for index, other in enumerate(kept) if _same_recording(other, result)), None)
        if twin is None:
            kept.append(result)
        else:
            kept[twin] = max(kept[twin], result, key=lambda log: log.method["rows"])
    if len(kept) < len(results):
        message = "Some friction logs repeat the rows of another from its start. Those rows are counted once."
        findings.append(Finding("friction-logs-overlap", "info", message))
    return kept


def _same_recording(one: Result, other: Result) -> bool:
    opening = one.arrays["opening"]
    return bool(
        np.ptp(opening) > 0
        and np.array_equal(opening, other.arrays["opening"])
        and one.arrays["clock_span"][0] == other.arrays["clock_span"][0]
    )


def _place(results: list[Result], findings: list[Finding]) -> list[_Piece]:
    first = results[0].arrays
    end_time = first["clock_span"][1] - first["clock_zero"][0]
    pieces = [_Piece(results[0], Curve.from_arrays(first), 1.0, end_time, first["distance_span"][1])]
    for result in results[1:]:
        before = pieces[-1]
        piece = _after(before, result)
        if piece.share < 1 - _NEAR:
            message = f"{100 * (1 - piece.share):.0f} % of a friction log repeats the one before, and is counted once."
            findings.append(Finding("friction-logs-overlap", "info", message))
        start, end = result.arrays["distance_span"]
        gap = start - before.result.arrays["distance_span"][1]
        if gap > (_NEAR + 2 / result.method["rows"]) * (end - start):
            message = f"No friction was logged for {gap:.4g} m after {before.end_distance:.4g} m of sliding."
            findings.append(Finding("friction-logs-gap", "warning", message))
        if piece.share:
            pieces.append(piece)
    return pieces


def _after(before: _Piece, result: Result) -> _Piece:
    """Time is sliding time: the stop for measuring is not counted, even where the clock ran through it."""
    own, earlier = result.arrays, before.result.arrays
    curve = Curve.from_arrays(own)
    curve = replace(curve, time=curve.time + own["clock_zero"][0])
    (clock_start, clock_end), clock_reached = own["clock_span"], earlier["clock_span"][1]
    (distance_start, distance_end), distance_reached = own["distance_span"], earlier["distance_span"][1]
    clock_runs_on = _runs_on(clock_start, clock_end, clock_reached)
    distance_runs_on = _runs_on(distance_start, distance_end, distance_reached)
    if distance_runs_on:
        curve = curve.part(curve.distance > distance_reached)
    elif clock_runs_on and clock_start >= earlier["clock_span"][0]:
        curve = curve.part(curve.time > clock_reached)
    share = float(curve.seconds.sum() / own["seconds"].sum())
    end_time = before.end_time + share * (clock_end - (clock_start if clock_runs_on else 0))
    end_distance = before.end_distance + (distance_end - distance_reached if distance_runs_on else share * distance_end)
    placed = replace(
        curve, time=curve.time + end_time - clock_end, distance=curve.distance + end_distance - distance_end
    )
    return _Piece(result, placed, share, end_time, end_distance)


def _runs_on(start: float, end: float, reached: float) -> bool:
    """Whether a counter went on from where the log before `reached`, and did not start again from about zero."""
    return bool(start > min(0.1 * (end - start), 0.5 * reached))


def _evenly_thinned(whole: Curve, pieces: list[_Piece]) -> Curve:
    """Bins as long as the coarsest log's, so that each stretch of the test weighs by its duration."""
    coarsest = max(float(np.median(piece.curve.seconds)) for piece in pieces)
    return whole.thinned(min(max(round(whole.seconds.sum() / coarsest), 100), POINTS))


def _changing(pieces: list[_Piece]) -> str:
    names = []
    for name in ("load", "speed", "slide-roll ratio"):
        values = [value for piece in pieces if (value := piece.result.value(name))]
        within = any(name in (piece.result.method["changing"] or "") for piece in pieces)
        if within or (values and max(values) > (1 + 3 * AGREEMENT) * min(values)):
            names.append(name)
    return " and ".join(names)


def _totals(pieces: list[_Piece]) -> dict[str, Quantity]:
    def each(name: str) -> list[float]:
        return [np.nan if (value := piece.result.value(name)) is None else value for piece in pieces]

    shares = np.array([piece.share for piece in pieces])
    rows = shares * [piece.result.method["rows"] for piece in pieces]
    distance, work = pieces[-1].end_distance, shares @ each("friction_work")
    return {
        "mu_mean": Quantity(np.average(each("mu_mean"), weights=rows)),
        "duration": Quantity(np.nansum(shares * each("duration")), "s"),
        "distance": Quantity(distance, "m") if np.isfinite(distance) else Quantity.undefined(NO_DISTANCE, "m"),
    } | ({"friction_work": Quantity(work, "J")} if np.isfinite(work) else {})


def _conditions(pieces: list[_Piece]) -> Iterator[tuple[str, Quantity]]:
    for name, unit in CONDITION_UNITS.items():
        known = [piece.result[name] for piece in pieces if piece.result.value(name)]
        values = [quantity.value for quantity in known if quantity.value]
        differ = values and max(values) > (1 + 3 * AGREEMENT) * min(values)
        if differ and name in ("load", "speed") and len(values) == len(pieces):
            seconds = [piece.curve.seconds.sum() for piece in pieces]
            yield name, Quantity(np.average(values, weights=seconds), unit, source="the mean of the logs")
        elif differ:
            yield name, Quantity.undefined(f"the logs differ, from {min(values):.4g} to {max(values):.4g} {unit}", unit)
        elif values:
            yield name, known[0]

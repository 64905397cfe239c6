"""One tribometer log as a result."""

from itertools import pairwise

import numpy as np

from importers.findings import Finding
from importers.measurements import Floats, FrictionLog
from labsys.analysis.friction.clockless import without_seconds
from labsys.analysis.friction.conditions import FrictionOptions, Rows, complete_rows, condition_quantities, varies
from labsys.analysis.friction.curve import Curve
from labsys.analysis.friction.depth import depth_arrays
from labsys.analysis.friction.preparation import prepared
from labsys.analysis.friction.sweeps import changing_conditions, rolls
from labsys.analysis.friction.verdict import NO_DISTANCE, judge, time_set, unsettled
from labsys.wear.friction import rows as select
from labsys.wear.signals import Mask, bridge
from storage.results import Cell, Column, Quantity, Reason, Result, Table, explained

VERSION = 2

_NO_LOAD = Reason.of(
    "the log holds friction force but no load", advice="add load under [test] in the sheet, or give --load"
)
_NO_RADIUS = Reason.of("the log holds a torque but no radius", advice="add track_radius under [test] in the sheet")
_MOST_STEPS_LISTED = 100
_FEWEST_STROKES = 10
_FEWEST_SECONDS = 5
_MOST_IDLE = 0.05
_STEP_COLUMNS = (
    Column("step", "Step"),
    Column("start", "Start", "s"),
    Column("load", "Load", "N"),
    Column("speed", "Speed", "m/s"),
    Column("mu_sliding", "Mean µ"),
    Column("mu_steady", "Steady µ"),
    Column("running_in_time", "Running-in", "s"),
)


def analyse_friction(log: FrictionLog, options: FrictionOptions = FrictionOptions()) -> Result:  # noqa: B008
    options = options.with_speed(log)
    log, findings = prepared(log, options)
    result = _analysed(log, options, findings)
    return without_seconds(result, log.time_unit, log.time[-1] if len(log.time) else 0)


def _analysed(log: FrictionLog, options: FrictionOptions, findings: list[Finding]) -> Result:
    rows, has_clock = complete_rows(log, options), log.time_unit == "s"
    steps = _steps(log)
    mu = np.full(len(rows.time), np.nan) if rows.mu is None else rows.mu
    strokes = len(select.strokes(mu)[0]) if select.changes_direction(mu) else 0
    # A rotating test may be reversed once or twice, but not every few seconds.
    reverses = not rolls(log) and (strokes >= _FEWEST_STROKES or (strokes and rows.time[-1] < 30 * strokes))
    reciprocating = bool(log.reciprocating or reverses or (options.stroke and not options.track_radius))
    driven = _driven(rows, mu, steps, reciprocating)
    moving = driven.copy()
    if driven.any():
        moving[driven] = select.in_contact(mu[driven], 0.05)
    quantities = _totals(rows, mu, steps)
    for name, quantity, conflict in condition_quantities(
        log, options, _mean_speed(rows, moving) if has_clock else None
    ):
        quantities[name] = quantity
        findings += [conflict] if conflict else []
    if not moving.any():
        reason = _why_no_friction(log, rows)
        findings.append(explained("no-friction", "Friction was not evaluated", reason))
        mean = quantities.pop("mu_mean", Quantity.undefined(reason))
        return Result({"mu_mean": mean} | unsettled(reason) | quantities, tuple(findings))

    first, last = np.flatnonzero(moving)[[0, -1]]
    if (idle := (driven & ~moving)[first:last].sum() / driven.sum()) > _MOST_IDLE:
        message = (
            f"{100 * idle:.0f} % of the rows show next to no friction and are left out as a pause, though the log does "
            "not say that the machine stood still. They still count in the time and the distance."
        )
        findings.append(Finding("friction-pause", "warning", message))
    used = _sliding(mu, moving, reciprocating)
    distance = np.broadcast_to(np.nan, len(mu)) if rows.distance is None else rows.distance
    full = Curve(rows.time, distance, np.abs(mu), select.row_durations(rows.time))
    curve = full.part(used).thinned()
    changing = (
        "track" if log.test is not None and np.ptp(log.test) else changing_conditions(log, rows, moving, reciprocating)
    )
    breaks = [
        int(at) for step in steps[1:] if (at := np.searchsorted(curve.time, rows.time[step.start])) < len(curve.mu)
    ]
    settled_at, doubts = time_set(curve, options.running_in, options.running_in_time if has_clock else None)
    findings += doubts
    too_short = _too_short(rows, strokes if reciprocating else 0) if has_clock else ""
    verdict = judge(curve, breaks, changing, too_short, settled_at, log.time_unit)
    depth_channel, depth = (None, {}) if changing else depth_arrays(log, rows, moving)
    listed = 1 < len(steps) <= _MOST_STEPS_LISTED
    return Result(
        {"mu_mean": quantities.pop("mu_mean"), **verdict.quantities, **quantities},
        (*findings, *verdict.findings),
        {**verdict.method, "reciprocating": reciprocating, "changing": changing or None}
        | {"rows": len(mu), "rows_used": int(used.sum())}
        | ({"depth_channel": depth_channel} if depth_channel else {}),
        tables={"steps": _step_table(rows, full, used, _numbered(log, steps), bool(changing))} if listed else {},
        plots=verdict.plots,
        arrays=curve.arrays()
        | depth
        | {
            "clock_span": rows.time[[0, -1]] + rows.clock_zero,
            "clock_zero": np.array([rows.clock_zero]),
            "distance_span": distance[[0, -1]],
            "opening": mu[moving][:32],
        },
    )


def _why_no_friction(log: FrictionLog, rows: Rows) -> str:
    if rows.mu is None and log.friction_force is None and log.torque is not None:
        return _NO_RADIUS
    needs_load = rows.mu is None and log.friction_force is not None and rows.load is None
    return _NO_LOAD if needs_load else "the log holds no rows of sliding friction"


def _numbered(log: FrictionLog, steps: list[slice]) -> dict[int, slice]:
    """By their numbers in the log, of which static steps were left out."""
    return {1 if log.step is None else int(log.step[step.start]) + 1: step for step in steps}


def _steps(log: FrictionLog) -> list[slice]:
    changes = [] if log.step is None else (np.flatnonzero(np.diff(log.step)) + 1).tolist()
    return [slice(start, stop) for start, stop in pairwise([0, *changes, len(log.time)]) if stop > start]


def _driven(rows: Rows, mu: Floats, steps: list[slice], reciprocating: bool) -> Mask:
    """Rows in which, as far as the log says, the loaded counterbody slides at its working speed."""
    moving = np.isfinite(mu)
    if not moving.any():
        return moving
    if rows.load is not None:
        moving &= select.running(rows.load, 0.05)
    if rows.pace is not None:
        moving &= select.running(rows.pace, 0.02)
        for step in steps if not reciprocating and len(steps) <= _MOST_STEPS_LISTED else ():
            moving[step] &= select.spun_up(rows.pace[step])
    if rows.distance is not None and rows.distance[-1] != rows.distance[0] and not _pace_varies(rows):
        moving &= select.advancing(rows.distance)
    return moving


def _pace_varies(rows: Rows) -> bool:
    return rows.pace is not None and varies(rows.pace)


def _sliding(mu: Floats, moving: Mask, reciprocating: bool) -> Mask:
    used = moving.copy()
    if reciprocating:
        used[used] = select.mid_stroke(mu[used])
    used[used] = ~select.spikes(np.abs(mu[used]))
    return used


def _too_short(rows: Rows, strokes: int) -> str:
    if 0 < strokes < _FEWEST_STROKES:
        return f"the log holds only {strokes} strokes"
    return f"the log lasts only {rows.time[-1]:.2g} s" if 0 < rows.time[-1] < _FEWEST_SECONDS else ""


def _totals(rows: Rows, mu: Floats, steps: list[slice]) -> dict[str, Quantity]:
    totals = {"duration": Quantity(sum(rows.time[step][-1] - rows.time[step][0] for step in steps), "s")}
    if np.isfinite(mu).any():
        totals["mu_mean"] = Quantity(float(np.nanmean(np.abs(mu))))
    if rows.distance is None:
        return totals | {"distance": Quantity.undefined(NO_DISTANCE, "m")}
    totals["distance"] = Quantity(rows.distance[-1], "m")
    if rows.load is not None and np.isfinite(force := np.abs(mu) * rows.load).any():
        # A first row a little way into the test stands for the sliding before it.
        origin = 0.0 if rows.distance[0] <= 0.01 * rows.distance[-1] else rows.distance[0]
        slid = np.diff(np.maximum.accumulate(rows.distance), prepend=origin)
        totals["friction_work"] = Quantity(float(bridge(force) @ slid), "J")
    return totals


def _mean_speed(rows: Rows, moving: Mask) -> float | None:
    if rows.distance is None:
        return None
    counted = moving[1:] & (np.diff(rows.time) <= 2 * select.row_durations(rows.time)[1:].max(initial=0))
    seconds = np.diff(rows.time)[counted].sum()
    return float(np.diff(rows.distance)[counted].sum() / seconds) if seconds > 0 else None


def _step_table(rows: Rows, full: Curve, used: Mask, steps: dict[int, slice], apart: bool) -> Table:
    """Steps are judged `apart` where they do not continue one test."""
    table: list[dict[str, Cell]] = []
    for number, step in steps.items():
        if not used[step].any():
            continue
        curve, start = full.part(step).part(used[step]).thinned(), float(rows.time[step.start])
        verdict = judge(curve) if apart else Result()
        settled, seconds = verdict.value("running_in_time"), float(curve.time[-1] - curve.time[0])
        table.append(
            {
                "step": number,
                "start": start,
                "load": None if rows.load is None else select.typical(rows.load[step]),
                "speed": float(np.ptp(curve.distance)) / seconds if curve.has_distance and seconds else None,
                "mu_sliding": curve.mean(),
                "mu_steady": verdict.value("mu_steady"),
                "running_in_time": None if settled is None else settled - start,
            }
        )
    if not apart:
        columns = _STEP_COLUMNS[:-2]
        return Table(
            "Steps of the test", columns, tuple({column.key: row[column.key] for column in columns} for row in table)
        )
    note = "Each step is judged on its own. Steady friction and running-in are empty where a step does not settle."
    return Table("Steps of the test", _STEP_COLUMNS, tuple(table), note)

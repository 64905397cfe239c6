"""A sample's friction logs as one test, where they are one."""

from collections.abc import Sequence
from itertools import accumulate
from math import isclose

from importers.findings import Finding
from labsys.analysis.friction import join_friction
from labsys.analysis.friction.conditions import AGREEMENT, CONDITION_UNITS
from labsys.analysis.friction.continuity import Counters, continues
from labsys.analysis.sample.counted import motion_of
from labsys.analysis.sample.notes import Notes
from labsys.sheet import Sheet
from labsys.sheet.counts import Count, Motion
from storage.records import MeasurementRecord
from storage.results import Quantity, Result
from storage.vocabulary.quantities import units_of
from storage.vocabulary.roles import Role

Run = list[MeasurementRecord]
"""Logs whose counters run on from one to the next."""

_UNJOINED = "the sample's friction logs do not go on from one another"
_UNITS = units_of(("mu_mean", "mu_steady", "distance"))
_MOST_LISTED = 4
_TO_SPLIT = "To get a report for each, make each a sample on the set-up page, or give each a folder."


def joined_log(measurements: Sequence[MeasurementRecord], sheet: Sheet, notes: Notes) -> Result | None:
    """Logs that may be separate tests are not pooled. The result then holds only the conditions that they share."""
    logs = [each for each in measurements if each.role == Role.FRICTION and each.result.quantities]
    if not logs:
        return None
    runs = _runs([log for log in logs if "mu" in log.result.arrays])
    answer = sheet.test.logs
    if len(runs) > 1 and (answer == "separate" or not (answer or _are_legs(runs, measurements, sheet))):
        notes.findings.append(_question(runs, answered=bool(answer)))
        return _shared_conditions(runs)
    unusable = [log.result for log in logs if "mu" not in log.result.arrays]
    joined = join_friction([*(log.result for run in runs for log in run), *unusable])
    if all(joined is not log.result for log in logs):
        notes.findings.extend(joined.findings)
    return joined


def _runs(logs: Sequence[MeasurementRecord]) -> list[Run]:
    """In the order of their names, unless their clocks put them in a better one."""
    counters = {log: Counters.of_result(log.result, log.measured_at) for log in logs}

    def split(ordered: Sequence[MeasurementRecord]) -> list[Run]:
        runs: list[Run] = []
        for log in ordered:
            if runs and any(continues(counters[earlier], counters[log]) for earlier in runs[-1][-3:]):
                runs[-1].append(log)
            else:
                runs.append([log])
        return runs

    named = split(logs)
    timed = split(sorted(logs, key=lambda log: counters[log].clock[0])) if len(named) > 1 else named
    return timed if len(timed) == 1 else named


def _are_legs(runs: Sequence[Run], measurements: Sequence[MeasurementRecord], sheet: Sheet) -> bool:
    """A test that is stopped at each checkpoint starts its counters again. Its legs then add up to the checkpoints."""
    if len(runs) == 2 and [run[0].stage == "runin" for run in runs] == [True, False]:
        return True
    legs = [join_friction([log.result for log in run]) for run in runs]
    motion = motion_of(sheet, legs[0])
    lengths = [leg.value("distance") or leg.value("duration") or 0.0 for leg in legs]
    if not all(leg.value("distance") for leg in legs):
        # Without a speed, only times can be compared.
        ends = [each.elapsed for each in measurements if each.elapsed]
        named = [run[-1].elapsed for run in runs]
    else:
        typed = sheet.in_metres(motion)
        stated = [typed.test.total_distance, typed.test.distance, *(each.distance for each in typed.checkpoints)]
        stated += [entry.distance for entry in typed.files.values()]
        others = (_place(each, motion) for each in measurements if each.role != Role.FRICTION)
        ends = [end for end in (*stated, *others) if end]
        named = [_place(run[-1], motion) for run in runs]
    reached = list(accumulate(lengths))
    if all(name and _near(name, end) for name, end in zip(named, reached, strict=True)):
        return True
    # A log that reaches the last checkpoint by itself is a whole test.
    last = max(ends, default=0.0)
    if not last or max(lengths) > (1 - AGREEMENT) * last:
        return False
    at_checkpoints = all(any(_near(end, stop) for end in ends) for stop in reached)
    return _near(last, reached[-1]) or at_checkpoints


def _place(measurement: MeasurementRecord, motion: Motion) -> float | None:
    if measurement.cycles is not None:
        return motion.convert(Count(measurement.cycles, "cycles"))
    return measurement.distance if measurement.elapsed is None else motion.convert(Count(measurement.elapsed, "s"))


def _near(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=AGREEMENT)


def _question(runs: Sequence[Run], *, answered: bool) -> Finding:
    paths = tuple(dict.fromkeys(log.path for run in runs for log in run))
    names = ", ".join(run[0].path.rpartition("/")[2] for run in runs[:_MOST_LISTED])
    names += f" and {len(runs) - _MOST_LISTED} more" if len(runs) > _MOST_LISTED else ""
    if answered:
        message = f"The {len(runs)} friction logs ({names}) are separate tests, so they give no common result."
        return Finding("logs-separate", "info", message, advice=_TO_SPLIT)
    message = (
        f"The {len(runs)} friction logs ({names}) each start afresh, so they may be separate tests or legs of one. "
        "They are not joined, and give no common friction or distance."
    )
    advice = (
        'Say which they are, in the inbox or with logs under [test]. "one test" joins them. "separate" leaves them in '
        f"this sample, each with its own result. {_TO_SPLIT}"
    )
    return Finding("logs-unclear", "warning", message, paths=paths, advice=advice)


def _shared_conditions(runs: Sequence[Run]) -> Result:
    quantities = {name: Quantity.undefined(_UNJOINED, unit) for name, unit in _UNITS.items()}
    for name in CONDITION_UNITS:
        values = [log.result.value(name) or 0.0 for run in runs for log in run]
        if min(values) > 0 and _near(min(values), max(values)):
            quantities[name] = runs[0][0].result[name]
    return Result(quantities, method={"logs": len(runs)})

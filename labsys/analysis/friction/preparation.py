"""Makes a log one of sliding against seconds, as far as it and the sheet allow."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from importers import units
from importers.findings import Finding
from importers.measurements import Channel, Floats, FrictionLog
from importers.text.cells import key, stated_quantity
from labsys.analysis.friction.conditions import FrictionOptions, channel_in
from labsys.sheet.counts import Motion
from labsys.wear.friction.rows import changes_direction, strokes, typical
from labsys.wear.signals import Mask, bridge

_COUNTS_TURNS = ("laps", "rotaryposition", "totalrevolutions", "revolutions")
_MOST_STEPS = 1000
_FEWEST_STROKES = 4
_STROKES_MISSED = 3
"""A step that would hold this many strokes, but has no reversal, did not move."""


def prepared(log: FrictionLog, options: FrictionOptions) -> tuple[FrictionLog, list[Finding]]:
    return _without_static_steps(_in_seconds(_with_force(log, options), options))


def _with_force(log: FrictionLog, options: FrictionOptions) -> FrictionLog:
    radius = options.track_radius
    if log.torque is None or not radius or radius == log.track_radius:
        return log
    return replace(log, friction_force=log.torque / (radius * 1e-6), mu=None)


def _in_seconds(log: FrictionLog, options: FrictionOptions) -> FrictionLog:
    """Cycles need a frequency to become seconds, and a distance needs a speed."""
    if log.time_unit == "s":
        return log
    if log.time_unit == "cycle":
        own = options.track_radius or options.stroke
        length = (
            Motion(options.track_radius, options.stroke) if own else Motion(log.track_radius, log.stroke)
        ).cycle_length
        if log.distance is None and length:
            log = replace(log, distance=log.time * length)
        if (seconds := _seconds(log.time, _frequency(log, options))) is not None:
            return replace(log, time=seconds, time_unit="s")
    speed = options.speed or (log.nominal_speed if log.speed is None else log.speed)
    seconds = None if log.distance is None else _seconds(bridge(log.distance), speed)
    return log if seconds is None else replace(log, time=seconds, time_unit="s")


def _frequency(log: FrictionLog, options: FrictionOptions) -> Floats | float | None:
    if options.frequency:
        return options.frequency
    for unit, per_second in (("hz", 1), ("rpm", 1 / 60)):
        if (logged := channel_in(log, unit)) is not None:
            return logged * per_second
    stated = stated_quantity(dict(log.header), units.ROTATION, "frequency", "frequenz", "rotational speed", "speed")
    return stated and stated / 60


def _seconds(counted: Floats, rate: Floats | float | None) -> Floats | None:
    if rate is None:
        return None
    rates = np.abs(np.broadcast_to(rate, counted.shape))
    if not (usual := typical(rates)):
        return None
    advances = np.diff(np.maximum.accumulate(counted), prepend=0)
    return np.cumsum(advances / np.where(rates > 0.02 * usual, rates, usual))


def _without_static_steps(log: FrictionLog) -> tuple[FrictionLog, list[Finding]]:
    """A step that only loads the contact reads the sensor's offset as friction. Its rows and its time are taken out."""
    if log.step is None:
        return log, []
    starts = np.concatenate(([0], np.flatnonzero(np.diff(log.step)) + 1))
    if starts.size > _MOST_STEPS:
        return log, []
    static = _never_reverses(log, starts) | _never_turns(log, starts)
    if static.all() or not static.any():
        return log, []
    kept = np.repeat(~static, np.diff(starts, append=log.time.size))
    spent = np.cumsum(np.diff(log.time, prepend=log.time[0]) * ~kept)
    columns = {item.name: getattr(log, item.name) for item in fields(log)}
    shortened: dict[str, Any] = {
        name: values[kept] for name, values in columns.items() if isinstance(values, np.ndarray)
    }
    shortened["time"] = (log.time - spent)[kept]
    channels = {name: Channel(channel.values[kept], channel.unit) for name, channel in log.channels.items()}
    numbers = [str(number + 1) for number in log.step[starts[static]]]
    which = (
        f"step {numbers[0]}" if len(numbers) == 1 else f"steps {', '.join(numbers[:10])}{', …' * (len(numbers) > 10)}"
    )
    message = f"Nothing slides in {which} of the log. Those rows count neither as friction nor as time or distance."
    return replace(log, **shortened, channels=channels), [Finding("static-steps", "info", message)]


def _never_reverses(log: FrictionLog, starts: np.ndarray) -> Mask:
    """Where the force changes its sign with each stroke in other steps."""
    none = np.zeros(starts.size, bool)
    signed = next((own for own in (log.friction_force, log.mu) if own is not None and changes_direction(own)), None)
    if signed is None:
        return none
    parts, seconds = np.split(signed, starts[1:]), np.array([np.ptp(part) for part in np.split(log.time, starts[1:])])
    level = np.nanpercentile(np.abs(signed), 75)
    # Noise about zero changes its sign too.
    counts = np.array([len(strokes(part)[0]) if _swings(part, level) else 0 for part in parts])
    moving = counts >= _FEWEST_STROKES
    if not moving.any():
        return none
    weak = np.array([not np.nanmax(np.abs(part), initial=0) > 0.6 * level for part in parts])
    return np.asarray((counts == 0) & weak & (seconds > _STROKES_MISSED * np.max(seconds[moving] / counts[moving])))


def _swings(force: Floats, level: float) -> bool:
    return changes_direction(force) and bool(np.nanmax(np.abs(force)) > 0.1 * level)


def _never_turns(log: FrictionLog, starts: np.ndarray) -> Mask:
    """Where a column counts the disc's turns, and no speed is logged to tell the same row by row."""
    turns = next((channel.values for name, channel in log.channels.items() if key(name) in _COUNTS_TURNS), None)
    if turns is None or log.speed is not None or channel_in(log, "rpm") is not None:
        return np.zeros(starts.size, bool)
    moved = np.fmax.reduceat(turns, starts) - np.fmin.reduceat(turns, starts)
    rates = moved / np.maximum(np.maximum.reduceat(log.time, starts) - log.time[starts], 1e-9)
    return np.asarray((moved < 0.01) & (rates < 1e-3 * np.fmax.reduce(rates)))

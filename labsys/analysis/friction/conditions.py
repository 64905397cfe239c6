"""Load, speed and distance of a test, from the sheet and the log together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from importers.findings import Finding
from importers.measurements import Floats, FrictionLog
from labsys.sheet.counts import Motion
from labsys.wear.friction.rows import changes_direction, running, travelled, typical
from labsys.wear.signals import bridge
from storage.results import Quantity
from storage.vocabulary.origins import Origin
from storage.vocabulary.quantities import units_of

CONDITION_UNITS = units_of(("load", "speed", "track_radius", "stroke"))
AGREEMENT = 0.05


@dataclass(frozen=True)
class FrictionOptions:
    """The sheet's values, in N, m/s, µm and µm. They win over the log's header."""

    load: float | None = None
    speed: float | None = None
    track_radius: float | None = None
    stroke: float | None = None
    frequency: float | None = None
    """Turns or cycles a second. It gives the speed, with the radius or stroke from here or from the log."""
    running_in: float | None = None
    running_in_time: float | None = None
    """The end of running-in where a person has set it, in m or in s, on the log's own axes."""

    def with_speed(self, log: FrictionLog) -> "FrictionOptions":
        own = self.track_radius or self.stroke
        track = Motion(self.track_radius, self.stroke) if own else Motion(log.track_radius, log.stroke)
        if self.speed or not (self.frequency and track.cycle_length):
            return self
        return replace(self, speed=self.frequency * track.cycle_length)


@dataclass(frozen=True, eq=False)
class Rows:
    """A log's columns, completed from the sheet. `time` counts from the start of this log's sliding."""

    time: Floats
    mu: Floats | None
    load: Floats | None
    distance: Floats | None
    pace: Floats | None
    """A logged measure of speed, in any unit."""
    clock_zero: float


def complete_rows(log: FrictionLog, options: FrictionOptions) -> Rows:
    clock = bridge(log.time.astype(float)) if _column(log.time) is not None else np.zeros(len(log.time))
    # A clock that starts soon after zero was started with the test; any other is a time of day, or runs on.
    zero = 0.0 if not len(clock) or 0 <= clock[0] <= 0.1 * (clock[-1] - clock[0]) else float(clock[0])
    time = clock - zero
    load = _in_force(options.load, _column(log.load), log.nominal_load, len(time))
    mu = _column(log.mu)
    if mu is None and log.friction_force is not None and load is not None:
        mu = _column(log.friction_force / np.where(load > 0, load, np.nan))
    elif mu is not None and log.friction_force is not None and changes_direction(log.friction_force):
        # Some rigs log µ as a magnitude, and only the force tells the strokes apart.
        mu = np.copysign(mu, log.friction_force)
    distance = _column(log.distance)
    if distance is not None:
        distance = bridge(distance)
    elif len(time) and log.time_unit == "s" and (speed := _speed(log, options)) is not None:
        distance = travelled(time, speed)
    paces = (_column(log.speed), channel_in(log, "rpm"), channel_in(log, "hz"))
    return Rows(time, mu, load, distance, next((pace for pace in paces if pace is not None), None), zero)


def condition_quantities(
    log: FrictionLog, options: FrictionOptions, mean_speed: float | None
) -> Iterator[tuple[str, Quantity, Finding | None]]:
    """Each known condition, with a finding where the sheet contradicts the log."""
    load, speed = _column(log.load), _column(log.speed)
    logged_speed = _logged(log.nominal_speed, speed)
    stated = {
        "load": _logged(log.nominal_load, load),
        # A reciprocating rig states its peak speed, while wear and life need the mean.
        "speed": (mean_speed or logged_speed) if log.reciprocating else (logged_speed or mean_speed),
        "track_radius": log.track_radius,
        "stroke": log.stroke,
    }
    for name, unit in CONDITION_UNITS.items():
        typed, logged = getattr(options, name), stated[name]
        if typed:
            yield name, Quantity(typed, unit, source=Origin.ARGUMENT), _conflict(name, typed, logged)
        elif logged:
            yield name, Quantity(logged, unit, source=Origin.INSTRUMENT), None


def varies(values: Floats) -> bool:
    """Whether a load or speed moves between levels during the test, beyond its scatter."""
    levels = [level for part in np.array_split(values, min(10, len(values))) if (level := typical(part))]
    return bool(levels) and max(levels) > (1 + 3 * AGREEMENT) * min(levels)


def _logged(nominal: float | None, column: Floats | None) -> float | None:
    """The header's value, unless the column shows that it did not hold throughout."""
    return nominal if column is None or (nominal and not varies(column)) else _working_mean(column)


def _conflict(name: str, typed: float, logged: float | None) -> Finding | None:
    if not logged or abs(typed - logged) <= AGREEMENT * typed:
        return None
    unit, scale = ("mm", 1e-3) if CONDITION_UNITS[name] == "µm" else (CONDITION_UNITS[name], 1.0)
    return Finding(
        f"{name.replace('_', '-')}-disagrees",
        "warning",
        f"The {name.replace('_', ' ')} was typed as {typed * scale:.4g} {unit}, but the log gives "
        f"{logged * scale:.4g} {unit}. The typed value is used; logged friction and distance are left as they are.",
    )


def _speed(log: FrictionLog, options: FrictionOptions) -> Floats | None:
    logged = _column(log.speed)
    radius, stroke = options.track_radius or log.track_radius, options.stroke or log.stroke
    turns, cycles = channel_in(log, "rpm"), channel_in(log, "hz")
    if radius and turns is not None and (logged is None or options.track_radius):
        logged = 2 * np.pi * radius * 1e-6 * turns / 60
    elif stroke and cycles is not None and logged is None:
        logged = 2 * stroke * 1e-6 * cycles
    return _in_force(options.speed, logged, log.nominal_speed, len(log.time))


def _in_force(typed: float | None, logged: Floats | None, nominal: float | None, count: int) -> Floats | None:
    """One typed number cannot stand for a column that changes; otherwise it rescales the column, stops and all."""
    if logged is None or not typical(logged):
        value = typed or nominal
        return np.broadcast_to(float(value), count) if value else None
    magnitude = np.abs(logged)
    mean = _working_mean(logged)
    if typed and not varies(logged) and abs(typed - mean) > AGREEMENT * typed:
        return magnitude * typed / mean
    return magnitude


def _working_mean(values: Floats) -> float:
    return float(np.nanmean(np.abs(values[running(values, 0.02)])))


def _column(values: Floats | None) -> Floats | None:
    if values is None or not (known := np.isfinite(values)).any():
        return None
    return values.astype(float, copy=False) if known.all() else np.where(known, values, np.nan).astype(float)


def channel_in(log: FrictionLog, unit: str) -> Floats | None:
    columns = (_column(channel.values) for channel in log.channels.values() if channel.unit.casefold() == unit)
    return next((column for column in columns if column is not None and typical(column)), None)

"""What a measurement holds, as JSON."""

from typing import Any

import numpy as np

from importers.logs.record import serial_number, stated_record
from importers.measurements import Floats, FrictionLog, Measurement, Profile, ReportedValue, Scan, Surface


def facts(measurement: Measurement) -> dict[str, Any]:
    """Lengths in µm, time in s, distance in m, load in N. What the file does not say is None."""
    own: dict[str, Any] = {}
    if isinstance(measurement, Surface | Profile):
        own = _scan_facts(measurement)
    elif isinstance(measurement, FrictionLog):
        own = _log_facts(measurement)
    return {
        "kind": measurement.kind,
        "name": measurement.name or None,
        "measured_at": measurement.measured_at.isoformat() if measurement.measured_at else None,
        "instrument": measurement.instrument,
        "serial": serial_number(measurement.header) or None,
        **own,
        "values": [_value_facts(value) for value in measurement.reported],
    }


def _scan_facts(scan: Scan) -> dict[str, Any]:
    missing = np.isnan(scan.z)
    measured = scan.z[~missing] if missing.any() else scan.z
    return {
        "nx": scan.z.shape[-1],
        "ny": scan.z.shape[0] if isinstance(scan, Surface) else 1,
        "dx": float(scan.dx),
        "dy": float(scan.dy) if isinstance(scan, Surface) else None,
        "missing": scan.z.size - measured.size,
        "z_min": float(measured.min()) if measured.size else None,
        "z_max": float(measured.max()) if measured.size else None,
        "z_std": float(measured.std(dtype=np.float64)) if measured.size else None,
    }


def _log_facts(log: FrictionLog) -> dict[str, Any]:
    between_steps = np.diff(log.time)[np.diff(log.step) != 0] if log.step is not None else np.empty(0)
    distance, load, speed, mu = map(_known, (log.distance, log.load, log.speed, log.mu))
    return {
        "rows": log.time.size,
        "steps": between_steps.size + 1,
        "duration": float(log.time[-1] - log.time[0] - between_steps.sum()) if log.time_unit == "s" else None,
        **({"cycles": float(log.time[-1])} if log.time_unit == "cycle" else {}),
        "distance": float(distance[-1]) if distance.size else None,
        "load": float(np.median(load)) if load.size else log.nominal_load,
        "speed": float(np.median(np.abs(speed))) if speed.size else log.nominal_speed,
        "track_radius": log.track_radius,
        "stroke": log.stroke,
        "mu_mean": float(np.abs(mu).mean()) if mu.size else None,
        "record": stated_record(log),
    }


def _known(column: Floats | None) -> Floats:
    return np.empty(0) if column is None else column[~np.isnan(column)]


def _value_facts(value: ReportedValue) -> dict[str, Any]:
    extras = {"condition": value.condition, "text": value.text, "meaning": value.meaning}
    return {"name": value.name, "value": value.value, "unit": value.unit} | {k: v for k, v in extras.items() if v}

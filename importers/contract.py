"""What every reading must satisfy, whichever reader made it. The rest of labsys relies on it."""

import numpy as np

from importers.errors import CorruptFile, UnsupportedContent
from importers.measurements import FrictionLog, Profile, Reading, ResultTable, Scan, Surface

_KILOMETRE = 1e9
_FEMTOMETRE = 1e-9


def check(reading: Reading) -> None:
    if not reading.measurements:
        raise UnsupportedContent("the file holds no measurement")
    for measurement in reading:
        if isinstance(measurement, FrictionLog):
            _check_log(measurement)
        elif isinstance(measurement, ResultTable):
            if not measurement.reported:
                raise UnsupportedContent("the file holds neither points nor results")
        else:
            _check_scan(measurement)
        if not all(value.value is None or np.isfinite(value.value) for value in measurement.reported):
            raise CorruptFile("a reported value is too large to be real")


def _check_scan(scan: Scan) -> None:
    if scan.z.ndim != (2 if isinstance(scan, Surface) else 1) or scan.z.dtype.kind != "f":
        raise CorruptFile(f"the heights of a {scan.kind} came as a {scan.z.ndim}-dimensional array of {scan.z.dtype}")
    if min(scan.z.shape) < 2:
        raise UnsupportedContent(f"a {scan.kind} needs at least two points each way")
    for spacing in (scan.dx, scan.dy) if isinstance(scan, Surface) else (scan.dx,):
        if not _FEMTOMETRE < spacing < _KILOMETRE:
            raise CorruptFile(f"the point spacing is {spacing:g} µm, which cannot be")
    if isinstance(scan, Profile) and not np.isfinite(scan.x0):
        raise CorruptFile("the position of the first point is not a number")
    extreme = max(abs(np.fmin.reduce(scan.z, axis=None)), abs(np.fmax.reduce(scan.z, axis=None)))
    if np.isnan(extreme):
        raise UnsupportedContent("not one point was measured")
    if extreme > _KILOMETRE:
        raise CorruptFile(f"a height is {extreme:g} µm, which cannot be")


def _check_log(log: FrictionLog) -> None:
    if log.mu is None and log.friction_force is None and log.torque is None:
        raise UnsupportedContent("the log holds neither a friction coefficient nor a friction force")
    columns = [log.mu, log.friction_force, log.torque, log.load, log.distance, log.speed, log.step, log.test]
    columns += [channel.values for channel in log.channels.values()]
    if any(column.shape != log.time.shape or np.isinf(column).any() for column in columns if column is not None):
        raise CorruptFile("the log's columns differ in length, or hold an infinity")
    if log.time.size < 2:
        raise UnsupportedContent("the log has fewer than two rows")
    if not np.isfinite(log.time).all() or (log.time[1:] < log.time[:-1]).any():
        raise CorruptFile("the log's time is missing in places, or runs backwards")

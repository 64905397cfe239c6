"""Measurements with known results, as the pipeline hands them to the sample recipe."""

import numpy as np

from importers.findings import Finding
from labsys.analysis.sample import analyse_sample
from labsys.materials import load_library
from storage.records import MeasurementRecord
from storage.results import Quantity, Result, Table
from tests.labsys.analysis.models.sheets import merged

SHEET = {
    "specimen": {"material": "CW307G"},
    "counterbody": {"material": "102Cr6", "shape": "flat", "diameter": "2.1 mm"},
    "test": {"load": "5 N", "speed": "0.3 m/s", "track_radius": "15 mm", "running_in": "1000 m"},
    "service": {"allowable_wear": "100 um"},
}


def record(name, role, result, kind="profile", **facts):
    return MeasurementRecord(path=f"B-17/{name}", sha256=name, kind=kind, role=role, result=result, **facts)


def track(distance, wear, *, code=None, name=None, **facts):
    values = {"linear_wear": wear, "track_area": 2100 * wear, "track_width": 2100}
    findings = (Finding(code, "warning", ""),) if code else ()
    result = Result({key: Quantity(value) for key, value in values.items()}, findings)
    return record(name or f"track_{distance}m.pro", "track", result, distance=distance, **facts)


def tracks(slope=0.005, noise=0.0, seed=0, distances=range(1000, 5001, 500)):
    """5 µm of running-in wear at 1000 m. With the default slope, 100 µm is reached at 20,000 m."""
    random = np.random.default_rng(seed)
    means = {distance: 5 + slope * (distance - 1000) + random.normal(0, noise) for distance in distances}
    return [track(distance, wear + offset) for distance, wear in means.items() for offset in (-0.3, -0.1, 0.1, 0.3)]


def log(**changes):
    values = {"mu_mean": 0.17, "mu_sliding": 0.19, "mu_steady": 0.18}
    values |= {"running_in_time": 3000, "running_in_distance": 900}
    values |= {"distance": 5000, "duration": 16667, "load": 5, "speed": 0.3, "friction_work": 4750} | changes
    return record("log.txt", "friction", Result({key: Quantity(value) for key, value in values.items()}), "friction")


def table(role="results", rows=(), quantities=None, **facts):
    reported = Table("", (), tuple({"meaning": meaning, "value": value, "unit": unit} for meaning, value, unit in rows))
    return record("table.csv", role, Result(quantities or {}, tables={"reported": reported}), "results", **facts)


def analyse(measurements, *layers, base=SHEET, name="B-17", library=None, **changes):
    return analyse_sample(name, merged(base, *layers, changes), measurements, library or load_library())


def message(result, code):
    return " ".join(finding.message for finding in result.findings if finding.code == code)

"""Hand-made records, and the text of what is rendered from them."""

import io
import re
from dataclasses import fields, is_dataclass
from datetime import UTC, date, datetime

import numpy as np
from pypdf import PdfReader

from importers.findings import Finding
from reports import HouseStyle, Issue
from reports.sample import sample_document
from storage.plots import Line, Map, Plot, Points
from storage.records import MeasurementRecord, SampleRecord, SheetValue
from storage.results import Column, Quantity, Result, Table

X = np.linspace(0, 4, 30)
ISSUE = Issue(number="2026-0001", issued_on=date(2026, 3, 9), by="The approver")
RECEIVED = datetime(2026, 3, 2, 9, tzinfo=UTC)


def plot(title):
    return Plot(title, "x, mm", "Height, µm", (Line(X, np.sin(3 * X)),), f"Caption of {title}.")


def measurement(name, role, result, **labels):
    return MeasurementRecord(path=f"B-17/{name}", sha256="5a" * 32, kind="profile", role=role, result=result, **labels)


def sheet(**values):
    return tuple(SheetValue(key.replace("__", "."), value) for key, value in values.items())


def scan():
    quantities = {
        "Sa": Quantity(1.70312, "µm", 1.6412, 1.7633),
        "Sq": Quantity(2.15, "µm"),
        "Str": Quantity.undefined("the autocorrelation does not fall to 0.2"),
    }
    height_map = Plot("Height map", "x, mm", "y, mm", (Map(X, X, np.outer(X, X), "Height, µm"),))
    plots = {"height_map": height_map, "profile": plot("Profile"), "material_ratio": plot("Material ratio curve")}
    return Result(quantities, method={"level": "line", "cutoff": 800.0, "standard": "iso25178"}, plots=plots)


def single_scan(sample="B-17", file="surface.sur", **typed):
    verdict = Finding("measurements-short", "warning", "1 scan is not enough for Sa.")
    result = Result(scan().quantities, (verdict,), parts={"texture": Result(scan().quantities, (verdict,))})
    measurements = (measurement(file, "texture", scan()),)
    return SampleRecord(
        sample=sample, result=result, measurements=measurements, sheet=sheet(**typed), received_at=RECEIVED
    )


def track(distance, position):
    doubt = Finding("track-shallow", "warning", f"The track is only {distance / 200 + position / 900:.2f} µm deep.")
    result = Result(
        {"track_area": Quantity(distance + position, "µm²")}, (doubt,), plots={"cross_section": plot("Track")}
    )
    return measurement(f"track_{distance}m_{position}deg.pro", "track", result, distance=distance, position=position)


def wear_test(**parts):
    distances = range(1000, 5001, 500)
    rows = tuple({"distance": float(at), "linear_wear": at / 190} for at in distances)
    columns = (Column("distance", "Distance", "m"), Column("linear_wear", "Linear wear", "µm"))
    model = Result(
        {
            "wear_intensity": Quantity(5.7e-9),
            "life": Quantity(16.7, "h"),
            "cycles_factor": Quantity(46.3, source="implied by the thesis's example"),
        },
        method={"factors": ["cycles_factor"]},
    )
    result = Result(
        {
            **scan().quantities,
            "load": Quantity(5.0, "N", source="sample.toml"),
            "allowable_wear": Quantity(100.0, "µm", source="sample.toml"),
            "wear_intensity": Quantity(5.3312e-9, "", 5.2141e-9, 5.4483e-9),
            "life_distance": Quantity(19217.0, "m", 18822.0, 19631.0),
            "life": Quantity(17.7935, "h", 17.4278, 18.1769),
        },
        tables={"checkpoints": Table("Wear checkpoints", columns, rows)},
        plots={"wear_curve": Plot("Wear curve", "Distance, m", "Wear, µm", (Points(X, X, "Measured"),))},
        parts=parts,
        method={"wear_line": {"line": {"degrees_of_freedom": 7}}},
        models={"bulaha": model},
    )
    tracks = [track(distance, position) for distance in distances for position in (0, 90, 180, 270)]
    return SampleRecord(
        sample="B-17",
        result=result,
        measurements=(measurement("surface_runin.sur", "texture", scan(), stage="runin"), *tracks),
        sheet=sheet(customer="Example Bearings", simulated=True),
        received_at=RECEIVED,
        software={"labsys": "1.0"},
    )


def words(record, style=None, issue=None):
    """All of a report's text, without typesetting it."""
    return document_words(sample_document(record, style or HouseStyle(), issue))


def document_words(document):
    return plain(" ".join(_strings(document)))


def pages(pdf):
    return [plain(page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


def plain(text):
    return re.sub(r"\s+", " ", text)


def _strings(item):
    if isinstance(item, str):
        yield item
    elif isinstance(item, tuple):
        for member in item:
            yield from _strings(member)
    elif is_dataclass(item) and not isinstance(item, Plot):
        yield from _strings(tuple(getattr(item, field.name) for field in fields(item)))

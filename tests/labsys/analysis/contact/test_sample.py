import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from importers.measurements import Profile, Surface
from labsys.analysis.assembly import own_result
from labsys.analysis.contact.stored import SEARCHABLE
from labsys.analysis.measurement import analyse_measurement, recipe_for
from labsys.contact.pearson import Moments, pearson_type
from labsys.materials import load_library
from labsys.settings.protocol import ProtocolSettings
from labsys.sheet import FileEntry, Sheet, load_sheet
from storage.records import MeasurementRecord
from tests.labsys.analysis.contact.surfaces import liner

PAIR = {"specimen": {"material": "CW307G"}, "counterbody": {"material": "102Cr6"}, "test": {"pressure": "1 MPa"}}
ENGINE = {"bore": "80 mm", "stroke": "80 mm", "rod": "140 mm", "speed": "510 rpm", "viscosity": "20 cP"}
RINGS = [{"width": "1.75 mm", "face_radius": "18 mm", "pressure": "0.2 MPa"}]


def record(scan, stage=None, distance=None):
    result = recipe_for(scan.kind, "texture", stage, Sheet(), FileEntry(), ProtocolSettings()).run(scan)
    return MeasurementRecord(
        path="L/scan", sha256="", kind=scan.kind, role="texture", result=result, stage=stage, distance=distance
    )


@cache
def wear_test():
    repeats = (record(liner(0.4, seed), "runin") for seed in (2, 3))
    return record(liner(), "initial"), *repeats, record(liner(0, 4), distance=5000)


def sample(measurements, **sheet):
    result = own_result("L", load_sheet(sheet), measurements, load_library(), ProtocolSettings())
    json.dumps(result.to_json(), allow_nan=False)
    return result


def codes(result):
    return {finding.code for finding in result.findings}


def test_the_stored_type_is_that_of_the_reported_moments():
    stored = wear_test()[1].result
    assert set(SEARCHABLE) <= stored.quantities.keys()
    assert stored.value("pearson_type") == pearson_type(Moments(0, 1, stored.value("Ssk"), stored.value("Sku"))) == 1
    assert "pearson_type" not in analyse_measurement(liner()).quantities


def test_plain_analyse_does_not_load_contact_code():
    loaded = "[name for name in sys.modules if name.startswith('labsys') and 'contact' in name]"
    script = f"import sys, labsys.analysis.measurement; print({loaded})"
    root = Path(__file__).parents[4]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).strip() == "[]"


def test_a_sample_has_the_statistics_of_the_texture_in_force():
    result, repeats = sample(wear_test()), [each.result for each in wear_test()[1:3]]
    density = result["summit_density"]
    assert density.value == pytest.approx(np.mean([each.value("summit_density") for each in repeats]))
    assert density.low < density.value < density.high
    assert isinstance(result.value("summit_pearson_type"), int)
    assert "contact" not in result.parts


def test_the_course_follows_the_test():
    course = sample(wear_test(), test={"running_in": "1 km"}).parts["texture_course"]
    rows = course.tables["course"].rows
    assert [(row["distance"], row["scans"]) for row in rows] == [(0, 1), (1000, 2), (5000, 1)]
    assert rows[0]["height_skewness"] > rows[1]["height_skewness"] > rows[2]["height_skewness"]
    assert course.plots["heights"].x_label == "Sliding distance, m"
    assert not course.findings
    assert "texture_course" not in sample(wear_test()[1:3]).parts


def test_stages_at_different_sampling_intervals_are_flagged():
    course = sample([wear_test()[0], record(liner(dx=3), "final")]).parts["texture_course"]
    assert codes(course) == {"stages-not-comparable"}
    assert course.plots["heights"].x_label == "Stage"


def test_the_sheet_asks_for_the_section_and_its_parts():
    plain = sample(wear_test(), contact=True, **PAIR).parts["contact"]
    assert list(plain.parts) == ["distribution", "asperities"]
    asperities = plain.parts["asperities"]
    assert asperities.value("contact_modulus") == pytest.approx(1 / ((1 - 0.34**2) / 1.15e5 + (1 - 0.28**2) / 2.12e5))
    assert asperities.value("separation") < asperities.value("gaussian_separation")
    assert "asperities-plastic" in codes(asperities)

    contact = {"joint": {"load": "5 N"}, "engine": ENGINE, "rings": RINGS}
    full = sample(wear_test()[:2], contact=contact, **PAIR).parts["contact"].parts
    new, run_in = full["ring"].tables["liners"].rows
    assert run_in["asperity_power"] < new["asperity_power"]
    assert full["stiffness"]["stiffness"].reason


@pytest.mark.parametrize(
    ("contact", "said"),
    [
        ({}, "contact.surface.summit_sigma"),
        ({"engine": {"bore": "80 mm"}}, "contact.engine.stroke"),
        ({"surface": {"height_sigma": "1 um", "height_skewness": 3}}, "no continuous distribution"),
    ],
)
def test_a_section_that_cannot_be_had_says_why(contact, said):
    assert said in json.dumps(sample([], contact=contact).parts["contact"].to_json())


@pytest.mark.parametrize(
    "scan",
    [
        Surface(z=np.zeros((40, 40)), dx=1, dy=1),
        Surface(z=np.full((40, 40), np.nan), dx=1, dy=1),
        Surface(z=np.random.default_rng(0).normal(size=(2, 500)), dx=1, dy=1),
        Surface(z=np.add.outer(np.arange(50.0), np.arange(60.0)), dx=1, dy=1),
        Profile(z=np.sin(np.arange(300) / 9), dx=1),
        Profile(z=np.r_[np.arange(9.0) % 2, np.full(3000, np.nan)], dx=1),
    ],
    ids=["flat", "unmeasured", "two lines", "plane", "five peaks", "nearly empty"],
)
def test_a_scan_without_summits_gives_reasons(scan):
    stages = [record(scan, stage) for stage in ("initial", "runin")]
    result = sample(stages, contact={"joint": {"load": "5 N"}, "engine": ENGINE, "rings": RINGS}, **PAIR)
    assert result.value("summit_density") is None
    assert result.parts["contact"].parts["ring"].value("power_loss") is None

from datetime import date, datetime

import pytest

from importers.errors import LabsysError
from labsys.analysis.record.equipment import equipment_used
from labsys.settings import Settings
from labsys.sheet import load_sheet
from labsys.toml_files import validate
from storage.records import MeasurementRecord
from storage.results import Result
from tests.labs import friction_log

CALIBRATIONS = [
    {"certificate": "new", "date": date(2026, 3, 1), "due": date(2027, 3, 1), "friction": "1 %"},
    {"certificate": "old", "date": date(2025, 1, 1), "due": date(2026, 1, 1), "friction": "6 %", "coverage_factor": 3},
]


def register(*instruments):
    rigs = [{"kind": "tribometer", "calibrations": CALIBRATIONS} | each for each in instruments]
    return validate(Settings, {"equipment": rigs}, "labsys.toml").equipment


def used(instruments, sheet=None, saved=date(2026, 6, 1), path="S/log.txt", **facts):
    log = MeasurementRecord(path=path, sha256="", kind="friction", role="friction", result=Result(), **facts)
    return equipment_used(instruments, load_sheet(sheet or {}), [log], {path: saved})


@pytest.mark.parametrize(
    ("day", "certificate", "codes", "percent"),
    [
        (date(2024, 12, 31), None, ["calibration-missing"], None),
        (date(2025, 1, 1), "old", [], 4),
        (date(2026, 1, 1), "old", [], 4),
        (date(2026, 1, 2), "old", ["calibration-overdue"], 4),
        (date(2026, 3, 1), "new", [], 1),
    ],
)
def test_a_measurement_takes_the_calibration_of_its_day(day, certificate, codes, percent):
    rigs, moment = register({"name": "Rig"}), datetime(day.year, day.month, day.day, 12)
    for found in (
        used(rigs, saved=day),
        used(rigs, {"tested": day}),
        used(rigs, {"tested": date(2020, 1, 1)}, measured_at=moment),
    ):
        (row,) = found.as_result().tables["instruments"].rows
        known = found.uncertainty("friction", "friction")
        assert (row["certificate"], [finding.code for finding in found.findings]) == (certificate, codes)
        assert (known and 100 * known.relative) == (percent and pytest.approx(percent))


@pytest.mark.parametrize(
    ("evidence", "name"),
    [
        ({"facts": {"serial": "78"}}, "B"),
        ({"sheet": {"equipment": "b"}}, "B"),
        ({"path": "2026/Rig [A]/S/log.txt"}, "A"),
        ({"path": "S/LOG.DWF"}, "A"),
        ({"format": "rtec"}, "B"),
        ({}, "C"),
        ({"facts": {"serial": "99"}}, None),
    ],
)
def test_how_an_instrument_is_recognised(evidence, name):
    rigs = register(
        {"name": "A", "files": "rig [a], *.dwf"},
        {"name": "B", "serial": "78", "format": "Rtec"},
        {"name": "C", "serial": "1"},
    )
    found = used(rigs, **evidence)
    assert [each.name for each in found.instruments] == ([name] if name else [])
    assert bool(found.findings) == (name is None)


def test_two_possible_instruments_are_a_question():
    found = used(register({"name": "A"}, {"name": "B"}))
    assert not found.instruments and "A or B" in found.findings[0].message


@pytest.mark.parametrize(
    "typed",
    [{"load": "0.02"}, {"friction": "2"}, {"height": "1 % + 2 %"}, {"mass": "-1 mg"}, {"due": date(2020, 1, 1)}],
)
def test_an_unclear_calibration_is_refused(typed):
    with pytest.raises(LabsysError, match=r"labsys\.toml: equipment"):
        register({"name": "A", "calibrations": [CALIBRATIONS[0] | typed]})


def test_a_new_calibration_reaches_a_running_labs_results(bench, cli):
    bench.typeset = False
    bench.save("S/log.csv", friction_log(600))
    bench.save("S/sample.toml", "tested = 2026-06-01")
    bench.sync()
    bare = bench.show("S")
    with bench.context.layout.settings.open("a", encoding="utf-8") as settings:
        settings.write('[[equipment]]\nname = "Rig"\nkind = "tribometer"\n[[equipment.calibrations]]\n')
        settings.write('certificate = "K-1"\ndate = 2026-01-01\nfriction = "10 %"\n')
    bench.sync()
    shown = bench.show("S")
    assert "mu_steady" in bare.method["repeatability"] and "mu_steady" not in shown.method["repeatability"]
    assert shown["mu_steady"].high == pytest.approx(1.1 * bare.value("mu_steady"), rel=2e-3)
    assert shown.parts["equipment"].tables["instruments"].rows[0]["certificate"] == "K-1"
    assert cli("verify", "--recompute", "--lab", bench.lab).status == 0


@pytest.mark.parametrize(
    ("shape", "of_ball", "of_track"), [("disc", "counterbody wear", "wear"), ("ball", "wear", "counterbody wear")]
)
def test_a_typed_scar_takes_the_microscopes_certificate_and_never_borrows_the_styluss(shape, of_ball, of_track):
    def optical(name, kind, lateral):
        return {"name": name, "kind": kind, "calibrations": [{"certificate": "C", "date": day, "lateral": lateral}]}

    day = date(2026, 1, 1)
    sheet = load_sheet({"specimen": {"shape": shape}, "checkpoints": [{"distance": "9 m", "ball_scar": "0.4 mm"}]})
    scan = MeasurementRecord(path="S/track.pro", sha256="", kind="profile", role="track", result=Result())
    stylus, scope = optical("Stylus", "profilometer", "1 %"), optical("Scope", "microscope", "3 %")
    alone, both = (
        equipment_used(register(*each), sheet, [scan], {scan.path: day}) for each in ([stylus], [stylus, scope])
    )
    assert alone.uncertainty("lateral", of_ball) is None
    assert both.uncertainty("lateral", of_ball).relative == pytest.approx(0.03)
    assert both.uncertainty("lateral", of_track).relative == pytest.approx(0.01)

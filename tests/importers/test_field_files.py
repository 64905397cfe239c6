"""Scans from the field against their recorded values."""

import json

import pytest

import importers
import labsys
from importers.errors import UnsupportedContent
from importers.facts import facts
from tests.conftest import unavailable

LACKS_ITS_SPACING = {"zygo-no-spacing.dat": "100um,um", "nanoscope_units_nm.txt": "0.5um,nm"}
COMPARED = {"nx": "nx", "ny": "ny", "dx": "dx", "dy": "dy", "missing": "missing", "std": "z_std"}


@pytest.mark.parametrize(("folder", "key", "count"), [("real", "file", 13), ("made", "input", 18)])
def test_every_scan_gives_its_recorded_values_or_asks_for_its_spacing(field, folder, key, count):
    if not (field / folder / "answers.json").is_file():
        unavailable(f"no {folder} cases in {field}")
    cases = json.loads((field / folder / "answers.json").read_text("utf-8"))
    scans = {field / folder / case[key]: case["right"] for case in cases if "nx" in case["right"]}
    assert len(scans) >= count
    for path, right in scans.items():
        if units := LACKS_ITS_SPACING.get(path.name):
            with pytest.raises(UnsupportedContent, match="their spacing"):
                importers.read(path)
        (scan,) = importers.read(path, importers.ReadOptions(units=units)).without_versions()
        expected = {name: right[own] for own, name in COMPARED.items() if right.get(own) is not None}
        assert {name: facts(scan)[name] for name in expected} == pytest.approx(expected, rel=2e-5), path.name
        warnings = [finding.code for finding in scan.findings if finding.severity != "info"]
        assert warnings == (["units-assumed"] if path.name == "zygo_mx_slice.csv" else []), path.name


def test_a_kla_file_lists_five_profiles_and_is_analysed_as_one(field):
    path = field / "real" / "scans" / "kla_2d.txt"
    if not path.is_file():
        unavailable(f"no {path.name} in {field}")
    assert [profile.name for profile in labsys.read(path)] == ["Raw", "RawLevel", "Normal", "Rough", "Wavi"]
    assert labsys.analyse(path, only=["Ra"]).value("Ra") == labsys.analyse(labsys.read(path)[0], only=["Ra"]).value(
        "Ra"
    )

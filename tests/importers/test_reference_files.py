"""Every real file gives the facts that the manifest records for it."""

import json

import pytest

import importers
from importers.errors import UnsupportedContent
from importers.facts import facts

FOLDERS = ["digitalsurf", "mitutoyo-sj-txt", "mitutoyo-xlsx", "mountains-text", "wear-track-csv", "anton-paar-csm"]
FOLDERS += [
    "x3p",
    "xyz-text",
    "mountains-results",
    "sdf",
    "smd",
    "phoenix",
    "rtec",
    "ducom",
    "pcs",
    "other",
    "cetr-umt",
]
KINDS = {"areal": "surface", "profile": "profile", "friction": "friction", "results only": "results"}
NAMES = {
    **{name: name for name in ("nx", "ny", "z_min", "z_max", "z_std")},
    **{"dx_um": "dx", "dy_um": "dy", "non_measured": "missing", "data_rows": "rows", "duration_s": "duration"},
    **{"sliding_distance_m": "distance", "normal_load_N": "load", "mean_abs_mu": "mu_mean"},
}
# The manifest rounds these to three and six decimals.
ROUNDING = {"load": 5.1e-4, "mu_mean": 5.1e-7}


def manifest_entries(reference):
    manifest = json.loads((reference / "manifest.json").read_text(encoding="utf-8"))
    return [entry for entries in manifest.values() if isinstance(entries, list) for entry in entries]


@pytest.mark.parametrize("folder", FOLDERS)
def test_recorded_facts(reference, folder):
    entries = [entry for entry in manifest_entries(reference) if entry["file"].split("/")[1] == folder]
    assert entries
    for entry in entries:
        path, recorded = reference / entry["file"], entry["facts"]
        if "not a height" in recorded.get("z_unit", ""):
            with pytest.raises(UnsupportedContent, match="not heights"):
                importers.read(path)
            continue
        measurement, *others = importers.read(path, importers.ReadOptions(load=50 if folder == "ducom" else None))
        assert not others or "TH_Template" in path.name
        found = facts(measurement)
        assert found["kind"] == KINDS[recorded["kind"]]
        for theirs, ours in NAMES.items():
            if recorded.get(theirs, 0) is None:
                assert found[ours] is None, (entry["file"], ours)
            elif theirs in recorded:
                expected = pytest.approx(recorded[theirs], rel=1e-7, abs=ROUNDING.get(ours, 1e-12))
                assert found[ours] == expected, (entry["file"], ours)

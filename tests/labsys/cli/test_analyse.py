import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import importers
from importers.measurements import Profile, Surface
from labsys.simulate.surfaces import ground_surface
from tests.labsys.analysis.texture.scans import cosine, worn_across


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LABSYS_LAB", raising=False)
    importers.write(Profile(z=cosine(200), dx=0.5), "=trace.pro")
    z = ground_surface(sa=1, rsm1=40, aspect=0.2, nx=300, ny=100, dx=3, dy=9, seed=1)
    importers.write(Surface(z=z, dx=3, dy=9), "area.sur")
    return "=trace.pro", "area.sur"


def test_one_file_gives_one_result(cli, files):
    options = ("--cutoff", "0,25 mm", "--s-filter", "None", "--level", "PLANE", "--only", "Sa,Sq")
    result = cli("analyse", "area.sur", *options, "--json").json
    assert list(result["quantities"]) == ["Sa", "Sq"]
    assert [result["method"][key] for key in ("level", "cutoff", "s_filter")] == ["plane", 250, None]


def test_several_files_give_a_list_and_tables(cli, files):
    results = cli("analyse", *files, "--csv", "out.csv", "--xlsx", "out.xlsx", "--json").json
    assert [result["file"] for result in results] == list(files)
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as stream:
        trace, area = csv.DictReader(stream)
    assert float(trace["Ra, µm"]) == pytest.approx(2 / np.pi, rel=1e-3)
    assert (trace["File"], trace["Sa, µm"]) == ("'=trace.pro", "")
    assert float(area["Sa low, µm"]) == results[1]["quantities"]["Sa"]["low"]
    assert openpyxl.load_workbook("out.xlsx").active["A3"].value == "area.sur"


def test_a_refused_file_stops_no_other(cli, files):
    outcome = cli("analyse", "absent.sur", "area.sur", "--json")
    refused, analysed = json.loads(outcome.stdout)
    assert outcome.status == 1 and outcome.stderr.count("absent.sur") == 1
    assert refused["findings"][0]["code"] == "file-refused" and analysed["quantities"]["Sa"]["value"]
    assert cli("analyse", "absent.sur", "--json").stdout == ""


def test_each_file_gets_its_plots(cli, files, tmp_path):
    outcome = cli("analyse", *files, "--only", "Sa,Ra", "--plot", "out.svg")
    assert outcome.status == 0 and "Wrote out-area.svg" in outcome.stdout
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == ["out-=trace.svg", "out-area.svg"]


@pytest.mark.parametrize(
    ("typed", "region"),
    [("x=0,1mm..0,5mm,y=..600um", [100, 500, None, 600]), ("0.2mm..", [200, None, None, None])],
)
def test_regions_are_typed_with_units(cli, files, typed, region):
    assert cli("analyse", "area.sur", "--region", typed, "--json").json["method"]["region"] == region


@pytest.mark.parametrize(
    "options", [("--track-floor",), ("--as", "texture", "--track-start", "0.5mm", "--track-end", "1.9mm")]
)
def test_the_command_takes_a_tracks_floor_as_the_daemon_does(cli, files, options):
    importers.write(worn_across(), Path("worn.sur"))
    result = cli("analyse", "worn.sur", *options, "--only", "Sa", "--json").json
    assert result["quantities"]["Sa"]["value"] == pytest.approx(0.2, rel=0.06)
    assert "track-floor" in [finding["code"] for finding in result["findings"]]


@pytest.mark.parametrize(
    "options",
    [
        ("--cutoff", "0.8"),
        ("--cutoff", "5N"),
        ("--level", "spline"),
        ("--only", "Sx"),
        ("--as", "wear"),
        ("--as", "track", "--track-floor"),
        ("--region", "z=1mm..2mm"),
        ("--region", "1mm"),
        ("--error", "10"),
        ("--plot", "out.bmp"),
        ("--csv", "area.sur"),
        ("--xlsx", "absent/out.xlsx"),
        ("--track-start", "2mm", "--track-end", "1mm"),
    ],
)
def test_wrong_usage(cli, files, options):
    assert cli("analyse", "area.sur", *options).status == 2


def test_a_scan_is_not_a_friction_log(cli, files):
    outcome = cli("analyse", "area.sur", "--as", "friction")
    assert outcome.status == 1 and "area.sur" in outcome.stderr


def test_a_floor_that_is_not_found_is_said_to_be_missing(cli, files):
    findings = cli("analyse", "area.sur", "--track-floor", "--only", "Sa", "--json").json["findings"]
    assert "track-floor-missing" in [finding["code"] for finding in findings]


def test_a_region_outside_the_scan_is_refused(cli, files):
    outcome = cli("analyse", "area.sur", "--region", "x=9mm..10mm")
    assert outcome.status == 1 and "area.sur" in outcome.stderr and "outside the scan" in outcome.stderr

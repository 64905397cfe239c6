from dataclasses import replace

import numpy as np
import pytest

import importers
from labsys.analysis.friction import analyse_friction
from labsys.analysis.track import TrackOptions, analyse_track
from labsys.sheet import load_sheet
from labsys.simulate.share import SimulatedTest, demo_tests, write_wear_test
from labsys.wear.published import SERIES

TEST = SimulatedTest(scan_points=(64, 32), track_points=1500)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write_wear_test(folder, TEST)
    return folder


def test_tracks_give_back_the_wear_intensity(folder):
    def wear(distance):
        scans = [importers.read(path)[0] for path in folder.glob(f"track_{distance:.0f}m_*deg.pro")]
        assert len(scans) == 4
        return np.mean([analyse_track(scan, TrackOptions(flat_diameter=2100)).value("linear_wear") for scan in scans])

    slope, intercept = np.polyfit(TEST.checkpoints, [wear(distance) for distance in TEST.checkpoints], 1)
    assert slope * 1e-6 == pytest.approx(5e-9, rel=0.01)
    assert (100 - intercept) / slope == pytest.approx(TEST.life_distance, rel=0.01)


def test_log_gives_back_the_conditions(folder):
    reading = importers.read(folder / "tribometer.txt")
    assert not reading.findings + reading[0].findings
    result = analyse_friction(reading[0])
    expected = {"mu_steady": 0.18, "load": 5, "speed": 0.3, "distance": 5000, "track_radius": 15000}
    assert {name: result.value(name) for name in expected} == pytest.approx(expected, rel=0.01)
    assert result.value("running_in_distance") == pytest.approx(1000, rel=0.1)


def test_the_same_test_gives_the_same_bytes(folder, tmp_path):
    write_wear_test(tmp_path, TEST)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        path.name: path.read_bytes() for path in folder.iterdir()
    }


def test_demo_follows_the_published_series_and_says_it_is_simulated(tmp_path):
    assert list(demo_tests()) == [f"DEMO-{number}" for number in range(1, 7)]
    for test, series in zip(demo_tests().values(), SERIES, strict=True):
        assert tuple(zip(test.checkpoints, test.checkpoint_wear, strict=True)) == series.checkpoints
        write_wear_test(tmp_path, replace(test, scan_points=None, positions=(0,), track_points=100, log_rows=10))
        sheet = load_sheet(tmp_path / "sample.toml")
        assert sheet.simulated
        assert (sheet.specimen.material, sheet.test.load) == (series.material, series.load)

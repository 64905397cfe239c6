import json

import numpy as np
import pytest

import importers
from benchmarks.validation.track_cases import FLAT_KINDS, UNEVEN_KINDS, flat, mild, on_uneven_specimen
from importers.measurements import Profile
from labsys.analysis.track import TrackOptions, analyse_track, is_clear_groove
from labsys.simulate.tracks import SimulatedGroove

X = np.arange(4000.0)


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.mark.parametrize("name", ["GrupoI_EspeIV", "GrupoII_EspeII", "GrupoIII_EspeI", "GrupoIII_EspeV"])
@pytest.mark.parametrize("way", ["as measured", "reversed", "thinned", "limits typed"])
def test_real_ridged_tracks(field, name, way):
    file = f"tracks/{name}.tx1"
    answers = json.loads((field / "real/answers.json").read_text(encoding="utf-8"))
    right = next(answer["right"] for answer in answers if answer["file"] == file)
    scan = importers.read(field / "real" / file)[0]
    step = {"reversed": -1, "thinned": 7}.get(way, 1)
    options = TrackOptions(*right["limits"]) if way == "limits typed" else TrackOptions()
    result = analyse_track(Profile(z=scan.z[::step], dx=scan.dx * abs(step)), options)
    assert result.value("track_area") == pytest.approx(right["track_area"], rel=0.06)
    assert result.value("track_width") == pytest.approx(right["track_width"], rel=0.15)
    assert result.value("pileup_area") == pytest.approx(right["pileup_area"], rel=0.5, abs=400)
    assert not result.findings


@pytest.mark.parametrize(("name", "clear"), [("C1", True), ("C5", True), ("C3", False)])
def test_real_ploughed_tracks_are_known_by_their_content(reference, name, clear):
    assert is_clear_groove(analyse_track(importers.read(reference / f"surfaces/wear-track-csv/{name}.csv")[0])) == clear


@pytest.mark.parametrize("kind", UNEVEN_KINDS)
def test_an_uneven_specimen_is_followed_as_well_as_with_known_limits(kind):
    cases = [on_uneven_specimen(seed, kind) for seed in range(12)]
    ours = [abs(analyse_track(case.scan).value("track_area") / case.groove.area - 1) for case in cases]
    known = [abs(case.best_possible / case.groove.area - 1) for case in cases]
    assert np.mean(ours) < np.mean(known) + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_mild_wear_is_a_track(seed):
    scan, start, end = mild(seed, "ploughed")
    result = analyse_track(scan)
    limits = result.value("track_start"), result.value("track_end")
    assert limits == pytest.approx((start, end), abs=max(40, 0.1 * (end - start)))
    assert "track-doubtful" not in codes(result)


@pytest.mark.parametrize("seed", range(4))
def test_a_transfer_film_is_a_gain(seed):
    z = 2 * np.clip(1 - ((X - 1700) / 300) ** 4, 0, None) + np.random.default_rng(seed).normal(0, 0.2, 4000)
    result = analyse_track(Profile(z=z, dx=1.0))
    assert result.value("pileup_area") == pytest.approx(960, rel=0.05)
    assert codes(result) == {"material-gained"}


@pytest.mark.parametrize("wavelength", [12, 30])
def test_a_burst_of_vibration_is_never_a_confident_track(wavelength):
    burst = 0.3 * np.exp(-(((X - 1500) / 200) ** 2)) * np.sin(2 * np.pi * X / wavelength)
    result = analyse_track(Profile(z=burst + np.random.default_rng(0).normal(0, 0.02, 4000), dx=1.0))
    assert codes(result) & {"no-track", "track-doubtful"}


def test_a_score_in_a_broad_track_is_not_taken_for_all_of_it():
    broad, score = SimulatedGroove(width=1800, depth=4, shape="parabolic"), SimulatedGroove(width=200, depth=12)
    z = broad.heights(X - 2000) + score.heights(X - 2100) + 0.05 * np.sin(X / 200)
    result = analyse_track(Profile(z=z + np.random.default_rng(0).normal(0, 0.02, 4000), dx=1.0))
    assert result.value("track_area") == pytest.approx(broad.area + score.area, rel=0.03)


@pytest.mark.parametrize("kind", FLAT_KINDS)
def test_unworn_profiles_are_not_known_as_tracks(kind):
    assert not any(is_clear_groove(analyse_track(flat(seed, kind))) for seed in range(8))

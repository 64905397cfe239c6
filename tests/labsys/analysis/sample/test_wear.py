import json
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from storage.plots import Band, Line, Mark, Points
from tests.labsys.analysis.models.sheets import codes
from tests.labsys.analysis.sample.records import SHEET, analyse, log, message, table, track, tracks


def test_linear_wear_gives_its_rate_volume_and_life():
    result = analyse([track(500, 4), *tracks(), log()])
    volume = 25e-3 * 2.1 * 2 * math.pi * 15
    expected = {
        "running_in_wear": 5,
        "wear_intensity": 5e-9,
        "life_distance": 20000,
        "life": 20000 / 0.3 / 3600,
        "wear_volume": volume,
        "specific_wear_rate": volume / 5 / 5000,
        "steady_specific_wear_rate": 5e-6 * 2.1 * 2 * math.pi * 15 / 5,
        "archard_coefficient": volume / 5 / 5e6 * 200,
        "energy_coefficient": volume / 4750,
        "extrapolation_ratio": 4,
        "tested_distance": 5000,
    }
    assert {name: result.value(name) for name in expected} == pytest.approx(expected, rel=1e-9, abs=0)
    assert [row["fitted"] for row in result.tables["checkpoints"].rows] == [False] + [True] * 9
    assert {type(layer) for layer in result.plots["wear_curve"].layers} == {Band, Line, Mark, Points}
    assert "4.0 times the tested distance" in message(result, "life-extrapolated")


def test_more_positions_are_not_more_tests():
    once, thrice = analyse(tracks(noise=0.3)), analyse(3 * tracks(noise=0.3))
    assert once["life"].low < once["life"].value < once["life"].high
    assert (thrice["life"].low, thrice["life"].high) == pytest.approx((once["life"].low, once["life"].high))


def test_a_single_checkpoint_gives_a_life_with_its_assumption():
    result = analyse([track(None, 25, name="track.pro"), log()], test={"running_in": None})
    assert result.value("life_distance") == pytest.approx(20000)
    steady = result["life_if_steady"]
    assert (steady.low, steady.high, result.value("running_in_wear")) == (None, None, None)
    assert 5000 < result["life_distance"].low < 20000
    assert {"single-checkpoint", "distance-assumed"} <= codes(result)


def test_typed_running_in_wear_is_the_second_point():
    result = analyse([track(5000, 25)], test={"running_in_wear": "9 um"})
    assert result.value("wear_intensity") * 1e9 == pytest.approx(4)
    assert "two-checkpoints" in codes(result)


def test_a_run_in_track_lies_at_the_running_in_distance():
    result = analyse([track(None, 5, stage="runin"), track(4900, 25), log()], test={"running_in": None})
    assert (result.value("running_in_wear"), result.value("wear_intensity") * 1e9) == pytest.approx((5, 5))


def test_running_in_alone_gives_no_rate():
    result = analyse([track(1000, 5)])
    assert "after running-in" in result["wear_intensity"].reason
    assert "set test.running_in in B-17/sample.toml" in message(result, "no-steady-wear")


def test_the_positions_scatter_gives_the_rates_their_interval():
    result = analyse([track(5000, wear) for wear in (22, 24, 26, 28)] + [log()])
    share = 3.18245 * math.sqrt(20 / 3) / 2 / 25
    for name in ("linear_wear", "wear_volume", "specific_wear_rate", "archard_coefficient", "energy_coefficient"):
        value = result[name].value
        assert (result[name].low / value, result[name].high / value) == pytest.approx((1 - share, 1 + share), rel=1e-5)
    assert analyse([track(5000, 25)])["specific_wear_rate"].high is None


def test_tracks_of_different_checkpoints_are_not_averaged_in_silence():
    unplaced = [track(None, 10, name="track_30min.pro"), track(None, 25, name="track_90min.pro")]
    assert "from 10 to 25 µm" in message(analyse([*unplaced, log()]), "positions-disagree")
    assert "positions-disagree" not in codes(analyse(tracks(noise=0.3)))


def test_the_life_of_a_stepped_test_is_called_an_average():
    stepped = replace(log(), result=replace(log().result, method={"changing": "load"}))
    assert "The load changed" in message(analyse([track(5000, 25), stepped]), "wear-under-changing-conditions")


def test_a_log_that_ends_before_the_last_checkpoint_is_noticed():
    assert "only 4000 m" in message(analyse([*tracks(), log(distance=4000)]), "log-shorter-than-test")
    assert "log-shorter-than-test" not in codes(analyse([*tracks(), log(distance=4990)]))


def test_a_track_without_a_distance_asks_for_nothing_else():
    result = analyse([table(rows=[("track_area", 14000, "µm²")])], base={})
    assert result.method["missing"] == ['files."table.csv".distance']


def test_idle_rows_stay_out_of_the_models_friction():
    surface = {"Sa": "1.7 um", "RSm1": "35 um", "Str": 0.03}
    inputs = analyse([*tracks(), log(mu_steady=None)], surface=surface).models["bulaha"].tables["inputs"].rows
    assert next(row["value"] for row in inputs if row["key"] == "test.friction") == 0.19


@pytest.mark.parametrize("others", [[], [track(3000, 15), log(distance=500)]])
def test_a_track_that_cannot_be_placed_asks_for_its_distance(others):
    result = analyse([track(None, 25, name="odd name.pro"), *others])
    assert 'add files."odd name.pro".distance to B-17/sample.toml' in message(result, "missing-input")


def test_wear_that_does_not_grow_has_only_a_lower_bound():
    result = analyse(tracks(slope=0, noise=0.3, seed=3))
    assert result["life"].high is None
    assert result["life"].low > 100
    assert "wear-not-significant" in codes(result)


@pytest.mark.parametrize(("power", "trend"), [(2, "speeding up"), (0.5, "slowing down")])
def test_curvature_is_flagged(power, trend):
    result = analyse([track(d, 20 * (d / 5000) ** power) for d in range(1000, 5001, 500)])
    assert trend in message(result, "wear-curved")


def test_a_limit_used_up_in_running_in_gives_no_life():
    result = analyse(tracks(), service={"allowable_wear": "3 um"})
    assert (result.value("life_distance"), result["life_distance"].high) == (None, 1000)
    assert "worn-in-running-in" in codes(result)


def test_absent_and_doubtful_tracks_do_not_bend_the_line():
    result = analyse([*tracks(), track(3000, 0, code="no-track"), track(5000, 90, code="track-doubtful")])
    assert result.value("life_distance") == pytest.approx(20000)
    assert "track-left-out" in codes(result)
    assert "doubtful-track-used" in codes(analyse([track(5000, 25, code="track-doubtful")]))


def test_a_mislabelled_distance_is_noticed():
    assert "wear-decreases" in codes(analyse([*tracks(), track(15000, 7.5)]))


def test_hole_areas_serve_as_a_checkpoint():
    holes = table(
        rows=[("track_area", 14000, "µm²"), ("track_area", 14096, "µm²"), ("track_area", 3, "?")], distance=4500
    )
    result = analyse([track(1000, 2.86), holes])
    assert result.value("linear_wear") - result.value("running_in_wear") == pytest.approx(3.83, abs=0.005)
    assert result.tables["checkpoints"].rows[1]["positions"] == 2


def test_a_stroke_is_the_tracks_length_between_two_round_ends():
    result = analyse(tracks(), test={"track_radius": None, "stroke": "10 mm"})
    assert result.value("wear_volume") == pytest.approx(25e-3 * (2.1 * 10 + math.pi * 1.05**2))


def test_the_sheet_wins_over_the_log_and_says_so():
    result = analyse([*tracks(), log(load=3)])
    assert result.value("load") == 5
    assert "5 N (sample sheet), but the friction log gives 3 N" in message(result, "sheet-disagrees")


def test_missing_inputs_name_key_and_file():
    result = analyse(tracks(), base={})
    assert "service.allowable_wear to B-17/sample.toml" in result["life"].reason
    assert {"service.allowable_wear", "test.track_radius", "surface.Sa"} <= set(result.method["missing"])


def test_a_lone_log_is_not_nagged():
    result = analyse([log()], base={})
    assert (result.findings, result.method["missing"], result.value("mu_steady")) == ((), [], 0.18)
    assert [(model.findings, model.value("life")) for model in result.models.values()] == [((), None)] * 2


ODD_TRACKS = st.builds(
    track,
    st.sampled_from([None, 0, 1, 1000, 1010, 2000, 5000, 1e9]),
    st.sampled_from([0, 1e-9, 5, 5, 25, 1e6]),
    stage=st.sampled_from([None, "initial", "runin", "final"]),
    code=st.sampled_from([None, None, "no-track", "track-doubtful"]),
)
ODD_LOGS = st.builds(
    log,
    **dict.fromkeys(
        ("distance", "running_in_distance", "speed", "load", "mu_steady"), st.sampled_from([None, 0, 0.5, 3000])
    ),
)


@given(st.lists(ODD_TRACKS, max_size=6), st.lists(ODD_LOGS, max_size=1), st.sets(st.sampled_from(sorted(SHEET))))
def test_odd_data_never_raises(scans, logs, sections):
    result = analyse([*scans, *logs], base={name: SHEET[name] for name in sections})
    json.dumps(result.to_json(), allow_nan=False)
    assert all(quantity.value is None or quantity.value >= 0 for quantity in result.quantities.values())

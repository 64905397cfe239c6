import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.labsys.analysis.models.sheets import codes
from tests.labsys.analysis.sample.records import analyse, log, message, table, track

BALL = {"counterbody": {"shape": "ball", "diameter": "6 mm"}}
CIRCLE = 2 * math.pi * 15


def typed(*layers, measurements=(), **wear):
    return analyse(list(measurements), *layers, checkpoints=[{"distance": "5000 m", **wear}])


def test_typed_depths_give_the_life():
    points = [
        {"distance": f"{d} m", "linear_wear": [f"{d / 200 - 0.1} um", f"{d / 200 + 0.1} um"]}
        for d in (1000, 3000, 5000)
    ]
    result = analyse([], checkpoints=points)
    assert (result.value("life_distance"), result.value("wear_volume")) == pytest.approx((20000, 0.025 * 2.1 * CIRCLE))
    assert [row["positions"] for row in result.tables["checkpoints"].rows] == [2, 2, 2]


def test_a_tracks_width_gives_the_balls_groove():
    result = typed(BALL, track_width="0.8 mm")
    area = 9 * math.asin(0.8 / 6) - 0.2 * math.sqrt(36 - 0.64)
    assert (result.value("wear_volume"), result.value("linear_wear")) == pytest.approx(
        (area * CIRCLE, 1e3 * area / 0.8)
    )
    assert "overstated" in message(typed(BALL, track_width="0.8 mm", ball_scar="0.7 mm"), "groove-assumed")


def test_an_area_alone_is_spread_over_the_balls_groove():
    by_width = typed(BALL, track_width="0.8 mm")
    area = by_width.tables["checkpoints"].rows[0]["track_area"]
    by_area = analyse([table(rows=[("track_area", area, "µm²")], distance=5000)], BALL)
    assert by_area.value("linear_wear") == pytest.approx(by_width.value("linear_wear"))


def test_a_loss_of_mass_needs_the_density():
    assert "add specimen.density to B-17/sample.toml" in message(typed(mass_loss="40 mg"), "missing-input")
    result = typed({"specimen": {"density": "8000 kg/m3"}}, mass_loss="40 mg")
    assert (result.value("wear_volume"), result.value("linear_wear")) == pytest.approx((5, 5e3 / CIRCLE / 2.1))
    unplaced = typed({"specimen": {"density": "8 g/cm3"}, "test": {"track_radius": None}}, mass_loss="40 mg")
    assert unplaced.value("specific_wear_rate") == pytest.approx(5 / 25000)
    assert "test.track_radius" in unplaced["life"].reason


def test_a_balls_scar_is_the_counterbodys_wear_and_not_the_specimens():
    result = typed(BALL, ball_scar="1 mm")
    height = 3 - math.sqrt(9 - 0.25)
    assert result.value("counterbody_wear_volume") == pytest.approx(math.pi * height * (3 * 0.25 + height**2) / 6)
    assert (result.value("wear_volume"), result.value("life")) == (None, None)


@pytest.mark.parametrize(
    "loss", [{"pin_length_loss": "50 um"}, {"counterbody_mass_loss": f"{0.05 * math.pi * 1.05**2 * 7.8} mg"}]
)
def test_a_pin_has_its_own_rate_and_life(loss):
    pin = {"counterbody": {"density": "7.8 g/cm3"}, "service": {"counterbody_allowable_wear": "0.5 mm"}}
    part = typed(pin, **loss).parts["counterbody_wear"]
    assert part.value("specific_wear_rate") == pytest.approx(0.05 * math.pi * 1.05**2 / 25000)
    assert part.value("life_distance") == pytest.approx(50000)


@pytest.mark.parametrize(
    ("layer", "wear", "cause"),
    [
        (BALL, {"track_width": "7 mm"}, "wider than the ball"),
        ({}, {"track_width": "2 mm"}, "nothing of its depth"),
        ({}, {"ball_scar": "1 mm"}, "is flat"),
    ],
)
def test_impossible_readings_are_left_out_with_the_cause(layer, wear, cause):
    assert cause in message(typed(layer, **wear), "checkpoint-unusable")


def test_typed_wear_wins_over_a_scan_and_says_so():
    result = typed(measurements=[track(5000, 20)], linear_wear="25 um")
    assert result.value("linear_wear") == 25
    assert "checkpoint-disagrees" in codes(result)


def test_without_a_distance_it_is_the_end_of_the_test():
    assert analyse([log()], checkpoints=[{"linear_wear": "25 um"}]).value("life_distance") == pytest.approx(20000)
    assert "checkpoints.1.distance" in analyse([], checkpoints=[{"linear_wear": "25 um"}]).method["missing"]


UNITS = dict.fromkeys(("linear_wear", "track_width", "ball_scar", "pin_length_loss"), "um")
UNITS |= {"track_area": "um2", "mass_loss": "mg", "counterbody_mass_loss": "mg"}
ENTRIES = st.builds(
    lambda distance, wear: {"distance": distance} | {key: f"{value} {UNITS[key]}" for key, value in wear.items()},
    st.sampled_from([None, "0 m", "1000 m", "2000 m", "5000 m"]),
    st.dictionaries(st.sampled_from(sorted(UNITS)), st.sampled_from([0, 1e-6, 3, 800, 1e9]), min_size=1),
)


@given(
    st.lists(ENTRIES, max_size=4),
    st.sampled_from(["flat", "ball", None]),
    st.sampled_from(["6 mm", None]),
    st.sampled_from(["8 g/cm3", None]),
)
def test_any_mix_of_typed_wear_gives_a_result(entries, shape, diameter, density):
    parts = {
        "specimen": {"density": density},
        "counterbody": {"shape": shape, "diameter": diameter, "density": density},
    }
    result = analyse([], parts, checkpoints=entries)
    json.dumps(result.to_json(), allow_nan=False)
    assert all(quantity.value is not None or quantity.reason for quantity in result.quantities.values())

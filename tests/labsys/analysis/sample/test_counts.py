import math

import pytest

from labsys.analysis.models import predict
from labsys.sheet import Sheet, load_sheet, sheet_values
from labsys.sheet.ranking import Layer, ranked
from labsys.sheet.unclear import unclear_numbers
from labsys.toml_files import TomlError
from tests.conftest import ROOT
from tests.labsys.analysis.sample.records import analyse, log, track

WORN = {1000: 1.1, 2000: 2.0, 3000: 3.1, 4000: 4.0}


def typed(unit, **test):
    checkpoints = [{"distance": f"{count} {unit}", "linear_wear": f"{wear} um"} for count, wear in WORN.items()]
    return {"test": test, "checkpoints": checkpoints}


@pytest.mark.parametrize(
    ("unit", "test", "metres"),
    [
        ("cycles", {"stroke": "5 mm"}, 0.01),
        ("Zyklen", {"track_radius": "10 mm"}, 0.02 * math.pi),
        ("s", {"speed": "10 mm/s"}, 0.01),
        ("min", {"speed": "10 Hz", "stroke": "1 mm"}, 1.2),
        ("s", {"speed": "200 RPM", "track_radius": "15 mm"}, 0.1 * math.pi),
    ],
)
def test_a_cycle_is_two_strokes_or_one_turn(unit, test, metres):
    result = analyse([], base=typed(unit, **test))
    assert result.value("tested_distance") == pytest.approx(4000 * metres)
    assert result.value("wear_intensity") == pytest.approx(9.8e-10 / metres)


def test_the_log_supplies_the_track_for_cycles_and_rpm():
    result = analyse([log(track_radius=1e4, speed=None)], base=typed("cycles", speed="60 rpm", running_in="1000 turns"))
    assert result.value("speed") == pytest.approx(0.02 * math.pi)
    assert result.value("running_in_distance") == pytest.approx(20 * math.pi)


def test_a_count_that_cannot_be_converted_is_asked_about_and_not_placed_at_the_end():
    result = analyse([log(), track(None, 9, cycles=500)], base=typed("cycles"))
    assert "checkpoints" not in result.tables
    assert "test.track_radius" in result.method["missing"]


def test_tracks_named_in_cycles_and_hours_are_placed():
    result = analyse([track(None, 6, cycles=20000), track(None, 9, elapsed=7200)])
    assert [row["distance"] for row in result.tables["checkpoints"].rows] == pytest.approx([600 * math.pi, 2160])


def test_a_count_ranks_and_shows_under_its_own_key():
    def in_force(*speeds):
        layers = [Layer(load_sheet({"test": {"speed": speed}}), speed) for speed in speeds]
        return [(each.key, each.value, each.unit) for each in sheet_values(ranked(layers)[0].sheet)]

    assert in_force("200 rpm", "0.1 m/s") == [("test.speed", 200, "rpm")]
    assert in_force("0.1 m/s", "200 rpm") == [("test.speed", 0.1, "m/s")]


def test_checkpoints_of_two_origins_are_one_only_at_the_same_count():
    layers = [
        Layer(load_sheet({"checkpoints": {"distance": f"{count} cycles", "mass_loss": "1 mg"}}), "") for count in (1, 2)
    ]
    assert len(ranked(layers)[0].sheet.checkpoints) == 2


@pytest.mark.parametrize(
    "test", [{"speed": "0 rpm"}, {"running_in": "-5 cycles"}, {"speed": "5 cycles"}, {"counted": {}}]
)
def test_a_count_that_makes_no_sense_is_refused(test):
    with pytest.raises(TomlError, match=next(iter(test))):
        load_sheet({"test": test})


def test_a_model_never_takes_rpm_for_metres_a_second():
    sheet = load_sheet(ROOT / "examples" / "predict.toml")
    turning = load_sheet({"test": {"speed": "200 rpm"}}).test.counted
    test = sheet.test.model_copy(update={"speed": None, "track_radius": None, "counted": turning})
    assert predict(sheet.model_copy(update={"test": test})).value("wear_speed") is None


@pytest.mark.parametrize(
    ("typed", "amount"),
    [
        ("10,000 cycles", 1e4),
        ("10.000 Zyklen", 1e4),
        ("1'000'000 cycles", 1e6),
        ("1.500 kcycles", 1500),
        ("5000 strokes", 2500),
        ("1 h 30 min", 5400),
    ],
)
def test_counts_as_people_write_them(typed, amount):
    sheet = Sheet.model_validate({"test": {"total_distance": typed}})
    assert (sheet.test.counted["total_distance"].amount, unclear_numbers(sheet)) == (amount, [])

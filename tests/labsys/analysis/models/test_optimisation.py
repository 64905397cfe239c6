import math

import pytest

from labsys.analysis.models import PredictionRefused, predict
from labsys.analysis.models.optimisation import optimise
from labsys.wear.published import SERIES
from tests.labsys.analysis.models.sheets import codes, example, series_sheet

SERVICE = {"service": {"allowable_wear": "100 um", "required_life": "50 h"}, "test": {"running_in": "1000 m"}}


def between(low, high):
    return {"min": low, "max": high}


@pytest.mark.parametrize(
    ("ranges", "corner", "seconds"),
    [
        ({"Sa": between("0.2 um", "2 um"), "RSm1": between("1 um", "0.1 mm")}, {"Sa": 0.2, "RSm1": 100}, 2.2e7),
        ({"pressure": between("0.1 MPa", "2.5 MPa"), "Speed": between("0.1 m/s", "1 m/s")}, {"speed": 0.1}, 3.0e6),
        ({"sa": between("0.2 um", "2 um"), "counterbody.RSm2": between("1 um", "0.1 mm")}, {"Sa": 0.2}, 9.8e5),
    ],
)
def test_the_published_optima_are_found(ranges, corner, seconds):
    sheet = series_sheet(SERIES[4], model={"kq": 0.15}, service={"allowable_wear": "9.82 um"}, ranges=ranges)
    result = optimise(sheet, "springis")
    assert result.value("best_life") * 3600 == pytest.approx(seconds, rel=0.025)
    assert {name: result.value(f"best_{name}") for name in corner} == pytest.approx(corner)


@pytest.mark.parametrize("model", ["bulaha", "springis"])
def test_each_answer_gives_the_required_life_when_typed_in(model):
    base = {"surface": {"Sq": None}}
    result = optimise(example(base, SERVICE), model)
    for section, name, unit in (("surface", "Sa", "um"), ("service", "pressure", "MPa"), ("service", "speed", "m/s")):
        answer = result[f"required_{name}"]
        typed = example(base, SERVICE, {section: {name: f"{answer.value} {unit}"}})
        assert predict(typed, model).value("life") == pytest.approx(50, rel=1e-6)
        assert answer.low < answer.value < answer.high
        assert answer.source == "at most"


def test_an_input_that_helps_has_a_lower_bound():
    assert optimise(example(SERVICE), "springis", unknowns=["RSm1"])["required_RSm1"].source == "at least"


def test_a_life_out_of_reach_is_said_to_be():
    result = optimise(example(SERVICE, service={"required_life": "1e15 h"}))
    assert "not met anywhere" in result["required_pressure"].reason


def test_the_map_is_blank_outside_the_domain():
    result = optimise(example(SERVICE, ranges={"pressure": between("1 MPa", "1 GPa")}))
    assert all((row["life"] is None) == (row["pressure"] > 114.7) for row in result.tables["map"].rows)
    assert "map-incomplete" in codes(result)


def test_linked_spacing_grows_as_exp_sa():
    sheet = example(service={"allowable_wear": "100 um"}, ranges={"Sa": between("0.7 um", "1.7 um")})
    lives = [row["life"] for row in optimise(sheet, "springis", linked=True).tables["map"].rows]
    assert lives[0] / lives[-1] == pytest.approx((1.7 / 0.7) ** 3 * math.exp(-2))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"service": {"allowable_wear": None}}, "add service.allowable_wear to"),
        ({"ranges": {"fatigue_cycles": {}}}, "not an input of Bulaha's model here; choose from pressure"),
        ({"ranges": {"Sa": between("2 um", "1 um")}}, "to a greater one"),
        ({"ranges": {"Sa": between("1 N", "2 N")}}, "the range of Sa"),
        ({"ranges": {"pressure": between("1 GPa", "2 GPa")}}, "applies nowhere"),
        ({"ranges": {"Sa": {}, "surface.Sa": {}}}, "two different ones"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(PredictionRefused, match=message):
        optimise(example(SERVICE, changes))

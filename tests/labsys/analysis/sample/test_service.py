import pytest

from labsys.analysis.sample import with_replicates
from tests.labsys.analysis.models.sheets import WORKED_EXAMPLE, codes
from tests.labsys.analysis.sample.records import analyse, message, tracks

TESTED = {"test": {"pressure": "1.45 MPa"}}


@pytest.mark.parametrize(
    ("service", "ratio", "model"),
    [
        ({"pressure": "2.9 MPa"}, 4, "Spriņģis"),
        ({"pressure": "0.725 MPa"}, 0.5, "Archard"),
        ({"pressure": "2.9 MPa", "model": "Archard"}, 2, "Archard"),
    ],
)
def test_another_pressure_is_reached_through_a_named_model(service, ratio, model):
    result = analyse(tracks(), TESTED, service=service)
    assert result.value("life_distance") == pytest.approx(1000 + 19000 / ratio)
    assert result.value("test_life_distance") == pytest.approx(20000)
    assert model in result["life"].source
    assert f"following {model}" in message(result, "service-by-model")


def test_bulahas_model_carries_the_rate_by_its_own_ratio():
    result = analyse(tracks(), WORKED_EXAMPLE, service={"pressure": "2.9 MPa", "model": "bulaha"})
    model = result.models["bulaha"]
    ratio = 95 / (model.value("life_distance") - 1000) / (model.value("wear_intensity") * 1e6)
    assert result.value("life_distance") == pytest.approx(1000 + 19000 / ratio)


def test_no_life_is_given_for_a_pressure_that_cannot_be_reached():
    lacking = analyse(tracks(), TESTED, service={"pressure": "2.9 MPa", "model": "bulaha"})
    assert "surface.Sa" in lacking["life"].reason
    untested = analyse(tracks(), test={"load": None}, service={"pressure": "2.9 MPa"})
    assert "test.pressure" in untested["life"].reason
    assert untested.value("test_life_distance") == pytest.approx(20000)


def test_another_speed_changes_only_the_hours():
    result = analyse(tracks(), service={"speed": "1 m/s"})
    assert (result.value("life_distance"), result.value("life")) == pytest.approx((20000, 20000 / 3600))
    assert "service-speed" in codes(result)


def test_the_tests_own_conditions_need_no_model():
    result = analyse(tracks(), service={"pressure": "1.45 MPa", "speed": "0.3 m/s"})
    assert (result["life"].source, result.value("test_life")) == (None, None)


@pytest.mark.parametrize(("required", "verdict"), [("8 h", "met"), ("15 h", "uncertain"), ("50 h", "not-met")])
def test_the_required_life_is_judged_by_the_interval(required, verdict):
    assert f"required-life-{verdict}" in codes(analyse(tracks(noise=0.5), service={"required_life": required}))


def test_scatter_between_specimens_can_unsettle_that_verdict():
    own = analyse(tracks(noise=0.05), service={"required_life": "9 h"})
    others = {name: analyse(tracks(slope), name=name) for name, slope in {"A": 0.004, "B": 0.006}.items()}
    verdicts = {code for code in codes(with_replicates(own, "s", others)) if code.startswith("required-life")}
    assert "required-life-met" in codes(own)
    assert verdicts == {"required-life-uncertain"}

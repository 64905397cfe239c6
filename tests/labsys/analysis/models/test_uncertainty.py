import math

import pytest
from scipy import stats

from labsys.analysis.models import predict
from labsys.materials import load_library
from labsys.wear.life import fit_line
from labsys.wear.published import SERIES
from tests.labsys.analysis.models.sheets import codes, example, series_sheet

TYPED_FACTORS = {"model": {"stress_factor": 0.3127, "cycles_factor": 46.3}}


def ends(quantity):
    return quantity.low / quantity.value, quantity.high / quantity.value


def test_without_any_uncertainty_there_is_no_interval():
    wear = predict(example(TYPED_FACTORS))["linear_wear"]
    assert (wear.low, wear.high) == (None, None)


def test_a_power_law_has_its_log_normal_interval():
    sheet = example(TYPED_FACTORS, uncertainty={"Sa": "10 %", "pressure": "20 %"})
    result = predict(sheet, "springis")
    factor = math.exp(math.hypot(3 * math.log(1.1), 2 * math.log(1.2)))
    assert ends(result["linear_wear"]) == pytest.approx((1 / factor, factor), rel=0.03)
    assert result["linear_wear"] == predict(sheet, "springis")["linear_wear"]
    shares = {row["key"]: row["share"] for row in result.tables["sensitivity"].rows}
    assert shares["surface.Sa"] == pytest.approx(100 * (3 * math.log(1.1) / math.log(factor)) ** 2, abs=0.1)


def test_the_factors_error_gives_students_interval():
    factor = math.exp(0.149 * stats.t.ppf(0.975, 5))
    result = predict(example(service={"allowable_wear": "100 um"}), "springis")
    assert ends(result["life"]) == pytest.approx((1 / factor, factor), rel=0.01)


def test_near_the_domains_edge_there_is_no_interval():
    result = predict(example(test={"friction": 0.85}, uncertainty={"friction": "20 %"}))
    assert result["wear_intensity"].high is None
    assert "model-near-domain-edge" in codes(result)


def test_effects_are_the_formulas_powers_in_order():
    rows = predict(example(model={"kq": 0.15}), "springis").tables["sensitivity"].rows
    effects = {row["key"]: row["effect"] for row in rows}
    expected = {"surface.Sa": 3, "surface.RSm1": -2, "test.pressure": 2, "specimen.fatigue_limit": -4}
    assert {key: effects[key] for key in expected} == expected
    assert list(effects.values()) == sorted(effects.values(), key=abs, reverse=True)


def test_effects_pass_through_stand_ins():
    rows = predict(example(surface={"RSm2": None})).tables["sensitivity"].rows
    effects = {row["key"]: row["effect"] for row in rows}
    assert (effects["surface.Sa"], effects["surface.RSm1"], effects["surface.Str"]) == (3, -3, 3)


@pytest.mark.parametrize(
    ("model", "name", "tests"), [("bulaha", "cycles_factor", SERIES[3:]), ("springis", "stress_factor", SERIES)]
)
def test_shipped_errors_are_those_on_the_published_series(model, name, tests):
    squares = []
    for series in tests:
        sheet = series_sheet(series, test={"friction": 0.18})
        measured = fit_line(*zip(*series.checkpoints, strict=True)).slope / 1e6
        squares.append(math.log(measured / predict(sheet, model).value("wear_intensity")) ** 2)
    factor = load_library().factors_for(sheet)[name]
    assert (factor.log_error, factor.tests) == (round(math.sqrt(sum(squares) / len(tests)), 3), len(tests))

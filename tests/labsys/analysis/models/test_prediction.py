import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.analysis.models import PredictionRefused, predict
from labsys.wear import bulaha, springis
from labsys.wear.published import SERIES
from tests.labsys.analysis.models.sheets import ELASTIC, codes, example, series_sheet


def values(result, *names):
    return tuple(result.value(name) for name in names)


def test_bulahas_worked_example_as_the_formula_gives_it():
    result = predict(example(model={"cycles_factor": 1}))
    found = values(result, "KK", "gamma", "cycles_to_failure", "contact_length", "linear_wear")
    assert found == pytest.approx((0.01008, 2.4937, 101.3, 164.3, 1056), rel=5e-4)


def test_the_pairs_factor_is_used_and_shown_with_its_origin():
    result = predict(example())
    assert result.value("linear_wear") == pytest.approx(22.80, abs=0.005)
    assert result.value("cycles_factor") == 46.3
    assert "worked example" in result["cycles_factor"].source
    assert set(result.method["factors"]) == {"cycles_factor", "k_plastic"}
    assert "model-uncalibrated" not in codes(result)


def test_another_pair_is_uncalibrated():
    sheet = example(counterbody={"material": "alumina"})
    assert predict(sheet).value("cycles_factor") == 1
    assert all("model-uncalibrated" in codes(predict(sheet, model)) for model in ("bulaha", "springis"))


def test_elastic_check():
    result = predict(example(ELASTIC))
    assert values(result, "KK", "gamma", "cycles_to_failure") == pytest.approx((5.875, 2.4438, 6602), rel=2e-4)
    assert result.value("wear_intensity") == pytest.approx(1.309e-10, rel=5e-4, abs=0)
    assert "elastic-unvalidated" in codes(result)


def test_a_plastic_calibration_is_flagged_in_elastic_contact():
    assert "model-uncalibrated" in codes(predict(example(ELASTIC, model={"cycles_factor": None})))


@pytest.mark.parametrize(("exponent", "contact"), [(2, "plastic"), (12, "elastic")])
def test_between_the_limits_the_greater_wear_counts(exponent, contact):
    specimen = {"yield_strength": "800 MPa", "plastic_exponent": exponent, "stress_constant": 0.1}
    between = {"surface": {"Sa": "0.25 um"}, "specimen": specimen}
    result = predict(example(ELASTIC, between))
    assert 0.7 < result.value("KK") < 1.74
    assert result.method["contact"] == contact
    assert "contact-transitional" in codes(result)


def test_expected_material_volume():
    assert bulaha.deformed_depth(2.15, 2.5) * 1e-3 * 3.46 == pytest.approx(1.491e-5, rel=5e-4)


def test_uncalibrated_model_overstates_the_series_9_to_107_times():
    assumed = {"specimen": {"material": "CW307G"}, "test": {"friction": 0.18}, "model": {"cycles_factor": 1}}
    ratios = [predict(series_sheet(s, assumed)).value("linear_wear") / s.wear_after_running_in[-1][1] for s in SERIES]
    assert (round(min(ratios)), round(max(ratios))) == (9, 107)


@pytest.mark.parametrize("series", SERIES, ids=lambda series: series.name)
def test_springis_predictions_are_reproduced(series):
    result = predict(series_sheet(series, model={"kq": 0.15}), "springis")
    assert result.value("linear_wear") == pytest.approx(series.springis_final_wear, rel=0.005)
    assert result.value("linear_wear") == pytest.approx(series.wear_after_running_in[-1][1], rel=0.18)
    assert 31 <= round(result.value("gamma")) <= 154
    assert codes(result) == {"model-empirical", "model-interval"}


def test_kq_interpolates_the_table():
    assert springis.anisotropy_factor(0.03) == pytest.approx(0.157, abs=5e-4)
    assert [springis.anisotropy_factor(Str) for Str in (0.05, 0.5, 1)] == pytest.approx([0.2303, 0.6186, 0.8414])


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [
        ({"surface": {"Sa": "0.2 um", "RSm1": "0.1 mm"}}, 2.2e7),
        ({"test": {"pressure": "0.1 MPa", "speed": "0.1 m/s"}}, 3.0e6),
        ({"surface": {"Sa": "0.2 um"}, "counterbody": {"RSm2": "0.1 mm"}}, 9.8e5),
    ],
)
def test_springis_optimisation_examples(changes, seconds):
    sheet = series_sheet(SERIES[4], changes, model={"kq": 0.15}, service={"allowable_wear": "9.82 um"})
    assert predict(sheet, "springis").value("life") * 3600 == pytest.approx(seconds, rel=0.025)


def test_life_starts_with_running_in_and_follows_service():
    test = {"running_in": "1000 m", "running_in_wear": "5 um"}
    service = {"allowable_wear": "100 um", "pressure": "2.9 MPa", "speed": "1 m/s"}
    result = predict(example(test=test, service=service), "springis")
    per_metre = result.value("wear_intensity") * 1e6
    assert result.value("life") == pytest.approx((1000 + 95 / (4 * per_metre)) / 3600)
    assert result.value("wear_speed") == pytest.approx(per_metre * 0.3)


def test_stand_ins_and_pressure_from_the_load_are_labelled():
    flat = {"shape": "flat", "diameter": "2.1 mm"}
    result = predict(
        example(surface={"Sq": None, "RSm2": None}, counterbody=flat, test={"pressure": None, "load": "5 N"})
    )
    rows = {row["key"]: (row["value"], row["source"]) for row in result.tables["inputs"].rows}
    assert rows["surface.Sq"] == (pytest.approx(1.7 * math.sqrt(math.pi / 2)), "Sa·√(π/2)")
    assert rows["surface.RSm2"] == (pytest.approx(35 / 0.03), "RSm1/Str")
    assert rows["test.pressure"][0] == pytest.approx(1.4436, rel=1e-4)


def test_a_level_near_the_formulas_pole_is_flagged():
    assert "level-near-limit" in codes(predict(example(test={"pressure": "0.01 MPa"})))


def test_a_weak_lay_is_flagged():
    assert "k-plastic-extrapolated" in codes(predict(example(surface={"Str": 0.4})))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": {"friction": None}}, "add test.friction to part.toml"),
        ({"specimen": {"material": "CW456K"}}, "add specimen.poisson and specimen.hardness to part.toml"),
        ({"specimen": {"material": "brass"}}, "'brass' is not in the library"),
        ({"test": {"pressure": "150 MPa"}}, "γ outside 0 to 4.*between 0.00727 and 115 MPa"),
        ({"test": {"pressure": "1 kPa"}}, "γ outside 0 to 4"),
        ({"test": {"friction": 0.95}}, "must exceed 2 × friction × hardness"),
        ({"service": {"pressure": "150 MPa", "allowable_wear": "1 mm"}}, "in service, a pressure of 150"),
        ({"specimen": {"plastic_exponent": 900}}, "too extreme"),
    ],
)
def test_refusals_name_the_cause(changes, message):
    with pytest.raises(PredictionRefused, match=message):
        predict(example(changes), file="part.toml")


def test_life_without_its_inputs_names_them():
    assert "service.allowable_wear" in predict(example())["life"].reason


WIDE = st.floats(-8, 8).map(lambda exponent: 10**exponent) | st.sampled_from([1e-300, 1e300])


@given(st.sampled_from(["bulaha", "springis"]), WIDE, WIDE, WIDE, WIDE)
def test_any_input_gives_finite_numbers_or_a_refusal(model, Sa, pressure, exponent, allowable):
    sheet = example(
        specimen={"fatigue_exponent": exponent, "plastic_exponent": exponent},
        surface={"Sa": f"{Sa} um"},
        test={"pressure": f"{pressure} MPa"},
        service={"allowable_wear": f"{allowable} um"},
    )
    try:
        result = predict(sheet, model)
    except PredictionRefused:
        return
    assert result.value("wear_intensity") > 0
    json.dumps(result.to_json(), allow_nan=False)

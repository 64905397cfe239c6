import math

import pytest

from labsys.analysis.conformity import decide, with_conformity
from labsys.settings.reporting import ReportSettings
from labsys.sheet import Limit
from storage.results import Quantity, Result

RESULT = Result(
    {
        "Sa": Quantity(1.7, "µm", 1.6, 1.8),
        "Sq": Quantity(2.15, "µm"),
        "Ssk": Quantity(-0.2, "", -0.3, -0.1),
        "Str": Quantity.undefined("no decay"),
        "RSm2": Quantity(1160.0, "µm", source="sample.toml"),
        "life": Quantity(20.0, "h", 15.0, None),
    },
    parts={"counterbody": Result({"Ra": Quantity(0.1, "µm", 0.09, 0.11)})},
)


def conformity(limits, **settings):
    limits = {name: Limit(**bounds) for name, bounds in limits.items()}
    return with_conformity(RESULT, limits, ReportSettings(**settings)).parts["conformity"]


@pytest.mark.parametrize(
    ("value", "decision"),
    [
        (1.0, "pass"),
        (1.9, "pass"),
        (1.91, "conditional pass"),
        (2.0, "conditional pass"),
        (2.01, "conditional fail"),
        (2.1, "conditional fail"),
        (2.11, "fail"),
    ],
)
def test_the_four_zones_of_an_upper_limit_and_their_mirror(value, decision):
    assert decide(Quantity(value, "", value - 0.1, value + 0.1), None, 2, 1) == decision
    assert decide(Quantity(4 - value, "", 3.9 - value, 4.1 - value), 2, None, 1) == decision
    assert decide(Quantity(value, "", value - 0.1, value + 0.1), None, 2, 0) == ("pass" if value <= 2 else "fail")


@pytest.mark.parametrize(
    ("limits", "settings", "decision"),
    [
        ({"sa": {"max": "0.002 mm"}}, {}, "pass"),
        ({"Sa": {"max": "2 um"}}, {"guard_band": 4}, "conditional pass"),
        ({"Sa": {"max": "1.75 um"}}, {"decision_rule": "Simple"}, "pass"),
        ({"Sa": {"min": "1.65 um", "max": "3 um"}}, {}, "conditional pass"),
        ({"Ssk": {"max": 0}}, {}, "pass"),
        ({"life": {"min": "600 min"}}, {}, "pass"),
        ({"life": {"min": "1000 h"}}, {}, "conditional fail"),
        ({"life": {"max": "1000 h"}}, {}, "conditional pass"),
        ({"counterbody.Ra": {"max": "50 nm"}}, {}, "fail"),
        ({"Sa": {"max": "2 um"}, "Str": {"max": 0.1}}, {}, "not assessed"),
        ({"Sa": {"max": "1 um"}, "Str": {"max": 0.1}}, {}, "fail"),
    ],
)
def test_the_overall_decision(limits, settings, decision):
    assert conformity(limits, **settings).method["decision"] == decision


@pytest.mark.parametrize(
    ("limits", "code", "words"),
    [
        ({"Saa": {"max": "2 um"}}, "limit-unmatched", "nearest name is Sa"),
        ({"Sa": {"max": 2}}, "limit-invalid", "needs a unit"),
        ({"Sa": {"max": "2 N"}}, "limit-invalid", "converts to µm"),
        ({"Sa": {}}, "limit-invalid", "neither"),
        ({"Sa": {"min": "3 um", "max": "2 um"}}, "limit-invalid", "above its max"),
        ({"Str": {"max": 0.1}}, "limit-not-assessed", "no decay"),
        ({"RSm2": {"max": "2 mm"}}, "limit-not-assessed", "not measured"),
        ({"": {"max": 1}}, "limit-unmatched", "no result"),
    ],
)
def test_a_limit_that_cannot_be_used_is_a_finding_and_never_a_pass(limits, code, words):
    part = conformity(limits)
    (finding,) = part.findings
    assert (finding.code, part.method["decision"]) == (code, "not assessed")
    assert words in finding.message


def test_a_value_without_an_interval_is_decided_with_a_note():
    part = conformity({"Sq": {"max": "3 um"}})
    assert (part.method["decision"], part.findings[0].code) == ("pass", "limit-without-uncertainty")


def test_without_limits_or_calibration_the_numbers_stay():
    result = with_conformity(RESULT, {}, ReportSettings())
    assert "conformity" not in result.parts and result.quantities == RESULT.quantities


def test_calibration_adds_in_quadrature_and_can_change_the_decision():
    settings = ReportSettings(uncertainty={"height": "10 %", "lateral": "1 %"})
    result = with_conformity(RESULT, {"Sa": Limit(max="1.85 um"), "Sq": Limit(max="3 um")}, settings)
    assert result["Sa"].high == pytest.approx(1.7 + math.hypot(0.1, 0.17))
    guarded = result.parts["conformity"].tables["decisions"].rows[1]
    assert (guarded["low"], guarded["high"]) == pytest.approx((0.9 * 2.15, 1.1 * 2.15))
    assert "calibration alone" in guarded["note"] and result["Sq"] == RESULT["Sq"]
    assert result.parts["counterbody"]["Ra"].low == pytest.approx(0.1 - math.hypot(0.01, 0.01))
    assert (result["Ssk"], result["RSm2"], result["life"].high) == (RESULT["Ssk"], RESULT["RSm2"], None)
    assert result.parts["conformity"].method["decision"] == "conditional pass"


def test_life_follows_the_height_scale_as_the_wear_line_does():
    def life(scale):
        return 1000 + (10 - 6 * scale) / (0.002 * scale)

    exact = Quantity(life(1), "m", life(1), life(1))
    line = {"allowable_wear": Quantity(10.0), "wear_intensity": Quantity(2e-9), "life_distance": exact}
    result = with_conformity(Result(line), {}, ReportSettings(uncertainty={"height": "0.1 %"}))
    assert result["life_distance"].high - life(1) == pytest.approx((life(0.999) - life(1.001)) / 2, rel=1e-4)

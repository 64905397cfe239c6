import math

import pytest

from labsys.analysis.models.calibration import Observation, calibrate
from labsys.undefined import Undefined


def observed(test, ratio, exponent=-1, factor=1):
    return Observation(test, test, 1e-9 * ratio, 1e-9, factor, exponent, "plastic")


def test_factor_is_the_geometric_mean_and_each_test_is_predicted_from_the_others():
    fit = calibrate([observed("A", 1 / 10), observed("B", 1 / 20), observed("C", 1 / 40)])
    assert fit["value"] == pytest.approx(20)
    assert fit["samples"][0]["predicted_from_others"] * 1e9 == pytest.approx(1 / math.sqrt(800), rel=1e-5)
    assert fit["log_error"] == pytest.approx(1.5 * math.log(2) * math.sqrt(2 / 3), abs=1e-5)


def test_the_factor_enters_with_its_power():
    assert calibrate([observed(test, 16, exponent=4, factor=0.3) for test in "AB"])["value"] == pytest.approx(0.6)


def test_replicates_count_as_one_test():
    fit = calibrate([*[observed("A", 1 / 10)] * 5, observed("B", 1 / 40)])
    assert (fit["value"], fit["tests"], fit["error_factor"]) == pytest.approx((20, 2, 4))


def test_one_test_is_too_few():
    with pytest.raises(Undefined, match="two tests"):
        calibrate([observed("A", 2)])

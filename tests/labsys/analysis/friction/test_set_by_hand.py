"""The end of running-in where a person has set it."""

import numpy as np
import pytest

import labsys
from labsys.analysis.friction import join_friction

TIME = np.arange(1.0, 2001)


def log(mu, distance=True):
    noise = np.random.default_rng(1).normal(0, 0.002, len(TIME))
    return labsys.FrictionLog(time=TIME, mu=mu + noise, distance=0.1 * TIME if distance else None)


def codes(result):
    return {finding.code: finding.severity for finding in result.findings}


@pytest.mark.parametrize("options", [{"running_in": "120 m"}, {"running_in_time": "20 min"}])
def test_steady_friction_is_the_mean_from_there_on(options):
    result = labsys.analyse(log(np.where(TIME < 1100, 0.3, 0.5)), **options)
    assert result.value("running_in_distance") == pytest.approx(120, abs=0.11)
    assert result.value("mu_steady") == pytest.approx(0.5, abs=0.001)
    assert result["running_in_distance"].source == "typed"
    assert codes(result) == {"running-in-set": "info"}


def test_friction_that_does_not_hold_steady_from_there_is_a_warning():
    result = labsys.analyse(log(0.2 + TIME / 4000), running_in=100)
    assert result.value("mu_steady") == pytest.approx(0.575, abs=0.002)
    assert codes(result)["running-in-set"] == "warning"


@pytest.mark.parametrize(("distance", "at"), [(True, 500), (False, 50)])
def test_a_place_that_the_log_does_not_have_is_not_used(distance, at):
    result = labsys.analyse(log(0.4, distance), running_in=at)
    assert codes(result)["running-in-set-unusable"] == "warning"
    assert not result["running_in_time"].source


def test_it_keeps_its_place_when_logs_are_joined():
    joined = join_friction([labsys.analyse(log(0.3)), labsys.analyse(log(0.5), running_in=50)])
    assert joined.value("running_in_distance") == pytest.approx(250, abs=0.3)
    assert joined.value("mu_steady") == pytest.approx(0.5, abs=0.001)

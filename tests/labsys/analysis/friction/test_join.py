import numpy as np
import pytest

from importers.measurements import FrictionLog
from labsys.analysis.friction import analyse_friction, join_friction
from tests.labsys.analysis.friction.logs import TIME, codes, curve, log

MU = curve(running_in=1300)
QUARTERS = [(0, 1000), (1000, 2000), (2000, 3000), (3000, 4000)]


def piece(start, stop, clock_restarts=False, distance_restarts=False, mu=MU, **more):
    time = TIME[start:stop]
    distance = 0.5 * (time - start * distance_restarts)
    return analyse_friction(log(mu[start:stop], **{"time": time - start * clock_restarts, "distance": distance} | more))


def assert_whole_test(result):
    whole = analyse_friction(log(MU))
    for name in ("mu_mean", "mu_steady", "distance", "duration", "friction_work", "load", "speed"):
        assert result.value(name) == pytest.approx(whole.value(name), rel=0.003), name
    assert result.value("running_in_time") == pytest.approx(1300, rel=0.15)
    assert result.value("running_in_distance") == pytest.approx(0.5 * result.value("running_in_time"), rel=0.003)


@pytest.mark.parametrize("clock_restarts", [False, True])
@pytest.mark.parametrize("distance_restarts", [False, True])
def test_counters_that_restart_or_run_on(clock_restarts, distance_restarts):
    result = join_friction([piece(*span, clock_restarts, distance_restarts) for span in QUARTERS])
    assert_whole_test(result)
    assert not result.findings


@pytest.mark.parametrize(
    "spans",
    [[(0, 1000), (0, 2500), (0, 4000)], [(0, 2500), (2000, 4000)], [(0, 4000), (1000, 2000)]],
)
def test_overlapping_rows_count_once(spans):
    result = join_friction([piece(*span) for span in spans])
    assert_whole_test(result)
    assert codes(result) == {"friction-logs-overlap"}


def test_a_short_first_log_is_not_mistaken_for_a_restart():
    assert_whole_test(join_friction([piece(0, 200), piece(200, 4000)]))


def test_a_missing_log_is_a_gap():
    result = join_friction([piece(0, 2000), piece(3000, 4000)])
    assert result.value("distance") == pytest.approx(2000)
    assert "friction-logs-gap" in codes(result)


def test_a_brief_transient_at_each_restart_is_not_running_in():
    mu = MU + 0.1 * np.exp(-((TIME - 1) % 1000) / 20)
    result = join_friction([piece(*span, True, True, mu) for span in QUARTERS])
    assert result.value("running_in_time") == pytest.approx(1300, rel=0.15)
    assert not result.findings


def test_logs_without_distance_join_in_time():
    result = join_friction([piece(*span, True, distance=None) for span in QUARTERS])
    assert result.value("running_in_time") == pytest.approx(1300, rel=0.15)
    assert result["distance"].reason


def test_logs_at_different_loads_have_no_common_steady_value():
    result = join_friction([piece(0, 2000), piece(2000, 4000, nominal_load=10.0)])
    assert result.value("mu_steady") is None
    assert (result.value("load"), result.method["changing"]) == (pytest.approx(7.5), "load")


def test_an_unusable_log_is_named():
    unusable = analyse_friction(FrictionLog(time=TIME, friction_force=MU))
    assert "friction-log-unused" in codes(join_friction([piece(0, 4000), unusable]))
    assert join_friction([unusable])["mu_steady"].reason

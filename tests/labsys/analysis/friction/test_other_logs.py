"""Logs that are not one steady slide against seconds: sweeps, static steps, cycles and torques."""

import numpy as np
import pytest

from importers.measurements import Channel, FrictionLog
from labsys.analysis.friction import FrictionOptions, analyse_friction, join_friction


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, 1, size)


def codes(result):
    return {finding.code for finding in result.findings}


def traction_curves(count, stepped, signed=False, swept=True):
    slip = np.tile(np.linspace(20, -20 if signed else 1, 40) if swept else np.full(40, 50.0), count)
    return FrictionLog(
        time=6.0 * np.arange(slip.size),
        mu=0.06 * np.tanh(slip / 3) + 3e-4 * noise(slip.size),
        step=np.repeat(np.arange(count, dtype=np.int32), 40) if stepped else None,
        channels={"SRR": Channel(slip * (1 + 0.02 * noise(slip.size, 1)), "%")},
    )


@pytest.mark.parametrize("count", [1, 6, 300])
@pytest.mark.parametrize(("stepped", "signed"), [(True, False), (False, False), (False, True)])
def test_slide_roll_sweeps_have_no_steady_value(count, stepped, signed):
    result = analyse_friction(traction_curves(count, stepped, signed))
    assert (result.value("mu_steady"), result.method["reciprocating"]) == (None, False)
    assert "conditions-vary" in codes(result)


def test_a_constant_slide_roll_ratio_has_one():
    assert analyse_friction(traction_curves(30, True, swept=False)).value("mu_steady") == pytest.approx(0.06, rel=0.01)


@pytest.mark.parametrize("column", ["speed", "load"])
def test_many_repeated_sweeps_of_speed_or_load(column):
    levels, step = np.tile(np.repeat([1.0, 2, 4], 20), 100), np.repeat(np.arange(300, dtype=np.int32), 20)
    log = FrictionLog(time=np.arange(6000.0), mu=0.1 + 1e-3 * noise(6000), step=step, **{column: levels})
    assert analyse_friction(log).method["changing"] == column


def reciprocating(*steps):
    """At 100 rows a second and 5 Hz, with an offset of 1 N. Each step is its seconds and its coefficient."""
    mu = np.concatenate([np.full(100 * seconds, level) for seconds, level in steps])
    force = 1 + 32 * mu * np.where(np.arange(mu.size) // 10 % 2, -1, 1) + 0.02 * noise(mu.size)
    step = np.repeat(np.arange(len(steps), dtype=np.int32), [100 * seconds for seconds, _ in steps])
    return FrictionLog(time=np.arange(mu.size) / 100, mu=np.abs(force) / 32, friction_force=force, step=step)


@pytest.mark.parametrize("steps", [((2, 0), (30, 0.14)), ((15, 0.14), (20, 0), (15, 0.14), (5, 0))])
def test_static_steps_are_neither_friction_nor_time_nor_distance(steps):
    result = analyse_friction(reciprocating(*steps), FrictionOptions(speed=0.1))
    assert [result.value(name) for name in ("mu_sliding", "mu_steady")] == pytest.approx([0.14, 0.14], rel=0.005)
    assert [result.value(name) for name in ("duration", "distance")] == pytest.approx([30, 3], rel=0.005)
    assert result.value("running_in_time") < 0.5
    assert "static-steps" in codes(result)


def test_a_step_of_low_friction_is_not_static():
    assert "static-steps" not in codes(analyse_friction(reciprocating((10, 0.07), (30, 0.4))))


def test_a_step_in_which_the_disc_does_not_turn():
    is_turning = np.arange(700) >= 100
    turns = {"Rotary.Position": Channel(np.cumsum(is_turning) * 0.4, "rev")}
    mu = np.where(is_turning, 0.15, 0.04) + 1e-3 * noise(700)
    log = FrictionLog(time=np.arange(700) / 10, mu=mu, step=is_turning.astype(np.int32), channels=turns)
    assert analyse_friction(log).value("mu_sliding") == pytest.approx(0.15, rel=0.005)


def by_cycle(seed=0, **fields):
    cycles = np.arange(1.0, 601)
    mu = np.where(cycles < 100, 0.2, 0.11) + 1e-3 * noise(600, seed)
    return FrictionLog(time=cycles, mu=mu, time_unit="cycle", **fields)


def test_cycles_are_never_reported_as_seconds():
    for options in (FrictionOptions(), FrictionOptions(speed=0.1)):
        result = analyse_friction(by_cycle(), options)
        assert [result.value(name) for name in ("duration", "running_in_time", "distance")] == [None] * 3
        assert (result.value("cycles"), result.plots["friction"].x_label) == (600, "Cycles")
        assert result.value("running_in_cycles") == pytest.approx(100, abs=10)
        assert result.value("mu_steady") == pytest.approx(0.11, rel=0.005)
    with_stroke = analyse_friction(by_cycle(), FrictionOptions(stroke=5000))
    assert [with_stroke.value(name) for name in ("distance", "speed")] == [pytest.approx(6), None]
    joined = join_friction([analyse_friction(by_cycle(seed)) for seed in (0, 1)])
    assert (joined.value("cycles"), joined.value("duration")) == (1200, None)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (by_cycle(), FrictionOptions(stroke=5000, frequency=2)),
        (by_cycle(), FrictionOptions(stroke=5000, speed=0.02)),
        (by_cycle(stroke=5000, header={"Frequency": "2 Hz"}), FrictionOptions()),
        (by_cycle(stroke=5000, channels={"f": Channel(np.full(600, 2.0), "Hz")}), FrictionOptions()),
    ],
)
def test_a_frequency_or_a_speed_turns_cycles_into_seconds(log, options):
    result = analyse_friction(log, options)
    assert [result.value(name) for name in ("duration", "distance", "speed")] == pytest.approx([299.5, 6, 0.02])


def test_the_sheets_radius_turns_a_torque_into_friction():
    log = FrictionLog(time=np.arange(600.0), torque=0.03 + 1e-4 * noise(600), load=np.full(600, 10.0))
    assert "track_radius" in analyse_friction(log)["mu_steady"].reason
    assert analyse_friction(log, FrictionOptions(track_radius=20_000)).value("mu_steady") == pytest.approx(
        0.15, rel=0.002
    )

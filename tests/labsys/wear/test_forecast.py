import numpy as np
import pytest

from benchmarks.validation.life import every_step, field_series, least_allowance, published_series, scored, trials
from labsys.wear.backtest import holds, score
from labsys.wear.experience import narrowed
from labsys.wear.forecast import ALLOWANCE, Trend, distance_to_settle, forecast
from tests.conftest import unavailable

NEAR, FAR = np.arange(500.0, 3001, 500), np.arange(500.0, 12001, 500)


@pytest.fixture
def series(field):
    if not (path := field / "wear-series.json").exists():
        unavailable("the real wear series are absent")
    return [*field_series(path), *published_series()]


def test_the_interval_holds_real_lives_from_the_first_half(series):
    found, six = scored(trials(series, 0.5)), scored(trials(published_series(), 0.5))
    assert found.held >= 0.9 * found.tests == 0.9 * 28
    assert (found.low > 0.6, found.width < 10, six.width < 4) == (True, True, True)
    helped = scored(trials(series, 0.5), "with_history")
    assert helped.held >= 0.9 * helped.tests
    assert helped.width < found.width


def test_the_interval_holds_when_a_series_is_halved_by_its_number_of_checkpoints(series):
    for odd in (0, 1):
        cut = [(x, y, (len(x) + odd) // 2) for x, y in (one.curve for one in series)]
        found = score([(forecast(x[:seen], y[:seen], y[-1]), x[-1]) for x, y, seen in cut])
        assert (found.held >= 0.9 * found.tests, found.low > 0.6) == (True, True)


def test_the_interval_holds_just_beyond_the_end_of_a_test(series):
    found = score([(reached, truth) for reached, truth, horizon in every_step(series) if horizon <= 1.5])
    assert found.held >= 0.9 * found.tests


def test_a_limit_that_the_last_checkpoint_has_reached_is_not_put_later():
    assert forecast([500, 1000, 1500, 1750], [20, 40, 70, 100], 100).distance == 1750


def test_the_constants_leave_a_margin_over_what_the_real_series_need(series):
    least = least_allowance(series)
    assert (least.faster < ALLOWANCE.faster, least.slower < ALLOWANCE.slower) == (True, True)


def test_the_value_stays_on_a_straight_line():
    random = np.random.default_rng(0)
    lives = [forecast(NEAR, 5 + 0.005 * NEAR + random.normal(0, 0.05, 6), 65).distance for _ in range(200)]
    assert lives == pytest.approx([12000] * 200, rel=0.03)


@pytest.mark.parametrize("power", [0.25, 0.5, 1, 1.5])
def test_power_laws_are_held_in_any_unit(power):
    for unit in (1e-9, 1, 1e6):
        assert holds(forecast(NEAR, unit * NEAR**power, unit * 9000**power), 9000)


def test_a_limit_that_the_test_has_passed_is_read_from_its_checkpoints():
    reached = forecast(NEAR, np.sqrt(NEAR), np.sqrt(1500))
    assert reached.distance == pytest.approx(1500)
    assert 1000 < reached.low <= 1500 <= reached.high < 2000


def test_any_checkpoints_give_an_ordered_answer():
    random = np.random.default_rng(1)
    for _ in range(1500):
        x = np.cumsum(random.lognormal(3, 1.5, random.integers(2, 9)))
        y = np.round(np.cumsum(random.normal(random.choice([0, 1, 5]), 1, len(x))), random.integers(0, 3))
        limit = random.lognormal(2, 2)
        alone = forecast(x, y, limit)
        others = [(np.append(x, 3 * x[-1]), np.append(y, 3 * y[-1]) * random.lognormal(0, 1, len(x) + 1)) for _ in "ab"]
        for reached in (alone, (narrowed((x, y), limit, alone, others) or (alone,))[0]):
            ends = [end for end in (reached.low, reached.distance, reached.high) if end is not None]
            assert ends == sorted(ends)
            assert np.isfinite(ends).all()


@pytest.mark.parametrize("required", [9000, 18000])
def test_running_as_far_as_told_settles_a_required_life(required):
    def settled(end):
        distances = np.linspace(500, end, 6)
        return not holds(forecast(distances, 0.005 * distances, 60), required)

    end = distance_to_settle(Trend.of(NEAR, 0.005 * NEAR), 60, 12000, required)
    assert (settled(0.95 * end), settled(end)) == (False, True)


def test_like_tests_narrow_the_interval_and_move_the_value_onto_their_curve():
    alone = forecast(NEAR, np.sqrt(NEAR), 100)
    reached, count = narrowed(
        (NEAR, np.sqrt(NEAR)), 100, alone, [(FAR, scale * np.sqrt(FAR)) for scale in (0.8, 1, 1.3)]
    )
    assert (reached.distance, count) == (pytest.approx(10000, rel=0.03), 3)
    assert reached.high / reached.low < 0.8 * alone.high / alone.low


def test_like_tests_that_wore_out_suddenly_are_believed():
    alone = forecast(NEAR, 0.001 * NEAR, 30)
    worn_through = (FAR, 0.001 * FAR + 0.05 * np.maximum(FAR - 4000, 0))
    reached, _ = narrowed((NEAR, 0.001 * NEAR), 30, alone, [worn_through] * 2)
    assert reached.low < 4510 < reached.high < alone.low


def test_one_test_or_tests_no_longer_than_this_one_are_no_history():
    own = (NEAR, 0.005 * NEAR)
    assert narrowed(own, 50, forecast(*own, 50), [(FAR, 0.005 * FAR), own, own]) is None

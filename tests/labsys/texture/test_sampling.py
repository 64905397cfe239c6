import numpy as np
import pytest

from labsys.texture.sampling import pooled, scatter_of_mean


def test_the_interval_of_a_mean_covers_it_95_times_in_100():
    rng = np.random.default_rng(1)
    covered = 0
    for _ in range(4000):
        squares = np.convolve(rng.normal(size=1209), np.ones(10), "valid") ** 2
        low, high = scatter_of_mean(squares, np.ones(1200), decay_lag=8).interval(squares.mean())
        covered += low < 10 < high
    assert 0.925 <= covered / 4000 <= 0.975


def test_a_scan_of_a_few_correlation_lengths_has_no_interval():
    assert scatter_of_mean(np.ones(100), np.ones(100), decay_lag=10) is None


def test_repeats_that_agree_keep_their_own_intervals():
    assert pooled([1.0, 1.01], [0.1, 0.1]) == (pytest.approx(1.005), pytest.approx(0.1 / np.sqrt(2)), True)


def test_repeats_that_disagree_get_students_interval():
    assert pooled([1.0, 2.0, 3.0], [0.1] * 3) == (2, pytest.approx(4.303 / np.sqrt(3), rel=1e-3), False)

"""Positions printed with few digits: every even grid is recovered, and real gaps are still found."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.importers.files import lines
from tests.importers.samples import codes

DECIMALS = st.integers(2, 5)
ORIGINS = st.one_of(st.just(0.0), st.floats(-40, 40))
"""mm."""


def pitches(least, most):
    """In last digits, both round ones, whose positions fall halfway between two printed values, and odd ones."""
    return st.one_of(st.floats(least, most), st.floats(least, most).map(lambda pitch: round(pitch, 1)))


def heights(*shape):
    return np.random.default_rng(0).normal(0, 1, shape).round(3)


def trace(x, z, style):
    return lines(["x [mm],z [um]", *((f"{position:{style}}", height) for position, height in zip(x, z, strict=True))])


def is_determined(pitch, size):
    """With a step of nearly one last digit, one or two longer steps might as well be rows left out."""
    return not 0 < (pitch - 1) * (size - 1) < 3


@settings(max_examples=150)
@given(pitches(0.3, 12), DECIMALS, ORIGINS, st.integers(20, 600), st.sampled_from((1, -1)))
def test_an_even_trace_is_recovered(read, pitch, decimals, origin, size, direction):
    assume(is_determined(pitch, size))
    digit, z = 10.0**-decimals, heights(size)
    x = origin + pitch * digit * np.arange(size)
    assume(np.ptp(x) < 1000)
    (profile,) = read(trace(x[::direction], z[::direction], f".{decimals}f"))
    np.testing.assert_array_equal(profile.z, z)
    assert abs(profile.dx / 1000 - pitch * digit) <= 2 * digit / (size - 1)
    assert not profile.findings


@settings(max_examples=100)
@given(pitches(1.2, 12), DECIMALS, ORIGINS, st.integers(0, 10**6))
def test_real_gaps_are_found_among_rounded_positions(read, pitch, decimals, origin, seed):
    chance, size = np.random.default_rng(seed), 400
    z = heights(size)
    for start in chance.integers(5, size - 50, chance.integers(1, 4)):
        z[start : start + chance.choice([1, 2, 7, 40])] = np.nan
    x, kept = origin + pitch * 10.0**-decimals * np.arange(size), ~np.isnan(z)
    (profile,) = read(trace(x[kept], z[kept], f".{decimals}f"))
    np.testing.assert_array_equal(profile.z, z)
    assert codes(profile) == {"points-omitted"}


@given(st.integers(0, 10**6), st.integers(1, 30))
def test_gaps_in_a_trace_whose_pitch_is_its_last_digit(read, seed, count):
    z = heights(500)
    z[np.random.default_rng(seed).integers(1, 499, count)] = np.nan
    kept = np.flatnonzero(~np.isnan(z))
    np.testing.assert_array_equal(read(trace(kept / 1000, z[kept], ".3f"))[0].z, z)


def test_further_zeros_show_that_regular_gaps_are_real(read):
    kept = np.flatnonzero(np.arange(300) % 3 != 1)
    rounded, exact = (read(trace(kept / 1000, heights(200), style))[0] for style in (".3f", ".5f"))
    assert (rounded.dx, rounded.z.size, exact.dx, exact.z.size) == (1.5, 200, 1, 300)


@pytest.mark.parametrize("style", [".4g", ".3e"])
def test_positions_with_few_significant_digits(read, style):
    (profile,) = read(trace(0.00129 * np.arange(3000), heights(3000), style))
    assert (profile.dx, profile.z.size, profile.findings) == (1.29, 3000, ())


@settings(max_examples=80)
@given(pitches(0.4, 6), pitches(0.4, 6), ORIGINS, st.sampled_from(("by x", "by y", "shuffled", "with holes")))
def test_an_even_map_is_recovered(read, dx, dy, origin, order):
    z = heights(20, 24)
    assume(is_determined(dx, 24) and is_determined(dy, 20) and (order.startswith("by") or min(dx, dy) >= 1))
    cells = [(j, i) for i, j in np.ndindex(24, 20)] if order == "by y" else list(np.ndindex(z.shape))
    if order == "shuffled":
        np.random.default_rng(1).shuffle(cells)
    if order == "with holes":
        z[5:8, 3:11] = np.nan
    rows = ((f"{origin + dx * i / 1e3:.3f}", f"{dy * j / 1e3:.3f}", z[j, i]) for j, i in cells if not np.isnan(z[j, i]))
    (surface,) = read(lines(["x [mm],y [mm],z [um]", *rows]))
    np.testing.assert_array_equal(surface.z, z)
    assert (surface.dx, surface.dy) == pytest.approx((dx, dy), abs=2 / 19)


def test_a_matrix_under_rounded_positions(read):
    z = heights(20, 24)
    rows = [("", *np.rint(1.5 * np.arange(24))), *((round(1.29 * j), *row) for j, row in enumerate(z))]
    (surface,) = read(lines(rows), units="um,um")
    assert (surface.dx, surface.dy, surface.z.shape) == (1.5, pytest.approx(1.29, abs=0.02), z.shape)

import numpy as np
import pytest

from labsys.texture.elements import elements_iso4287, elements_iso21920, mean_line_crossings
from labsys.undefined import Undefined

X = np.arange(4000)
SINE = 3 * np.sin(2 * np.pi * X / 173.3 + 0.4)


def test_a_sine_gives_its_wavelength_and_height():
    for elements in (elements_iso21920(SINE[None], 800), *elements_iso4287(SINE.reshape(5, 800))):
        assert elements.mean_width == pytest.approx(173.3, rel=1e-5)
        assert elements.mean_height == pytest.approx(6, rel=1e-3)


@pytest.mark.parametrize(("ripple", "width"), [(0.09, 400), (0.11, 200)])
def test_hills_and_dales_count_only_above_a_tenth_of_rp_and_rv(ripple, width):
    z = np.sin(2 * np.pi * X / 200) * np.where(X // 200 % 2, ripple, 1)
    assert elements_iso21920(z[None], 800).mean_width == pytest.approx(width, rel=1e-3)


def test_both_directions_give_the_same():
    z = np.convolve(np.random.default_rng(1).normal(size=4019), np.hanning(20), "valid")[None]
    assert elements_iso21920(z, 800).mean_width == pytest.approx(elements_iso21920(z[:, ::-1], 800).mean_width)


def test_no_element_spans_two_lines_or_a_long_gap():
    lines = np.array([SINE, -SINE, np.full(4000, np.nan), SINE])
    lines[np.random.default_rng(2).random(lines.shape) < 0.05] = np.nan
    lines[0, 1000:1500] = np.nan
    assert elements_iso21920(lines, 800).mean_width == pytest.approx(173.3, rel=1e-4)


@pytest.mark.parametrize("z", [np.zeros(100), np.linspace(-1, 1, 100), np.full(100, np.nan)])
def test_without_an_element_there_is_a_reason(z):
    with pytest.raises(Undefined, match="no whole profile element"):
        _ = elements_iso21920(z[None], 20).mean_width


def test_plain_crossings():
    assert mean_line_crossings(SINE[None] + 50) == pytest.approx(2 / 173.3, rel=0.02)

import math

import pytest
from scipy.integrate import quad

from labsys.undefined import Undefined
from labsys.wear import volumes


def test_track_volume_and_its_rates():
    volume = volumes.track_volume(14048, 2 * math.pi * 15000)
    assert volume == pytest.approx(0.014048 * 94.24778)
    assert volumes.specific_wear_rate(1.2, 3, 4000) == pytest.approx(1e-4)
    # 1e-4 mm³/(N·m) is 1e-13 m²/N, and 2000 MPa is 2e9 N/m².
    assert volumes.archard_coefficient(1e-4, 2000) == pytest.approx(2e-4)
    assert volumes.energy_coefficient(1.2, 2400) == pytest.approx(5e-4)


@pytest.mark.parametrize("width", [100, 1500, 6000])
def test_groove_is_a_circular_segment(width):
    radius = 3000
    expected = radius**2 * math.asin(width / (2 * radius)) - width / 4 * math.sqrt(4 * radius**2 - width**2)
    assert volumes.groove_area(width, radius) == pytest.approx(expected, rel=1e-8)


def test_scar_is_a_spherical_cap():
    height = volumes.cap_height(2100, 3000)
    assert height == pytest.approx(3000 - math.sqrt(3000**2 - 1050**2))
    slices, _ = quad(lambda z: math.pi * (3000**2 - z**2), 3000 - height, 3000)
    assert volumes.cap_volume(height, 3000) == pytest.approx(slices * 1e-9)


def test_five_newtons_on_the_published_flat():
    assert volumes.flat_pressure(5, 2100) == pytest.approx(5 / 3.4636, rel=1e-4)


@pytest.mark.parametrize("formula", [volumes.groove_area, volumes.cap_height])
def test_a_mark_wider_than_the_ball_is_refused(formula):
    with pytest.raises(Undefined, match="wider than the ball of 6 mm"):
        formula(6100, 3000)

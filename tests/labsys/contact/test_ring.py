import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from labsys.contact import flow_factors
from labsys.contact.asperities import Asperities
from labsys.contact.film import Face, Instant, Liner, Ring
from labsys.contact.pearson import Moments
from labsys.contact.ring import CELLS, STEP, Engine, Gas, run_cycle
from labsys.undefined import Undefined

ENGINE = Engine(bore=80e3, stroke=80e3, rod=140e3, speed=510, viscosity=0.02)
RING = Ring(width=1750, face_radius=18e3, pressure=0.2)
WIDE = replace(RING, width=40e3)
NEW, RUN_IN = (1.1, 0.20, 0.05), (0.40, 0.17, 0.004)


def liner(sigma, product, steepness):
    radius = sigma / steepness
    return Liner(sigma, 0.6, Asperities(Moments(0, sigma), product / radius / sigma, radius))


@cache
def cycle(stage, refinement=1):
    return run_cycle(ENGINE, RING, liner(*stage), 1e5, cells=CELLS * refinement, step=STEP / refinement)


def face(ring=RING, surface=Liner()):  # noqa: B008
    return Face(ring, surface, 0.02, 1e5, CELLS)


@pytest.mark.parametrize("speed", [2, -2])
def test_a_smooth_wide_face_carries_2_mu_u_r_over_h(speed):
    assert face(WIDE).film_load(1.0, 0, Instant(speed)) == pytest.approx(2 * 0.02 * 2 * 18e3 / 1.0, rel=0.01)


def test_the_whole_cycle_meets_that_limit_in_mid_stroke():
    ring = replace(WIDE, pressure=0.05)
    result = run_cycle(replace(ENGINE, speed=100), ring, Liner(), 1e5, step=2)
    assert result.film.max() == pytest.approx(2 * 0.02 * result.speed.max() * 18e3 / (0.05 * 40e3), rel=0.01)


def test_squeezing_carries_load_and_parting_does_not():
    cylinder = 3 * math.sqrt(2) * math.pi * 0.02 * 1e-3 * 18e3**1.5
    assert face(WIDE).film_load(1.0, -1e-3, Instant(0)) == pytest.approx(cylinder, rel=0.01)
    flat = Ring(1750, 1e12, 0.2)
    assert face(flat).film_load(2.0, -1e-5, Instant(0)) == pytest.approx(0.02 * 1e-5 * 1750**3 / 8, rel=1e-3)
    assert face().film_load(1.0, 1e-3, Instant(0)) == pytest.approx(0, abs=1e-9)


def test_pressure_builds_where_the_oil_enters():
    smooth = face()
    assert smooth.x[smooth.pressure(1.0, 0, Instant(2)).argmax()] < 0
    towards_head = replace(RING, crown_offset=500)
    assert face(towards_head).film_load(2, 0, Instant(2)) > face(towards_head).film_load(2, 0, Instant(-2))


def test_gas_alone_falls_across_the_face():
    pressure = face().pressure(1.0, 0, Instant(0, below=1, above=5))
    assert (pressure[0], pressure[CELLS // 2], pressure[-1]) == pytest.approx((1, 3, 5))


def test_the_shear_factor_has_the_sign_and_size_of_the_exact_flow_over_ridges():
    """A moving wall with ridges across the motion carries U·(h − E[h⁻²]/(2·E[h⁻³])) of oil."""
    gap = 4 + math.sqrt(2) * np.sin(np.linspace(0, 2 * math.pi, 1000, endpoint=False))
    extra = 4 - np.mean(gap**-2) / np.mean(gap**-3)
    assert flow_factors.shear_factor(np.array(4.0), 1 / 9) == pytest.approx(extra, rel=0.1)
    # That extra oil grows as the gap narrows, which weakens the wedge. The same roughness at rest strengthens it.
    rough_liner = face(RING, Liner(0.5)).film_load(1.5, 0, Instant(2))
    rough_ring = face(replace(RING, roughness=0.5)).film_load(1.5, 0, Instant(2))
    assert rough_liner < face().film_load(1.5, 0, Instant(2)) < rough_ring


@pytest.mark.parametrize("ratio", flow_factors.RATIOS)
def test_the_shear_factors_two_fits_meet(ratio):
    thin, thick = flow_factors.shear_factor(np.array([5, 5 + 1e-9]), ratio)
    assert thin == pytest.approx(thick, rel=0.02)


def test_flow_factors_are_interpolated_in_the_logarithm_of_the_ratio():
    expected = (1 - 0.9 * math.exp(-1.12) + 1 + 0.225 * 2**-1.5) / 2
    assert flow_factors.pressure_factor(np.array(2.0), math.sqrt(3)) == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0, -2e-4, 2e-4])
def test_the_work_put_in_equals_the_heat_made(rate):
    smooth, instant = face(), Instant(2)
    widths, h = np.diff(smooth.x), 1.5 + ((smooth.x[1:] + smooth.x[:-1]) / 2) ** 2 / 36e3
    gradient = np.diff(smooth.pressure(1.5, rate, instant)) / widths
    heat = (0.02 * 2**2 / h + h**3 * gradient**2 / (12 * 0.02)) @ widths
    work = 2 * smooth.viscous_drag(1.5, rate, instant) - rate * smooth.film_load(1.5, rate, instant)
    assert work == pytest.approx(heat, rel=2e-3)


def test_the_piston_travels_its_stroke():
    angles = np.arange(0.05, 180, 0.1)
    assert ENGINE.piston_speed(angles).mean() * 30 / 510 == pytest.approx(0.08)
    assert angles[ENGINE.piston_speed(angles).argmax()] < 90


def test_halving_grid_and_step_changes_under_one_percent():
    def figures(result):
        frictions = result.viscous_friction, result.asperity_friction
        return [result.film.min(), *map(result.power, frictions), *map(np.max, frictions)]

    assert figures(cycle(RUN_IN)) == pytest.approx(figures(cycle(RUN_IN, 2)), rel=0.01)


@pytest.mark.parametrize("stage", [NEW, RUN_IN])
def test_asperity_friction_peaks_just_after_each_dead_centre(stage):
    for stroke in np.split(cycle(stage).asperity_friction, 2):
        assert stroke.argmax() * STEP < 15
        assert stroke.max() > 1.3 * stroke[len(stroke) // 2]
        assert stroke.max() <= 0.16 * 0.2 * 1.75 * math.pi * 80 * (1 + 1e-6)


def test_running_in_lowers_asperity_friction():
    assert (cycle(RUN_IN).asperity_friction < cycle(NEW).asperity_friction).all()


def test_gas_thins_the_film_after_firing():
    gas = Gas(np.array([0, 20, 120, 620]), np.array([4, 5, 0, 0]), np.zeros(4))
    fired = run_cycle(ENGINE, RING, liner(*RUN_IN), 1e5, gas, step=2)
    assert fired.angles[fired.film.argmin()] <= 20
    assert fired.film.min() < 0.9 * cycle(RUN_IN).film.min()


def test_a_load_that_cannot_be_carried_gives_a_reason():
    with pytest.raises(Undefined, match="did not converge.*cannot carry"):  # noqa: RUF043
        run_cycle(ENGINE, replace(RING, pressure=5e3), liner(*RUN_IN), 1e5, step=2)

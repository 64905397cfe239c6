"""A ring driven by a slider-crank through one cycle, carried by the oil film and the asperities together."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.contact.film import THICKEST, THINNEST, Face, Instant, Liner, Ring
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined

BOUNDARY_FRICTION = 0.16
CELLS = 160
STEP = 0.5
"""Degrees of crank angle."""

_MOST_CYCLES = 30
_REPEATS_WITHIN = 1e-5


@dataclass(frozen=True)
class Engine:
    """The engine that a ring runs in. Lengths are in µm, the speed in rpm and the oil's viscosity in Pa·s."""

    bore: float
    stroke: float
    rod: float
    speed: float
    viscosity: float

    def __post_init__(self) -> None:
        if self.rod <= self.stroke / 2:
            raise Undefined("the connecting rod must be longer than half the stroke")

    def piston_speed(self, angles: Floats) -> Floats:
        """The piston's speed in m/s away from the head, at crank angles in degrees after top dead centre."""
        crank, theta = self.stroke / 2, np.radians(angles)
        obliquity = crank * np.cos(theta) / np.sqrt(self.rod**2 - (crank * np.sin(theta)) ** 2)
        return 1e-6 * crank * (self.speed * math.pi / 30) * np.sin(theta) * (1 + obliquity)


@dataclass(frozen=True, eq=False)
class Gas:
    """Pressures over the crankcase's at a ring's two edges, in MPa, against the crank angle."""

    angles: Floats
    above: Floats
    below: Floats
    period: float = 720.0


NO_GAS = Gas(np.zeros(1), np.zeros(1), np.zeros(1), 360.0)


@dataclass(frozen=True, eq=False)
class Cycle:
    """One value per crank angle. Forces are in N on the whole ring, and friction is positive against the motion."""

    angles: Floats
    speed: Floats
    film: Floats
    """The least distance between the mean planes, in µm."""
    asperity_load: Floats
    viscous_friction: Floats
    asperity_friction: Floats
    roughness: float
    """σ_c."""

    def power(self, friction: Floats) -> float:
        """The mean loss in W."""
        return float(np.mean(friction * np.abs(self.speed)))


def run_cycle(
    engine: Engine,
    ring: Ring,
    liner: Liner,
    modulus: float,
    gas: Gas = NO_GAS,
    *,
    boundary_friction: float = BOUNDARY_FRICTION,
    cells: int = CELLS,
    step: float = STEP,
) -> Cycle:
    """The cycle that repeats itself. The higher of the two gas pressures also acts behind the ring."""
    face = Face(ring, liner, engine.viscosity, modulus, cells)
    angles = np.linspace(0, gas.period, round(gas.period / step), endpoint=False)
    speed = engine.piston_speed(angles)
    below, above = (np.interp(angles, gas.angles, side, period=gas.period).clip(0) for side in (gas.below, gas.above))
    instants = [Instant(*values) for values in zip(speed.tolist(), below.tolist(), above.tolist(), strict=True)]
    loads = (ring.pressure + np.maximum(below, above)) * ring.width
    microseconds = 1e6 * angles[1] / (6 * engine.speed)
    film = _periodic_film(face, instants, loads, microseconds, angles)
    rates = _rate(film, np.roll(film, 1), np.roll(film, 2), microseconds)
    circumference = 1e-6 * math.pi * engine.bore
    contact = circumference * np.array([face.asperity_load(h) for h in film])
    drag = circumference * np.array([face.viscous_drag(*state) for state in zip(film, rates, instants, strict=True)])
    direction = np.where(angles % 360 < 180, 1, -1)
    return Cycle(angles, speed, film, contact, direction * drag, boundary_friction * contact, face.roughness)


def _rate(film: Floats | float, last: Floats | float, before: Floats | float, interval: float) -> Floats:
    """The second-order backward difference. It is implicit, since asperity contact makes the motion stiff."""
    return np.divide(3 * film - 4 * last + before, 2 * interval)


def _periodic_film(face: Face, instants: list[Instant], loads: Floats, interval: float, angles: Floats) -> Floats:
    """The film over a cycle that repeats.

    It starts in mid-stroke, where the film forgets its past soonest, and goes on until it meets its own last cycle.
    """
    count = len(instants)
    start = int(np.searchsorted(angles, angles[-1] - 90))
    film = np.full(count, np.nan)
    last = before = max(1.0, 4 * face.roughness)
    repeated = 0
    for turn in range(start, start + _MOST_CYCLES * count):
        now = turn % count

        def surplus(h: float, now: int = now, last: float = last, before: float = before) -> float:
            rate = float(_rate(h, last, before, interval))
            return face.film_load(h, rate, instants[now]) + face.asperity_load(h) - loads[now]

        before, last = last, _balance(surplus, last * last / before, angles[now])
        repeated = repeated + 1 if abs(last - film[now]) < _REPEATS_WITHIN * last else 0
        film[now] = last
        if repeated == 3:
            return film
    raise Undefined(f"the solver did not converge: the film still changes after {_MOST_CYCLES} cycles")


def _balance(surplus: Callable[[float], float], guess: float, angle: float) -> float:
    """The film at which the load is just carried, bracketed outwards from the guess."""
    near = min(max(guess, THINNEST), THICKEST)
    known = {near: surplus(near)}
    opens, reach = known[near] > 0, 1e-3
    while True:
        far = min(max(near * math.exp(reach if opens else -reach), THINNEST), THICKEST)
        if far == near:
            cause = "the ring lifts off the liner" if opens else "the film and the asperities cannot carry the load"
            raise Undefined(f"the solver did not converge: {cause} at {angle:g}° of crank angle")
        known[far] = surplus(far)
        if (known[far] > 0) != opens:
            return float(scipy.optimize.brentq(lambda h: known[h] if h in known else surplus(h), near, far, rtol=1e-9))
        near, reach = far, 4 * reach

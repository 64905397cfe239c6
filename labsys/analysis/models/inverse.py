"""The inverse question: which value of one input gives a required life."""

from dataclasses import dataclass

import numpy as np

from labsys.analysis.models.ranges import Design
from labsys.undefined import Undefined

_SEARCH_SPAN = 1e4
_SEARCH_POINTS = 401
_BISECTIONS = 45


@dataclass(frozen=True)
class Bound:
    value: float
    upper: bool
    """The required life is met below the value."""


def solve(design: Design, key: str, required: float, error: float = 1) -> Bound:
    """The boundary nearest to the sheet's value. Bisection, since life jumps where the kind of contact changes."""
    grid = design.present(key) * np.geomspace(1 / _SEARCH_SPAN, _SEARCH_SPAN, _SEARCH_POINTS)
    lives = np.array([design.life({key: value}, error) for value in grid.tolist()])
    meets, fails = lives >= required, lives < required
    steps = np.flatnonzero((meets[:-1] & fails[1:]) | (fails[:-1] & meets[1:]))
    if not steps.size:
        raise Undefined(_no_boundary(grid[meets | fails], bool(meets.any()), design.unit(key)))
    step = steps[np.argmin(np.abs(steps + 0.5 - _SEARCH_POINTS // 2))]
    good, bad = grid[[step, step + 1] if meets[step] else [step + 1, step]].tolist()
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if design.life({key: middle}, error) >= required else (good, middle)
    return Bound(good, bool(meets[step]))


def _no_boundary(usable: np.ndarray, met: bool, unit: str) -> str:
    if not usable.size:
        return "the model applies at no value of it"
    span = f"from {usable[0]:.3g} to {usable[-1]:.3g} {unit}".strip()
    return f"the required life is {'met wherever' if met else 'not met anywhere that'} the model applies ({span})"

"""Trying the life's interval on a finished test: from its first part, when does its last wear come?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from labsys.wear.experience import Curve, narrowed
from labsys.wear.forecast import ALLOWANCE, Allowance, forecast
from labsys.wear.life import Crossing, crossing, fit_line


@dataclass(frozen=True)
class Trial:
    truth: float
    """The distance of the last checkpoint."""
    checkpoints: int
    """How many the forecast saw."""
    steady: Crossing
    alone: Crossing
    with_history: Crossing
    history_tests: int = 0


@dataclass(frozen=True)
class Score:
    tests: int
    held: int
    too_long: int
    """Those whose lower end lay above the truth, which is the unsafe way to miss."""
    low: float
    """The median of the lower end over the truth."""
    width: float
    """The median of the upper end over the lower. It is infinite if most are open."""


def trial(curve: Curve, share: float, others: Sequence[Curve] = (), allowance: Allowance = ALLOWANCE) -> Trial | None:
    """A trial forecast from the checkpoints in that share of the distance, and at least two.

    None if none is left to predict.
    """
    distances, wear = curve
    count = max(sum(distance <= share * distances[-1] * (1 + 1e-3) for distance in distances), 2)
    if count >= len(distances) or wear[-1] <= 0:
        return None
    seen = (distances[:count], wear[:count])
    alone = forecast(*seen, wear[-1], allowance)
    with_history, tests = narrowed(seen, wear[-1], alone, others) or (alone, 0)
    return Trial(distances[-1], count, crossing(fit_line(*seen), wear[-1]), alone, with_history, tests)


def holds(reached: Crossing, truth: float) -> bool:
    """An answer without any interval holds nothing."""
    has_interval = reached.low is not None or reached.high is not None
    return has_interval and (reached.low or 0) <= truth <= (reached.high or math.inf)


def score(outcomes: Sequence[tuple[Crossing, float]]) -> Score:
    """The score of forecasts, each with its truth."""
    return Score(
        len(outcomes),
        sum(holds(reached, truth) for reached, truth in outcomes),
        sum((reached.low or 0) > truth for reached, truth in outcomes),
        median(max(reached.low or 0, 0) / truth for reached, truth in outcomes),
        median(r.high / r.low if r.high and r.low and r.low > 0 else math.inf for r, _ in outcomes),
    )

"""The life's prediction interval, on real wear series and on simulated straight ones."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.validation.markdown import table
from labsys.wear.backtest import Score, Trial, holds, score, trial
from labsys.wear.experience import Curve, narrowed
from labsys.wear.forecast import ALLOWANCE, Allowance, forecast
from labsys.wear.life import Crossing
from labsys.wear.published import SERIES

THESIS = "Bronze discs"
_SOURCES = {
    "metalwear": "Sliding metal",
    "ptfe": "PTFE pins, weighed",
    "te67": "PPS pins, depth channel",
    "mill": "Milling inserts",
    "phm2010": "Ball-nose cutters",
}
_PARTS = {"half": 1 / 2, "third": 1 / 3}
_HEADINGS = ("Holds the truth", "Lower end too high", "Lower end / truth", "Upper end / lower")
_TRIALS = 400


@dataclass(frozen=True)
class Series:
    source: str
    credit: str
    curve: Curve


def published_series() -> list[Series]:
    curves = (tuple(zip(*series.checkpoints, strict=True)) for series in SERIES)
    return [Series(THESIS, "Spriņģis, as above", (distances, wear)) for distances, wear in curves]


def field_series(path: Path) -> list[Series]:
    return [
        Series(_SOURCES[entry["id"].split("-")[0]], entry["credit"], (entry["x"], entry["y"]))
        for entry in json.loads(path.read_text(encoding="utf-8"))
    ]


def trials(series: Sequence[Series], share: float, allowance: Allowance = ALLOWANCE) -> list[Trial]:
    """Each has the other series of its source as its history."""
    tried = (
        trial(one.curve, share, [s.curve for s in series if s.source == one.source and s is not one], allowance)
        for one in series
    )
    return [one for one in tried if one]


def scored(tried: Iterable[Trial], which: str = "alone") -> Score:
    return score([(getattr(one, which), one.truth) for one in tried])


def section(reference: Path) -> str:
    path = reference.parent / "field" / "wear-series.json"
    series = [*(field_series(path) if path.exists() else ()), *published_series()]
    return "\n\n".join(("## Life", _real(series), _horizons(series), _left_out(series), _simulated()))


def _cells(found: Score) -> list[str]:
    width = "open" if math.isinf(found.width) else f"{found.width:.1f}"
    return [f"{found.held} of {found.tests}", str(found.too_long), f"{found.low:.2f}", width]


def _real(series: Sequence[Series]) -> str:
    rows = []
    for part, share in _PARTS.items():
        tried = trials(series, share)
        helped = [one for one in tried if one.history_tests]
        cases = {
            "`life_if_steady`": scored(tried, "steady"),
            "`life`": scored(tried),
            "`life`, the six bronze series alone": scored(trials(published_series(), share)),
            "`life` with history": scored(tried, "with_history"),
            "Those that history changed: before": scored(helped),
            "Those that history changed: after": scored(helped, "with_history"),
        }
        rows += [[f"First {part}", name, *_cells(found)] for name, found in cases.items()]
    credits = {one.source: one.credit for one in series}
    return (
        "### Does the life's interval hold on real tests?\n\n"
        f"Each of {len(series)} measured series is cut at a share of its distance, keeping at least two checkpoints. "
        "Its last wear is the allowable wear, so the true life is its last distance. Ratios are medians.\n\n"
        f"{table(('From', 'Interval', *_HEADINGS), rows)}\n\n"
        "A straight line through two checkpoints has no interval, and counts as a miss. A series' history is the other "
        "series of its source, although their loads or materials differ. That is a harder case than a lab's, which "
        "takes only like tests.\n\n"
        + table(
            ("Source", "Series", "Credit"),
            [[s, str(sum(one.source == s for one in series)), c] for s, c in credits.items()],
        )
    )


def every_step(series: Sequence[Series]) -> list[tuple[Crossing, float, float]]:
    """From three checkpoints on, each later wear that is the highest so far: forecast, truth, and truth over tested."""
    return [
        (forecast(x[:seen], y[:seen], y[later]), x[later], x[later] / x[seen - 1])
        for x, y in (one.curve for one in series)
        for seen in range(3, len(x))
        for later in range(seen, len(x))
        if y[later] > max(0, *y[:later])
    ]


def _horizons(series: Sequence[Series]) -> str:
    steps = every_step(series)
    spans = {"Up to 1.5": (1, 1.5), "1.5 to 2.5": (1.5, 2.5), "2.5 to 5": (2.5, 5), "Above 5": (5, math.inf)}
    rows = [
        [name, *_cells(score(outcomes))]
        for name, (near, far) in spans.items()
        if (outcomes := [(reached, truth) for reached, truth, horizon in steps if near < horizon <= far])
    ]
    return (
        "### Near and far\n\n"
        "The same series are cut after every checkpoint from the third on, and each later wear that is the highest so "
        "far is taken as the limit. The cases of one series are not independent.\n\n"
        + table(("True life / tested distance", *_HEADINGS), rows)
    )


def least_allowance(series: Sequence[Series]) -> Allowance:
    """The smallest constants, in steps of 0.1, with which the interval from the first half holds all these series."""

    def missed(allowance: Allowance) -> list[tuple[Crossing, float]]:
        tried = (trial(one.curve, _PARTS["half"], (), allowance) for one in series)
        return [(one.alone, one.truth) for one in tried if one and not holds(one.alone, one.truth)]

    steps = [step / 10 for step in range(51)]
    faster = next(f for f in steps if all((r.low or 0) <= truth for r, truth in missed(Allowance(faster=f))))
    slower = next(s for s in steps[10:] if not missed(Allowance(faster, s)))
    return Allowance(faster, slower)


def _left_out(series: Sequence[Series]) -> str:
    rows = []
    for source in dict.fromkeys(one.source for one in series):
        if others := [one for one in series if one.source != source]:
            allowance, own = least_allowance(others), [one for one in series if one.source == source]
            found = scored(trials(own, _PARTS["half"], allowance))
            rows.append([source, f"{allowance.faster:g}", f"{allowance.slower:g}", *_cells(found)])
    return (
        "### The interval's two constants, with each source left out\n\n"
        "Each row takes the smallest constants that hold all series of the other sources from their first half, and "
        "tries them on the source that was left out.\n\n"
        f"{table(('Left out', 'Faster', 'Slower', *_HEADINGS), rows)}\n\n"
        f"labsys uses {ALLOWANCE.faster:g} and {ALLOWANCE.slower:g}, which lie above every row's. The form of the "
        "interval was chosen with all these series in view, so expect it to hold somewhat less often on others."
    )


def _simulated() -> str:
    shapes = {
        "Straight": 1.0,
        "Slowing, with the square root of the distance": 0.5,
        "Speeding up, with its square": 2.0,
    }
    rows = []
    for seed, (name, power) in enumerate(shapes.items()):
        for count in (0, 3, 8):
            random = np.random.default_rng(seed)
            outcomes = [_simulated_life(random, power, count) for _ in range(_TRIALS)]
            error = np.percentile([abs((reached.distance or 0) / truth - 1) for reached, truth in outcomes], 95)
            rows.append([name, str(count), *_cells(score(outcomes)), f"{100 * error:.1f} %"])
    return (
        "### Simulated curves, with and without history\n\n"
        "Simulated: nine checkpoints that scatter by 0.1 µm, up to about 25 µm of wear. The life lies at three times "
        "the tested distance. The like tests ran four times as far. Rates scatter by 15 % between tests, and the "
        "powers of the curved ones by 10 %.\n\n"
        + table(("Wear after running-in", "Like tests", *_HEADINGS, "Error of the value, 95th percentile"), rows)
    )


def _simulated_life(random: np.random.Generator, power: float, like_tests: int) -> tuple[Crossing, float]:
    def test(end: int) -> tuple[Curve, float]:
        rate, own = random.lognormal(0, 0.15), power * random.lognormal(0, 0.1 * (power != 1))
        distances = np.arange(1000, end + 1, 500)
        *wear, limit = 5 + 20 * rate * ((np.append(distances, 15000) - 1000) / 4000) ** own
        return (distances.tolist(), (wear + random.normal(0, 0.1, len(wear))).tolist()), float(limit)

    curve, limit = test(5000)
    alone = forecast(*curve, limit)
    helped = narrowed(curve, limit, alone, [test(20000)[0] for _ in range(like_tests)])
    return helped[0] if helped else alone, 15000

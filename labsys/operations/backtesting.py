"""How often the life's interval would have held on the lab's own finished tests."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from labsys.analysis.sample.history import curve_of, kind_of, lends_history, like_curves
from labsys.pipeline.planning.history import MOST_TESTS
from labsys.wear.backtest import Trial, holds, score, trial
from storage.records import SampleRecord
from storage.results import Result

_FEWEST_CHECKPOINTS = 4
_SHARE = 0.5


def backtest(records: Sequence[SampleRecord]) -> dict[str, Any] | None:
    """Each test's last wear as the limit, predicted from its first half. None if no test is long enough.

    Simulated tests count only in a lab that has no real ones.
    """
    usable = [r for r in records if lends_history(r.result) and len(curve_of(r.result)[0]) >= _FEWEST_CHECKPOINTS]
    simulated = all(record.result.method["simulated"] for record in usable)
    usable = [record for record in usable if simulated or not record.result.method["simulated"]]
    by_kind: dict[str, list[Result]] = defaultdict(list)
    for record in usable:
        by_kind[repr(kind_of(record.result))].append(record.result)
    trials: dict[str, Trial] = {}
    for record in usable:
        others = [other for other in by_kind[repr(kind_of(record.result))] if other is not record.result]
        if tried := trial(curve_of(record.result), _SHARE, like_curves(record.result, others, MOST_TESTS)):
            trials[record.sample] = tried
    if not trials:
        return None
    return {
        **_scored(trials, "with_history"),
        "simulated": simulated,
        "without_history": _scored(trials, "alone"),
        "if_steady": _scored(trials, "steady"),
        "samples": [_entry(sample, tried) for sample, tried in trials.items()],
    }


def _scored(trials: dict[str, Trial], which: str) -> dict[str, Any]:
    found = asdict(score([(getattr(tried, which), tried.truth) for tried in trials.values()]))
    return found | {
        "share": found["held"] / found["tests"],
        "width": None if math.isinf(found["width"]) else found["width"],
    }


def _entry(sample: str, tried: Trial) -> dict[str, Any]:
    reached = tried.with_history
    return {
        "sample": sample,
        "distance": tried.truth,
        "predicted": reached.distance,
        "low": reached.low,
        "high": reached.high,
        "history_tests": tried.history_tests,
        "held": holds(reached, tried.truth),
    }

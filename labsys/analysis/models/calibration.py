"""Fitting a model's factor to measured wear rates."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labsys.analysis.models import tried
from labsys.analysis.models.model import Model
from labsys.undefined import Undefined
from storage.results import Result


@dataclass(frozen=True)
class Observation:
    """One sample's measured wear intensity, beside what the model gave with the factor then in force."""

    sample: str
    test: str
    """Replicates share it. They are left out together, or each would vouch for the others."""
    measured: float
    predicted: float
    factor: float
    exponent: float
    contact: str
    inputs: Mapping[str, float] = field(default_factory=dict)
    """Those whose range is kept, by dotted key."""

    @classmethod
    def of(cls, sample: str, test: str, measured: float, prediction: Result, model: Model) -> "Observation":
        predicted, factor = prediction.value("wear_intensity"), prediction.value(model.factor)
        if predicted is None or factor is None:
            raise Undefined(f"{model.title} gives no prediction: {prediction['wear_intensity'].reason}")
        method = prediction.method
        rows = prediction.tables["inputs"].rows
        inputs = {str(row["key"]): float(row["value"] or 0) for row in rows if row["key"] in tried.KEYS}
        return cls(sample, test, measured, predicted, factor, method["factor_exponent"], method["contact"], inputs)

    def predicted_with(self, factor: float) -> float:
        return self.predicted * math.pow(factor / self.factor, self.exponent)

    @property
    def log_factor(self) -> float:
        """Of the factor that would make this prediction exact."""
        return math.log(self.factor) + math.log(self.measured / self.predicted) / self.exponent


def fit_factor(observations: Sequence[Observation]) -> float:
    """Least squares in the logarithm of wear intensity, each test weighing the same."""
    weights = np.multiply(_weights(observations), [one.exponent**2 for one in observations])
    return math.exp(np.average([one.log_factor for one in observations], weights=weights))


def predicted_without_own_test(observations: Sequence[Observation]) -> list[float]:
    tests = {one.test for one in observations}
    if len(tests) < 2:
        raise Undefined("a calibration needs two tests or more, so that each can be predicted from the others")
    factors = {test: fit_factor([one for one in observations if one.test != test]) for test in tests}
    return [one.predicted_with(factors[one.test]) for one in observations]


def calibrate(observations: Sequence[Observation]) -> dict[str, Any]:
    """The factor and its leave-one-test-out error, as JSON."""
    held_out = predicted_without_own_test(observations)
    errors = np.log([one.measured / predicted for one, predicted in zip(observations, held_out, strict=True)])
    log_error = math.sqrt(np.average(errors**2, weights=_weights(observations)))
    samples = [
        {
            "sample": one.sample,
            "test": one.test,
            "measured": _rounded(one.measured),
            "predicted_from_others": _rounded(predicted),
            "error": round(100 * (predicted / one.measured - 1), 2),
        }
        for one, predicted in zip(observations, held_out, strict=True)
    ]
    return {
        "value": _rounded(fit_factor(observations)),
        "log_error": round(log_error, 5),
        "error_factor": _rounded(math.exp(log_error)),
        "tests": len({one.test for one in observations}),
        "contacts": sorted({one.contact for one in observations}),
        "ranges": _ranges(observations),
        "samples": samples,
    }


def _ranges(observations: Sequence[Observation]) -> dict[str, list[float]]:
    values = {key: [one.inputs[key] for one in observations if key in one.inputs] for key in tried.KEYS}
    return {key: [_rounded(min(each)), _rounded(max(each))] for key, each in values.items() if each}


def _weights(observations: Sequence[Observation]) -> list[float]:
    sizes = Counter(one.test for one in observations)
    return [1 / sizes[one.test] for one in observations]


def _rounded(number: float) -> float:
    """So that fitting the same tests again gives the very same document."""
    return float(f"{number:.6g}")

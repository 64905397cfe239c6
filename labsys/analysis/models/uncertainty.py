"""The inputs' uncertainty and the calibration's error, carried through a model by seeded Monte Carlo."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np
import scipy

from importers.findings import Finding
from labsys.analysis.models import outcomes
from labsys.analysis.models.inputs import Case, short_name, varied
from labsys.analysis.models.missing import listed
from labsys.analysis.models.model import Model
from labsys.materials import Factor
from labsys.undefined import Undefined
from storage.results import Quantity

DRAWS = 1000
_SEED = 0
_TAIL = 0.025
_Z_95 = NormalDist().inv_cdf(1 - _TAIL)
_LARGEST_LOG_ERROR = 200


@dataclass(frozen=True)
class Spread:
    draws: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By outcome, without the draws for which it is undefined."""
    sources: list[str] = field(default_factory=list)
    findings: tuple[Finding, ...] = ()

    def around(self, name: str, quantity: Quantity) -> Quantity:
        """There is no interval once the undefined draws could fill one of its tails."""
        draws = self.draws.get(name, ())
        if quantity.value is None or len(draws) < (1 - _TAIL) * DRAWS:
            return quantity
        low, high = np.quantile(draws, (_TAIL, 1 - _TAIL))
        return replace(quantity, low=min(low, quantity.value), high=max(high, quantity.value))


def log_deviations(model: Model, case: Case) -> dict[str, float]:
    """Standard deviation of each uncertain input's logarithm. Inputs are log-normal, which keeps them positive."""
    deviations = {}
    for key in (*model.free_inputs(case.values), "test.speed", "test.running_in_wear"):
        given = case.inputs.get(key)
        if not (given and given.value):
            continue
        if given.high is not None and given.high > given.value:
            above = math.log(given.high / given.value)
            below = math.log(given.value / given.low) if given.low and given.low > 0 else above
            deviations[key] = (above + below) / 2 / _Z_95
        elif key in case.uncertainty:
            deviations[key] = math.log1p(case.uncertainty[key] / 100) / _Z_95
    return deviations


def simulate(model: Model, case: Case) -> Spread:
    """Latin hypercube draws, whose 2.5 % points are steadier than those of plain random ones."""
    deviations, factor = log_deviations(model, case), case.factors.get(model.factor)
    calibrated = factor if factor and factor.log_error is not None and factor.tests > 1 else None
    if not deviations and not calibrated:
        return Spread()
    random, strata = np.random.default_rng(_SEED), (np.arange(DRAWS) + 0.5) / DRAWS
    errors = np.zeros(DRAWS)
    if calibrated:
        errors = np.clip(
            calibrated.log_error * scipy.special.stdtrit(calibrated.tests - 1, strata),
            -_LARGEST_LOG_ERROR,
            _LARGEST_LOG_ERROR,
        )
    scales = {
        key: np.exp(deviation * scipy.special.ndtri(random.permutation(strata))).tolist()
        for key, deviation in deviations.items()
    }
    draws = _draws(model, case, scales, np.exp(errors).tolist())
    sources = [*deviations, *(["calibration"] if calibrated else [])]
    return Spread(draws, sources, (_explanation(model, list(deviations), calibrated, len(draws["wear_intensity"])),))


def _draws(
    model: Model, case: Case, scales: Mapping[str, Sequence[float]], errors: Sequence[float]
) -> dict[str, list[float]]:
    centre = case.values
    central = outcomes.intensities(model, centre)
    draws: dict[str, list[float]] = {name: [] for name in outcomes.UNITS if not outcomes.lacking(name, centre)}
    for number, error in enumerate(errors):
        values = centre
        for key, scale in scales.items():
            values = varied(values, key, centre[key] * scale[number])
            # The conditions of service are taken to be as uncertain as those of the test.
            if (twin := key.replace("test.", "service.")) != key and twin in centre:
                values[twin] = centre[twin] * scale[number]
        with contextlib.suppress(Undefined):
            both = outcomes.intensities(model, values) if scales else central
            for name, drawn in draws.items():
                drawn.append(outcomes.outcome(name, both, values, error))
    return draws


def _explanation(model: Model, keys: Sequence[str], calibrated: Factor | None, defined: int) -> Finding:
    if defined < (1 - _TAIL) * DRAWS:
        message = (
            f"{model.title} has no interval: within the inputs' uncertainty, {100 * (1 - defined / DRAWS):.0f} % of "
            "the cases fall outside the formula's domain."
        )
        return Finding("model-near-domain-edge", "warning", message)
    inputs = f"the uncertainty of {listed([short_name(key).replace('_', ' ') for key in keys])}" if keys else ""
    if calibrated is None:
        message = f"The intervals of {model.title} include only {inputs}, not its own error, which may be far larger."
    else:
        error = (
            f"its error on {calibrated.tests} tests, typically a factor of {math.exp(calibrated.log_error or 0):.3g}"
        )
        message = f"The intervals of {model.title} include {error}{f', and {inputs}' if inputs else ''}."
    return Finding("model-interval", "info", message)

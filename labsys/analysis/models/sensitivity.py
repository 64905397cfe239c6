"""A model's inputs, ranked by their effect on wear."""

import math

from labsys.analysis.models.inputs import LABELS, Case, Values, varied
from labsys.analysis.models.model import Model
from labsys.analysis.models.uncertainty import log_deviations
from labsys.undefined import Undefined
from storage.results import Column, Table

_STEP = 1e-6


def elasticity(model: Model, values: Values, key: str) -> float | None:
    """∂ln I/∂ln x. Of the two one-sided slopes the smaller counts, since the other may span a change of formula."""
    centre, slopes = model.wear(values).intensity, []
    for step in (_STEP, -_STEP):
        changed = varied(values, key, values[key] * math.exp(step))
        try:
            if changed[key] != values[key]:
                slopes.append(math.log(model.wear(changed).intensity / centre) / step)
        except Undefined:
            continue
    if not slopes:
        return None
    smaller = min(slopes, key=abs)
    return round(smaller, 4)


def sensitivity_table(model: Model, case: Case) -> Table:
    values, deviations = case.values, log_deviations(model, case)
    effects = {key: effect for key in model.free_inputs(values) if (effect := elasticity(model, values, key))}
    variances = {key: (effect * deviations[key]) ** 2 for key, effect in effects.items() if deviations.get(key)}
    columns = [Column("input", "Input"), Column("effect", "Change in wear for 1 % more", "%")]
    if variances:
        columns.append(Column("share", "Share of the inputs' variance", "%"))
    rows = tuple(
        {
            "input": LABELS[key],
            "key": key,
            "effect": effects[key],
            "share": round(100 * variances[key] / sum(variances.values()), 1) if key in variances else None,
        }
        for key in sorted(effects, key=lambda key: -abs(effects[key]))
    )
    return Table("Inputs by their effect", tuple(columns), rows, "One input changes at a time; Sq goes with Sa.")

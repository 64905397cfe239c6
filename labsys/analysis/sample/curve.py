"""The wear curve: checkpoints, the line with its band, the models and the limit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from labsys.analysis.models import MODELS
from labsys.analysis.sample.checkpoints import Checkpoint
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.steady import SteadyWear
from labsys.wear.life import UM_PER_M
from storage.plots import Band, Layer, Line, Mark, Plot, Points
from storage.results import Quantity, Result

# Further out, the checkpoints would shrink into a corner.
_FURTHEST_SHOWN = 6


def wear_curve(
    checkpoints: Sequence[Checkpoint],
    steady: SteadyWear | None,
    known: Mapping[str, Quantity],
    models: Mapping[str, Result],
) -> Plot:
    """`checkpoints` all have a linear wear."""
    ratio, allowable = number(known, "extrapolation_ratio"), number(known, "allowable_wear")
    reach = max(ratio, 1) if ratio and ratio <= _FURTHEST_SHOWN else 1
    right = 1.12 * reach * checkpoints[-1].distance or 1.0
    highest = max(wear for point in checkpoints for wear in point.values("wear"))
    top = 1.2 * max(highest, steady.line.at(right) if steady else 0) or 1.0
    layers = [*_line_and_band(steady, right), *_model_lines(models, known, right), *_points(checkpoints, steady)]
    caption = "Mean linear wear at each checkpoint, at the test's conditions; bars span the positions."
    if running_in := number(known, "running_in_distance"):
        layers.append(Mark("x", running_in, "End of running-in", "raw"))
    if allowable and allowable <= 2 * top:
        top = max(top, 1.1 * allowable)
        layers.append(Mark("y", allowable, "Allowable wear"))
    elif allowable:
        caption += f" The allowable wear of {allowable:.4g} µm lies above the plot."
    return Plot(
        "Wear curve",
        "Sliding distance, m",
        "Linear wear, µm",
        tuple(layers),
        caption,
        x_range=(0, right),
        y_range=(0, top),
    )


def _line_and_band(steady: SteadyWear | None, right: float) -> Iterator[Layer]:
    if steady is None:
        return
    x = np.linspace(steady.start, right, 80)
    y = steady.line.intercept + steady.line.slope * x
    if steady.line.degrees_of_freedom:
        margin = np.array([steady.line.margin_at(distance) for distance in x])
        yield Band(x, y - margin, y + margin, "95 % band")
    yield Line(x[[0, -1]], y[[0, -1]], "Wear line", "fit")


def _model_lines(models: Mapping[str, Result], known: Mapping[str, Quantity], right: float) -> Iterator[Layer]:
    start, worn = number(known, "running_in_distance") or 0, number(known, "running_in_wear") or 0
    for name, result in models.items():
        if (intensity := result.value("wear_intensity")) and start < right:
            wear = np.array([worn, worn + intensity * UM_PER_M * (right - start)])
            yield Line(np.array([start, right], float), wear, MODELS[name].title, "model")


def _points(checkpoints: Sequence[Checkpoint], steady: SteadyWear | None) -> Iterator[Layer]:
    fitted = [point for point in checkpoints if steady is None or point.distance in steady.distances]
    for points, label in ((fitted, "Measured"), ([p for p in checkpoints if p not in fitted], "Not in the fit")):
        if points:
            x, y, low, high = np.array(
                [(p.distance, p.mean("wear"), min(p.values("wear")), max(p.values("wear"))) for p in points], float
            ).T
            yield Points(x, y, label, "main" if points is fitted else "raw", np.minimum(low, y), np.maximum(high, y))

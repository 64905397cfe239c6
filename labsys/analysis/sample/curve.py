"""The wear curve: checkpoints, the line with its band, the models and the limit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from labsys.analysis.models import MODELS
from labsys.analysis.sample.checkpoints import DEPTH_CHANNEL, Checkpoint
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.growth import Growth
from labsys.analysis.sample.steady import SteadyWear
from labsys.wear.forecast import Trend
from labsys.wear.life import UM_PER_M
from storage.plots import Band, Layer, Line, Mark, Plot, Points
from storage.results import Quantity, Result

# Further out, the checkpoints would shrink into a corner.
_FURTHEST_SHOWN = 6


def wear_curve(
    checkpoints: Sequence[Checkpoint],
    growth: Growth | None,
    known: Mapping[str, Quantity],
    models: Mapping[str, Result],
) -> Plot:
    """`checkpoints` all have a linear wear."""
    ratio, allowable = number(known, "extrapolation_ratio"), number(known, "allowable_wear")
    reach = max(ratio, 1) if ratio and ratio <= _FURTHEST_SHOWN else 1
    right = 1.12 * reach * checkpoints[-1].distance or 1.0
    highest = max(wear for point in checkpoints for wear in point.values("wear"))
    lowest = min(0, *(1.2 * wear for point in checkpoints for wear in point.values("wear")))
    steady = growth.steady if growth else None
    reached = float(growth.depths_at(np.array([growth.steady.line.at(right)]))[0]) if growth else 0
    top = 1.2 * max(highest, reached, 0) or 1.0
    layers = [*_line_and_band(growth, right), *_model_lines(models, known, right), *_points(checkpoints, steady)]
    caption = "Mean linear wear at each checkpoint, at the test's conditions; bars span the positions."
    if checkpoints[-1].readings[0].origin == DEPTH_CHANNEL:
        caption = "Linear wear at each tenth of the test, from the log's depth channel, which adds up both bodies."
    if growth and growth.measure != "depth":
        caption += " The line is straight in volume, so it bends in depth."
    if growth and reach > 1:
        layers.insert(0, _prediction(growth, right))
        caption += " The prediction is from this test alone."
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
        y_range=(lowest, top),
    )


def _prediction(growth: Growth, right: float) -> Band:
    """Without it, the line's narrow band would pass for the life's interval."""
    trend = Trend.of(growth.steady.distances, growth.steady.wear)
    x = np.linspace(trend.distance, right, 60)
    least, most = (growth.depths_at(np.array([end(at) for at in x])) for end in (trend.least_at, trend.most_at))
    return Band(x, least, most, "95 % prediction", "raw")


def _line_and_band(growth: Growth | None, right: float) -> Iterator[Layer]:
    if growth is None:
        return
    line, x = growth.steady.line, np.linspace(growth.steady.start, right, 80)
    y = line.intercept + line.slope * x
    if line.degrees_of_freedom:
        margin = np.array([line.margin_at(distance) for distance in x])
        yield Band(x, growth.depths_at(y - margin), growth.depths_at(y + margin), "95 % band, if steady")
    drawn = [0, -1] if growth.measure == "depth" else slice(None)
    yield Line(x[drawn], growth.depths_at(y)[drawn], "Wear line", "fit")


def _model_lines(models: Mapping[str, Result], known: Mapping[str, Quantity], right: float) -> Iterator[Layer]:
    start, worn = number(known, "running_in_distance") or 0, number(known, "running_in_wear") or 0
    for name, result in models.items():
        # From a surface that was not run in, a model's line is far too steep to stand beside the measurements.
        if any(finding.code == "texture-not-run-in" for finding in result.findings):
            continue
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

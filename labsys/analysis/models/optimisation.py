"""Life over ranges of inputs, and the values that meet a required life."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from importers.findings import Finding
from importers.measurements import Floats
from labsys.analysis.models import outcomes
from labsys.analysis.models.inputs import LABELS, short_name
from labsys.analysis.models.inverse import solve
from labsys.analysis.models.missing import ask_for
from labsys.analysis.models.prediction import (
    PredictionRefused,
    model_named,
    prediction_case,
    run_model,
    run_or_refuse,
    service_as_test,
)
from labsys.analysis.models.ranges import Design, VariedInput, axis
from labsys.materials import Library
from labsys.sheet import Limit, Sheet
from labsys.undefined import Undefined
from labsys.wear.bulaha import spacing_with_roughness
from storage.plots import Layer, Line, Map, Mark, Plot, Points
from storage.results import Cell, Column, Quantity, Result, Table

DEFAULT_RANGES = {"Sa": Limit(), "pressure": Limit()}
DEFAULT_UNKNOWNS = ("Sa", "pressure", "speed")
_POINTS = 41


def optimise(
    sheet: Sheet,
    model: str = "bulaha",
    library: Library | None = None,
    *,
    unknowns: Sequence[str] = (),
    linked: bool = False,
    file: str = "the sheet",
) -> Result:
    """Varies the sheet's `ranges`, and solves for each of `unknowns` alone. Pressure and speed are those of service."""
    design = _design(sheet, model, library, linked, file)
    present, required = run_or_refuse(design.model, design.case), sheet.service.required_life
    if keys := outcomes.lacking("life", design.case.values) + ["service.required_life"] * (
        bool(unknowns) and not required
    ):
        raise PredictionRefused(f"To optimise the life, {ask_for(keys, design.case)}.")
    if linked:
        spacing_with_roughness(design.present("surface.Sa"))  # Refuses an Sa for which the link is unknown.
    axes = _axes(design, sheet.ranges or DEFAULT_RANGES)
    lives = _lives(design, axes)
    best = {
        one.key: float(one.points[at])
        for one, at in zip(axes, np.unravel_index(np.nanargmax(lives), lives.shape), strict=True)
    }
    at_best = _prediction(design, best)
    quantities = {
        "life": present["life"],
        "best_life": at_best["life"],
        **{f"best_{short_name(key)}": Quantity(value, design.unit(key)) for key, value in best.items()},
        **{name: present[name] for name in present.method["factors"]},
    }
    findings = [
        *present.findings,
        *_new_warnings(at_best, present, "At the best point"),
        *_map_findings(design, axes, lives),
    ]
    tables = {"sensitivity": present.tables["sensitivity"], "map": _map_table(design, axes, lives)}
    if required:
        answers = {
            design.key(name): _answer(design, design.key(name), required, present)
            for name in unknowns or DEFAULT_UNKNOWNS
        }
        quantities |= {f"required_{short_name(key)}": quantity for key, (quantity, _) in answers.items()}
        tables = {"inverse": _inverse_table(design, answers, required), **tables}
        findings += outcomes.required_life_findings(present["life"], required, "predicted")
    method = {"model": design.model.name, "factors": present.method["factors"], "linked": linked}
    method["ranges"] = {short_name(one.key): one.points[[0, -1]].tolist() for one in axes}
    return Result(quantities, tuple(findings), method, tables, {"life_map": _plot(design, axes, lives, required)})


def _design(sheet: Sheet, model: str, library: Library | None, linked: bool, file: str) -> Design:
    case = prediction_case(sheet, library, file)
    inputs = {key: given for key, given in case.inputs.items() if key not in ("service.pressure", "service.speed")}
    return Design(model_named(model), replace(case, inputs=inputs | service_as_test(case)), linked)


def _axes(design: Design, ranges: Mapping[str, Limit]) -> list[VariedInput]:
    axes = [axis(design, name, limits, _POINTS) for name, limits in ranges.items()]
    if len(axes) > 2 or len({one.key for one in axes}) < len(axes):
        raise PredictionRefused(f"a life map takes one input or two different ones, not {', '.join(ranges)}")
    return axes


def _grid(axes: Sequence[VariedInput]) -> Iterator[dict[str, float]]:
    for point in itertools.product(*(one.points.tolist() for one in axes)):
        yield {one.key: value for one, value in zip(axes, point, strict=True)}


def _lives(design: Design, axes: Sequence[VariedInput]) -> Floats:
    lives = np.reshape([design.life(point) for point in _grid(axes)], [one.points.size for one in axes])
    if np.isnan(lives).all():
        raise PredictionRefused(f"{design.case.file}: {design.model.title} applies nowhere in these ranges; move them")
    return lives


def _prediction(design: Design, changes: Mapping[str, float]) -> Result:
    inputs, before = dict(design.case.inputs), design.case.values
    for key, value in design.values(changes).items():
        if value != before.get(key):
            inputs[key] = Quantity(value, design.unit(key), source="varied")
    return run_model(design.model, replace(design.case, inputs=inputs))


def _new_warnings(changed: Result, present: Result, where: str) -> list[Finding]:
    known = {finding.code for finding in present.findings}
    return [replace(f, message=f"{where}: {f.message}") for f in changed.findings if f.code not in known]


def _answer(design: Design, key: str, required: float, present: Result) -> tuple[Quantity, str]:
    """The bound, with the interval that the wear intensity's own gives it, and a remark."""
    try:
        bound = solve(design, key, required)
    except Undefined as reason:
        return Quantity.undefined(str(reason), design.unit(key)), str(reason)
    intensity, ends = present["wear_intensity"], []
    for end in (intensity.low, intensity.high):
        with contextlib.suppress(Undefined):
            if (
                end
                and intensity.value
                and (other := solve(design, key, required, end / intensity.value)).upper == bound.upper
            ):
                ends.append(other.value)
    low = min((end for end in ends if end < bound.value), default=None)
    high = max((end for end in ends if end > bound.value), default=None)
    failing = [one for one in _failing(_prediction(design, {key: bound.value})) if one not in _failing(present)]
    remark = f"No longer true at this value: {'; '.join(map(str, failing))}" if failing else ""
    return Quantity(bound.value, design.unit(key), low, high, source="at most" if bound.upper else "at least"), remark


def _failing(prediction: Result) -> list[Cell]:
    return [row["assumption"] for row in prediction.tables["assumptions"].rows if row["holds"] == "no"]


def _inverse_table(design: Design, answers: Mapping[str, tuple[Quantity, str]], required: float) -> Table:
    labels = {
        "input": "Input",
        "present": "Now",
        "bound": "Must be",
        "value": "Value",
        "unit": "Unit",
        "remark": "Remark",
    }
    rows = tuple(
        dict(
            zip(labels, (LABELS[key], design.present(key), bound.source, bound.value, bound.unit, remark), strict=True)
        )
        for key, (bound, remark) in answers.items()
    )
    columns = tuple(Column(*label) for label in labels.items())
    return Table(f"For a life of {required:.4g} h", columns, rows, "Each row changes one input and keeps the others.")


def _map_findings(design: Design, axes: Sequence[VariedInput], lives: Floats) -> Iterator[Finding]:
    if outside := float(np.isnan(lives).mean()):
        message = (
            f"In {100 * outside:.0f} % of the map, left blank, {design.model.title} does not apply or lacks an input."
        )
        yield Finding("map-incomplete", "info", message)
    if not design.linked and any(one.key == "surface.Sa" for one in axes):
        message = "Sa is varied apart from the spacings, though a rougher finish has wider ones."
        yield Finding("spacing-not-linked", "info", message, advice="See --linked.")


def _map_table(design: Design, axes: Sequence[VariedInput], lives: Floats) -> Table:
    columns = [Column(short_name(one.key), LABELS[one.key], design.unit(one.key)) for one in axes]
    rows = tuple(
        {short_name(key): value for key, value in point.items()} | {"life": None if np.isnan(life) else life}
        for point, life in zip(_grid(axes), lives.ravel().tolist(), strict=True)
    )
    return Table("Life over the ranges", (*columns, Column("life", "Life", "h")), rows)


def _plot(design: Design, axes: Sequence[VariedInput], lives: Floats, required: float | None) -> Plot:
    title, first = f"Life by {design.model.title}", axes[0]
    here = [np.array([design.present(one.key)]) for one in axes]
    layers: list[Layer]
    if len(axes) == 1:
        layers = [Line(first.points, lives, "Life", "model"), Points(here[0], np.array([design.life({})]), "The sheet")]
        layers += [Mark("y", required, "Required life")] if required else []
        return Plot(title, first.label, "Life, h", tuple(layers), log_x=True, log_y=True)
    contours = (required,) if required else ()
    layers = [
        Map(first.points, axes[1].points, lives.T, "Life, h", True, contours),
        Points(here[0], here[1], "The sheet"),
    ]
    caption = f"The contour is the required life of {required:.4g} h." if required else ""
    return Plot(title, first.label, axes[1].label, tuple(layers), caption, log_x=True, log_y=True)

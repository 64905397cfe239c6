"""Pooling the specimens of a series."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean, stdev

from importers.findings import Finding
from labsys.analysis.record.likeness import differences, same_customer
from labsys.analysis.sample.checkpoints import some
from labsys.analysis.sample.growth import Growth
from labsys.analysis.sample.life import (
    IF_STEADY,
    LIVES,
    Duty,
    mean_lives,
    steady_lives,
    with_required_life,
    with_scatter,
)
from labsys.analysis.sample.steady import SteadyWear, wear_intensity
from labsys.texture.sampling import student
from labsys.wear.life import mean_line, widened_line
from storage.results import Column, Quantity, Result, Table

_LISTED = ("wear_intensity", "specific_wear_rate", "mu_steady", "counterbody_specific_wear_rate")


def with_replicates(own: Result, series: str, replicates: Mapping[str, Result]) -> Result:
    """`own` with `parts["series"]`, and with its life's interval widened by the scatter between specimens."""
    if own.value("wear_intensity") is None or not replicates:
        return own
    others = {name: other for name, other in sorted(replicates.items()) if same_customer(own, other)}
    others.pop(own.method["sample"], None)
    reasons = {name: difference(own, other) for name, other in others.items()}
    members = {own.method["sample"]: own} | {name: others[name] for name, reason in reasons.items() if not reason}
    findings = _left_out(series, {name: reason for name, reason in reasons.items() if reason})
    method = {"series": series, "samples": list(members)}
    if len(members) < 2:
        return replace(own, parts={**own.parts, "series": Result({"specimens": Quantity(1)}, findings, method)})
    lines = [SteadyWear.from_json(member.method["wear_line"]).line for member in members.values()]
    quantities = {"specimens": Quantity(len(members)), "wear_intensity": wear_intensity(mean_line(lines))}
    quantities |= _means(list(members.values()))
    if duty := own.method.get("duty"):
        growths = _growths(list(members.values()))
        mine, grown = growths[0], [growth.steady.line for growth in growths]
        quantities |= mean_lives(mine, growths, mean_line(grown), Duty(**duty))
        own = _widened(own, steady_lives(mine, widened_line(mine.steady.line, grown), Duty(**duty)), series, len(lines))
    return replace(
        own, parts={**own.parts, "series": Result(quantities, findings, method, {"specimens": _table(members)})}
    )


def difference(own: Result, other: Result) -> str | None:
    """What keeps two tests from being replicates."""
    if other.value("wear_intensity") is None or not other.method.get("wear_line"):
        return "no wear rate"
    if not same_customer(own, other):
        return "another customer"
    if unlike := next(differences(own, other), None):
        return f"another {unlike}"
    if own.method["simulated"] != other.method["simulated"]:
        return "simulated beside real data"
    if own.method["wear_line"]["includes_running_in"] != other.method["wear_line"]["includes_running_in"]:
        return "running-in counted in only one of the rates"
    return None


def _growths(members: Sequence[Result]) -> list[Growth]:
    """All in one measure, which is the depth where they differ."""
    growths = [Growth.from_json(member.method["life_line"]) for member in members if member.method.get("life_line")]
    if len(growths) == len(members) and len({growth.measure for growth in growths}) == 1:
        return growths
    return [Growth(SteadyWear.from_json(member.method["wear_line"])) for member in members]


def _left_out(series: str, reasons: Mapping[str, str]) -> tuple[Finding, ...]:
    if not reasons:
        return ()
    names = some([f"{name} ({reason})" for name, reason in reasons.items()])
    return (Finding("not-replicates", "info", f"Not pooled with this sample, though in the series {series}: {names}."),)


def _means(members: Sequence[Result]) -> dict[str, Quantity]:
    means = {}
    for name in _LISTED:
        values = [value for member in members if (value := member.value(name)) is not None]
        if len(values) < 2:
            continue
        mean, scatter = fmean(values), stdev(values)
        if name == "wear_intensity":
            means["wear_intensity_scatter"] = Quantity(100 * scatter / mean, "%")
        elif scatter:  # Equal values were typed, and say nothing of the scatter.
            margin = student(len(values) - 1) * scatter / math.sqrt(len(values))
            unit = next(member[name].unit for member in members if name in member.quantities)
            means[name] = Quantity(mean, unit, max(mean - margin, 0), mean + margin)
    return means


def _widened(own: Result, scattered: Mapping[str, Quantity], series: str, count: int) -> Result:
    """The wider end wins, so that specimens which agree by chance never narrow the interval."""
    if own.value("life_distance") is None:
        return own
    quantities = dict(own.quantities)
    for name in LIVES:
        alone, steady, wide = own[name], own[name + IF_STEADY], scattered[name + IF_STEADY]
        if alone.value is None or steady.value is None:
            continue
        quantities[f"specimen_{name}"] = alone
        quantities[name] = with_scatter(alone, wide)
        low, high = wide.low, wide.high
        if own.method["wear_line"]["line"]["degrees_of_freedom"]:
            low = None if low is None or steady.low is None else min(low, steady.low)
            high = None if high is None or steady.high is None else max(high, steady.high)
        quantities[name + IF_STEADY] = replace(steady, low=low, high=high)
    message = f"The life's interval includes the scatter between the {count} specimens of the series {series}."
    if quantities["life_distance"].high is None:
        message += " They are too few or too different to give it an upper end."
    findings = (*own.findings, Finding("replicate-scatter", "info", message))
    return with_required_life(replace(own, quantities=quantities, findings=findings))


def _table(members: Mapping[str, Result]) -> Table:
    columns = (
        Column("sample", "Sample"),
        Column("wear_intensity", "Wear intensity"),
        Column("specific_wear_rate", "Specific wear rate", "mm³/(N·m)"),
        Column("mu_steady", "Steady friction"),
        Column("counterbody_specific_wear_rate", "Wear rate of the counterbody", "mm³/(N·m)"),
    )
    rows = tuple({"sample": name} | {key: member.value(key) for key in _LISTED} for name, member in members.items())
    return Table("Specimens of the series", columns, rows)

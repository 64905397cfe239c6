"""Comparing groups of samples: each group's mean, and each pair by Welch's test with Holm's correction."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, variance

import scipy

from importers.findings import Finding
from labsys.analysis.record.likeness import differences
from storage.results import Cell, Column, Result, Table
from storage.vocabulary.quantities import topic_of

SIGNIFICANCE = 0.05

Groups = Mapping[str, Mapping[str, float]]
"""Each sample's value, by group and sample."""

_INTERVAL = (Column("low", "95 % from"), Column("high", "95 % to"))
_FOLLOWS_FROM = {"load": {"pressure"}, "pressure": {"load"}, "diameter": {"counterbody geometry", "pressure"}}


@dataclass(frozen=True)
class _Difference:
    """Of two means, on the scale on which they are compared. Without scatter in both groups it cannot be tested."""

    value: float
    margin: float | None = None
    p: float | None = None


def compare_groups(groups: Groups, results: Mapping[str, Result], name: str, unit: str, by: Sequence[str]) -> Result:
    """`tables["groups"]` and `tables["differences"]` for the quantity `name`. `results` gives the tests' conditions."""
    values = [value for group in groups.values() for value in group.values()]
    # Wear scatters by factors rather than by amounts.
    wants_logarithms = topic_of(name.rpartition(".")[2]) in ("wear", "life")
    logarithmic = wants_logarithms and min(values) > 0
    scaled = {key: [math.log(v) if logarithmic else v for v in group.values()] for key, group in groups.items()}
    findings = [*_unlike(groups, results, by), *_mixed(results)]
    if wants_logarithms and not logarithmic:
        message = "Some values are not above zero, so the groups are compared by differences and not by ratios."
        findings.append(Finding("groups-not-logarithmic", "info", message))
    means = (Column("name", "Group"), Column("n", "Samples"), Column("value", "Mean", unit), *_INTERVAL)
    contrast = Column("value", "Ratio") if logarithmic else Column("value", "Difference", unit)
    tests = (
        Column("a", "A"),
        Column("b", "B"),
        contrast,
        *_INTERVAL,
        Column("p", "p"),
        Column("significant", "Differ"),
    )
    return Result(
        findings=tuple(findings),
        method={
            "quantity": name,
            "unit": unit,
            "by": list(by),
            "scale": "ratio" if logarithmic else "difference",
            "members": {key: dict(group) for key, group in groups.items()},
        },
        tables={
            "groups": Table("Groups", means, tuple(_means(scaled, logarithmic))),
            "differences": Table("Pairs of groups", tests, tuple(_pairs(scaled, logarithmic))),
        },
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given."""
    adjusted, greatest = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = greatest = max(greatest, min(1.0, (len(p_values) - rank) * p_values[index]))
    return adjusted


def _welch(first: Sequence[float], second: Sequence[float]) -> _Difference:
    difference = fmean(first) - fmean(second)
    if min(len(first), len(second)) < 2:
        return _Difference(difference)
    shares = [(variance(group) / len(group), len(group) - 1) for group in (first, second)]
    total = sum(share for share, _ in shares)
    if not total:
        return _Difference(difference)
    freedom, error = 1 / sum((share / total) ** 2 / degrees for share, degrees in shares), math.sqrt(total)
    return _Difference(
        difference, _student(freedom) * error, 2 * float(scipy.special.stdtr(freedom, -abs(difference) / error))
    )


def _student(freedom: float) -> float:
    return float(scipy.special.stdtrit(freedom, 1 - SIGNIFICANCE / 2))


def _means(groups: Mapping[str, Sequence[float]], logarithmic: bool) -> Iterator[dict[str, Cell]]:
    for name, values in groups.items():
        count = len(values)
        margin = _student(count - 1) * math.sqrt(variance(values) / count) if count > 1 else None
        yield {"name": name, "n": count, **_interval(fmean(values), margin or None, logarithmic)}


def _pairs(groups: Mapping[str, Sequence[float]], logarithmic: bool) -> Iterator[dict[str, Cell]]:
    tested = {(a, b): _welch(groups[a], groups[b]) for a, b in combinations(groups, 2)}
    raw = {pair: each.p for pair, each in tested.items() if each.p is not None}
    adjusted = dict(zip(raw, holm(list(raw.values())), strict=True))
    for (a, b), each in tested.items():
        p = adjusted.get((a, b))
        verdict: dict[str, Cell] = {"p": p, "significant": p is not None and p < SIGNIFICANCE}
        yield {"a": a, "b": b, **_interval(each.value, each.margin, logarithmic), **verdict}


def _interval(value: float, margin: float | None, logarithmic: bool) -> dict[str, Cell]:
    def back(number: float) -> float:
        return math.exp(min(number, 700)) if logarithmic else number

    ends = (None, None) if margin is None else (back(value - margin), back(value + margin))
    return {"value": back(value), "low": ends[0], "high": ends[1]}


def _unlike(groups: Groups, results: Mapping[str, Result], by: Sequence[str]) -> Iterator[Finding]:
    """What else differs, between the groups or within one."""
    asked = {name.rpartition(".")[2] for name in by} | {name.partition(".")[0] for name in by}
    expected = asked.union(*(_FOLLOWS_FROM.get(name, ()) for name in asked))

    def unlike(first: str, second: str) -> set[str]:
        samples = [[results[sample] for sample in groups[key]] for key in (first, second)]
        pairs = [*((samples[0][0], other) for other in samples[1]), *((own, samples[1][0]) for own in samples[0])]
        return {name for own, other in pairs for name in differences(own, other)} - expected

    within = {key: names for key in groups if (names := unlike(key, key))}
    for key, names in within.items():
        message = f"The tests of {key} differ among themselves in {', '.join(sorted(names))}."
        yield Finding("groups-unlike", "warning", message)
    for a, b in combinations(groups, 2):
        if names := unlike(a, b) - within.get(a, set()) - within.get(b, set()):
            message = f"{a} and {b} also differ in {', '.join(sorted(names))}, which may explain a difference."
            yield Finding("groups-unlike", "warning", message)


def _mixed(results: Mapping[str, Result]) -> Iterator[Finding]:
    if len({bool(result.method.get("simulated")) for result in results.values()}) > 1:
        yield Finding("groups-unlike", "warning", "Simulated and real tests are compared together.")

"""A job's result: the means of its series, and how the series differ. Nothing from outside the job enters it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, stdev

from importers.findings import Finding
from labsys.analysis.groups import compare_groups
from labsys.analysis.models.missing import listed
from labsys.analysis.record.budget import with_budget
from labsys.analysis.record.likeness import differences, plain
from labsys.analysis.sample import with_replicates
from labsys.texture.sampling import student
from storage.records import SampleRecord
from storage.results import Quantity, Result
from storage.vocabulary.quantities import Row, row_of

_COMPARED = ("specific_wear_rate", "mu_steady", "Ra", "Sa")
_MOST_COMPARED_SERIES = 8
_SAME_DISTANCE = 0.05


def analyse_job(records: Sequence[SampleRecord]) -> Result:
    """`parts["series"].parts` are the series by their labels, and `parts["differences"].parts` compare them.

    A series has `method["samples"]`, and in `method["values"]` each specimen's number for each of its means.
    """
    groups, findings = _series(records)
    parts = {label: _means(members) for label, members in groups.items()}
    results = {record.sample: record.result for record in records}
    compared = Result(parts=dict(_comparisons(parts, results)))
    return Result(findings=tuple(findings), parts={"series": Result(parts=parts), "differences": compared})


def _series(records: Sequence[SampleRecord]) -> tuple[dict[str, list[SampleRecord]], list[Finding]]:
    """A sample without a series stands alone. A series whose tests were not made alike is split."""
    named: dict[tuple[str, str], list[SampleRecord]] = {}
    for record in records:
        series = plain(str(record.sheet_value("series") or ""))
        named.setdefault((series, "" if series else record.sample), []).append(record)
    groups: dict[str, list[SampleRecord]] = {}
    findings = []
    for members in named.values():
        name = str(members[0].sheet_value("series") or members[0].sample)
        parts, causes = _alike(members)
        for part in parts:
            labels = (f"{name} ({number})" if number else name for number in range(len(parts) > 1, len(records) + 2))
            groups[next(label for label in labels if label not in groups)] = part
        if causes:
            message = (
                f"The tests of the series {name} differ in {listed(causes)}, so it is reported in {len(parts)} parts."
            )
            findings.append(Finding("series-split", "warning", message))
    return groups, findings


def _alike(members: Sequence[SampleRecord]) -> tuple[list[list[SampleRecord]], list[str]]:
    parts: list[list[SampleRecord]] = []
    causes: dict[str, None] = {}
    for record in members:
        unlike = [[name for other in part for name in _differences(record.result, other.result)] for part in parts]
        if [] in unlike:
            parts[unlike.index([])].append(record)
        else:
            parts.append([record])
            causes |= dict.fromkeys(name for names in unlike for name in names)
    return parts, list(causes)


def _differences(own: Result, other: Result) -> Iterator[str]:
    yield from differences(own, other)
    if own.method["simulated"] != other.method["simulated"]:
        yield "being simulated"


def _means(members: Sequence[SampleRecord]) -> Result:
    measured = {record.sample: _measured(record.result) for record in members}
    results = {record.sample: record.result for record in members}
    quantities, values = {}, {}
    for name in dict.fromkeys(name for known in measured.values() for name in known):
        row = row_of(name)
        if row is None or row.topic not in ("wear", "friction", "texture") or row.averaging != "mean":
            continue
        own = {sample: known[name] for sample, known in measured.items() if name in known}
        if reason := _why_no_mean(row, [results[sample] for sample in own]):
            quantities[name] = Quantity.undefined(reason, row.unit)
        else:
            values[name] = {sample: quantity.value or 0.0 for sample, quantity in own.items()}
            quantities[name] = _mean(list(values[name].values()), row)
    method = {"samples": list(results), "values": values}
    quantities |= {"specimens": Quantity(len(results)), **_lives(results)}
    return with_budget(Result(quantities, method=method), list(results.values()))


def _measured(result: Result) -> dict[str, Quantity]:
    quantities = {**result.parts.get("friction", Result()).quantities, **result.quantities}
    return {name: each for name, each in quantities.items() if each.value is not None and not each.is_typed}


def _why_no_mean(row: Row, results: Sequence[Result]) -> str | None:
    if row.topic == "texture" and not row.of_counterbody:
        cutoffs = (result.parts.get("texture", Result()).method.get("cutoff") for result in results)
        ways = {
            (result.method.get("texture_stage"), str(cutoff)) for result, cutoff in zip(results, cutoffs, strict=True)
        }
        return "the specimens were scanned at different stages, or filtered differently" if len(ways) > 1 else None
    distances = [distance for result in results if (distance := result.value("tested_distance"))]
    is_amount = row.topic == "wear" and "distance" not in row.powers
    if is_amount and distances and not math.isclose(min(distances), max(distances), rel_tol=_SAME_DISTANCE):
        return "the specimens slid different distances"
    return None


def _mean(values: Sequence[float], row: Row) -> Quantity:
    """With Student's interval. One value, or equal ones, say nothing of the scatter between specimens."""
    mean = fmean(values)
    if len(set(values)) < 2:
        return Quantity(mean, row.unit)
    margin = student(len(values) - 1) * stdev(values) / math.sqrt(len(values))
    low = mean - margin if row.is_signed or min(values) < 0 else max(mean - margin, 0)
    return Quantity(mean, row.unit, low, min(mean + margin, row.greatest))


def _lives(results: Mapping[str, Result]) -> dict[str, Quantity]:
    """The mean life, where every specimen has a life for the same duty."""
    first = next(iter(results.values()))
    if not all(
        each.value("life_distance") and each.method["duty"] == first.method["duty"] for each in results.values()
    ):
        return {}
    pooled = with_replicates(first, "", results).parts.get("series", Result())
    is_whole = len(results) > 1 and pooled.value("specimens") == len(results)
    return {name: pooled[name] for name in ("life", "life_distance") if is_whole and pooled.value(name)}


def _comparisons(series: Mapping[str, Result], results: Mapping[str, Result]) -> Iterator[tuple[str, Result]]:
    """Of the series with replicates. Roughness is compared only where nothing slid."""
    found = 0
    for name in _COMPARED:
        groups = {label: part.method["values"].get(name, {}) for label, part in series.items()}
        groups = {label: values for label, values in groups.items() if len(values) > 1}
        row = row_of(name)
        if row and 2 <= len(groups) <= _MOST_COMPARED_SERIES and not (found and row.topic == "texture"):
            found += 1
            yield name, compare_groups(groups, results, name, row.unit, ["series", "material", "coating"])

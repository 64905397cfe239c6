"""Which material, coating or load gives less wear or friction: groups of samples, compared."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from importers.errors import LabsysError
from importers.findings import Finding
from labsys.analysis.groups import compare_groups
from labsys.analysis.sample.checkpoints import some
from labsys.operations.search.names import Names
from labsys.workspace.context import LabContext
from reports.comparison.groups import verdicts
from reports.glossary import in_sentence, plain_name
from reports.rounding import Numbers
from storage.result_store import load_results
from storage.results import Result
from storage.samples import find_sample
from storage.search.criteria import Field
from storage.search.query import Row, rows_of, stored_fields
from storage.search.words import fold, natural

MOST_GROUPED = 1000
_MOST_GROUPS = 20
_USUAL_QUANTITIES = ("specific_wear_rate", "wear_intensity", "mu_steady", "Sa", "Ra")


def compare_by(context: LabContext, samples: Sequence[str], by: Sequence[str], quantity: str | None = None) -> Result:
    """`by` and `quantity` are names as in a search. By default they are the series, and the first headline result."""
    if len(samples) > MOST_GROUPED:
        raise LabsysError(f"Groups are compared over {MOST_GROUPED} samples at most. Add a condition")
    with context.catalogue.reading() as session:
        names = Names(stored_fields(session))
        keys = [names.find(name) for name in by or ["series"]]
        candidates = [names.find(name) for name in ([quantity] if quantity else _USUAL_QUANTITIES)]
        found = {row.name: row for row in (find_sample(session, name) for name in samples) if row.result_key}
        columns = [names.find("sample"), names.find("customer"), *keys, *candidates]
        rows = rows_of(session, [row.id for row in found.values()], columns)
        stored = load_results(session, [row.result_key or "" for row in found.values()], plots=False)
    results = {row["sample"]: stored[found[row["sample"]].result_key or ""] for row in rows}
    field = next((each for each in candidates if any(each.name in row for row in rows)), candidates[0])
    if field.kind != "number":
        raise LabsysError(f"{field.name} is not a number, so it has no mean. Group by it instead")
    usable = [row for row in rows if _is_measured(row, field, results[row["sample"]]) and _has_all(row, keys)]
    groups = _grouped(usable, keys, field)
    if not 2 <= len(groups) <= _MOST_GROUPS:
        raise LabsysError(
            f"A comparison needs 2 to {_MOST_GROUPS} groups, but the samples with a measured {field.name} fall into "
            f"{len(groups)} by {' and '.join(key.name for key in keys)}. Choose other samples, or group them otherwise"
        )
    counted = {row["sample"]: results[row["sample"]] for row in usable}
    compared = compare_groups(groups, counted, field.name, field.unit, [key.name for key in keys])
    findings = list(compared.findings)
    if left_out := [name for name in found if name not in counted]:
        lacking = "a measured " + " or ".join(in_sentence(plain_name(each.name)) for each in (field, *keys))
        findings.append(Finding("groups-left-out", "info", f"Left out, for lack of {lacking}: {some(left_out)}."))
    return replace(compared, findings=tuple(findings), method={**compared.method, "left_out": left_out})


def groups_document(compared: Result) -> dict[str, Any]:
    """As the command, the API and Python give it."""
    pairs = zip(compared.tables["differences"].rows, verdicts(compared, Numbers()), strict=True)
    members = compared.method["members"]
    return {
        **{key: compared.method[key] for key in ("by", "quantity", "unit", "scale", "left_out")},
        "groups": [{**row, "samples": list(members[row["name"]])} for row in compared.tables["groups"].rows],
        "differences": [{**row, "verdict": verdict} for row, verdict in pairs],
        "findings": [finding.to_json() for finding in compared.findings],
    }


def _is_measured(row: Row, field: Field, result: Result) -> bool:
    return field.name in row and not (field.name in result.quantities and result[field.name].is_typed)


def _has_all(row: Row, keys: Sequence[Field]) -> bool:
    return all(key.name in row for key in keys)


def _grouped(rows: Sequence[Row], keys: Sequence[Field], field: Field) -> dict[str, dict[str, float]]:
    """Spellings that a search takes for one are one group, under the first of them."""
    labels = [_labels([row[key.name] for row in rows], key) for key in keys]
    spellings: dict[str, str] = {}
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    shared = _shared_series(rows) if "series" in (by := {key.name for key in keys}) and "customer" not in by else set()
    for row in rows:
        name = ", ".join(label[row[key.name]] for key, label in zip(keys, labels, strict=True))
        if shared and fold(row["series"]) in shared:
            name += f" ({row.get('customer') or 'no customer'})"
        groups[spellings.setdefault(fold(name), name)][row["sample"]] = row[field.name]
    return {name: groups[name] for name in sorted(groups, key=natural)}


def _shared_series(rows: Sequence[Row]) -> set[str]:
    """The names that several customers use, each for a series of their own."""
    customers: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        customers[fold(row["series"])].add(fold(row.get("customer") or ""))
    return {name for name, whose in customers.items() if len(whose) > 1}


def _labels(values: Sequence[Any], key: Field) -> dict[Any, str]:
    """Logged conditions scatter, so numbers within 2 % of one another share a label."""
    if key.kind != "number":
        return {value: str(value)[:10] if key.kind == "date" else str(value) for value in values}
    runs: list[list[float]] = []
    for value in sorted(set(values)):
        if not runs or value - runs[-1][0] > 0.02 * abs(value):
            runs.append([])
        runs[-1].append(value)
    return {value: f"{float(f'{run[len(run) // 2]:.3g}'):g} {key.unit}".strip() for run in runs for value in run}

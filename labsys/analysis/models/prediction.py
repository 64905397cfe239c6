"""One model applied to one case, as a result."""

from dataclasses import replace
from typing import Any

from importers.errors import LabsysError
from importers.findings import Finding
from labsys.analysis.models import bulaha, outcomes, springis
from labsys.analysis.models.inputs import LABELS, Case, completed, derived_inputs, typed_case
from labsys.analysis.models.missing import ask_for, missing_input
from labsys.analysis.models.model import Assumption, Model, shared_assumptions
from labsys.analysis.models.sensitivity import sensitivity_table
from labsys.analysis.models.tried import FAR_OUTSIDE, within_tried_inputs
from labsys.analysis.models.uncertainty import Spread, simulate
from labsys.materials import Library, load_library
from labsys.sheet import Sheet
from labsys.sheet.unclear import unclear_numbers, without_plain_pass
from labsys.undefined import Undefined
from storage.results import Column, Quantity, Result, Table

MODELS = {model.name: model for model in (bulaha.MODEL, springis.MODEL)}


class PredictionRefused(LabsysError):
    """An input is missing, or lies outside the formula's domain."""


def predict(sheet: Sheet, model: str = "bulaha", library: Library | None = None, *, file: str = "the sheet") -> Result:
    """Wear and life from typed values. `file` is what messages call the sheet."""
    result = run_or_refuse(model_named(model), prediction_case(sheet, library, file))
    verdict = outcomes.required_life_findings(result["life"], sheet.service.required_life, "predicted")
    return replace(result, findings=without_plain_pass((*unclear_numbers(sheet), *result.findings, *verdict)))


def run_or_refuse(model: Model, case: Case) -> Result:
    result, file = run_model(model, case), case.file
    for finding in result.findings:
        if finding.code == "missing-input":  # Its message says which file to add the input to.
            raise PredictionRefused(finding.message)
        if finding.code == "outside-domain":
            raise PredictionRefused(f"{file}: {finding.message}")
    return result


def model_named(name: str) -> Model:
    if model := MODELS.get(name.strip().lower().replace("ņ", "n").replace("ģ", "g")):
        return model
    raise PredictionRefused(f"there is no model {name!r}; choose {' or '.join(MODELS)}")


def prediction_case(sheet: Sheet, library: Library | None, file: str) -> Case:
    """With no test to speak of, the conditions of service stand for the test's."""
    case = typed_case(sheet, library or load_library(), file, "the sheet")
    return replace(case, inputs={**service_as_test(case), **case.inputs})


def service_as_test(case: Case) -> dict[str, Quantity]:
    return {f"test.{name}": given for name in ("pressure", "speed") if (given := case.inputs.get(f"service.{name}"))}


def run_model(model: Model, case: Case) -> Result:
    """Never raises: without a prediction, the quantities are undefined and a finding says why."""
    try:
        if missing := model.missing(case.values):
            finding = missing_input(model.title, missing, case)
            return _without_prediction(model, ask_for(missing, case), finding, missing)
        wear = model.wear(case.values)
    except (Undefined, ArithmeticError) as reason:
        return _without_prediction(model, str(reason), _outside_domain(model, str(reason)), [])
    used, tried = _used_inputs(model, case), within_tried_inputs(model, case)
    assumptions = [*model.assumptions(case, wear), tried, *shared_assumptions(case)]
    details = {name: Quantity(wear.details[name], unit) for name, unit in model.details.items() if name in wear.details}
    spread = Spread() if tried.code == FAR_OUTSIDE else simulate(model, case)
    quantities = details | {name: spread.around(name, _outcome(name, model, case)) for name in outcomes.UNITS}
    findings = [_failed(model, assumption) for assumption in assumptions if assumption.holds is False]
    if not outcomes.lacking("life_distance", case.values) and (cause := quantities["life_distance"].reason):
        findings.append(_outside_domain(model, cause, "gives no life"))
    method: dict[str, Any] = {
        "model": model.name,
        "contact": wear.contact,
        "factors": list(_factors(used)),
        "missing": [],
    }
    method |= {"factor_exponent": model.factor_exponent(case.values), "interval_includes": spread.sources}
    tables = {
        "inputs": _inputs_table(used),
        "assumptions": _assumptions_table(assumptions),
        "sensitivity": sensitivity_table(model, case),
    }
    return Result(quantities | _factors(used), (*findings, *spread.findings), method, tables)


def _outcome(name: str, model: Model, case: Case) -> Quantity:
    unit = outcomes.UNITS[name]
    if keys := outcomes.lacking(name, case.values):
        return Quantity.undefined(ask_for(keys, case), unit)
    try:
        return Quantity(outcomes.outcome(name, outcomes.intensities(model, case.values), case.values), unit)
    except Undefined as reason:
        return Quantity.undefined(str(reason), unit)


def _without_prediction(model: Model, reason: str, finding: Finding, missing: list[str]) -> Result:
    quantities = {name: Quantity.undefined(reason, unit) for name, unit in {**model.details, **outcomes.UNITS}.items()}
    return Result(quantities, (finding,), {"model": model.name, "factors": [], "missing": missing})


def _used_inputs(model: Model, case: Case) -> dict[str, Quantity]:
    known = {**case.inputs, **derived_inputs(case.values)}
    used = {*model.needs(completed(case.values)), *outcomes.KEYS}
    return {key: known[key] for key in LABELS if key in used and key in known}


def _factors(used: dict[str, Quantity]) -> dict[str, Quantity]:
    return {key.removeprefix("model."): quantity for key, quantity in used.items() if key.startswith("model.")}


def _outside_domain(model: Model, reason: str, verdict: str = "does not apply") -> Finding:
    return Finding("outside-domain", "warning", f"{model.title} {verdict}: {reason}.")


def _failed(model: Model, assumption: Assumption) -> Finding:
    statement = assumption.statement[0].lower() + assumption.statement[1:]
    message = f"{model.title} assumes that {statement}, which does not hold here. {assumption.detail}"
    return Finding(assumption.code, assumption.severity, message)


def _inputs_table(used: dict[str, Quantity]) -> Table:
    labels = {"input": "Input", "key": "Key", "value": "Value", "unit": "Unit", "source": "Origin"}
    rows = tuple(
        {"input": LABELS[key], "key": key, "value": quantity.value, "unit": quantity.unit, "source": quantity.source}
        for key, quantity in used.items()
    )
    return Table("Inputs", tuple(Column(*label) for label in labels.items()), rows)


def _assumptions_table(assumptions: list[Assumption]) -> Table:
    columns = (Column("assumption", "Assumption"), Column("holds", "Holds"), Column("detail", "Evidence"))
    verdicts = {True: "yes", False: "no", None: "unknown"}
    rows = tuple({"assumption": a.statement, "holds": verdicts[a.holds], "detail": a.detail} for a in assumptions)
    return Table("Assumptions", columns, rows)

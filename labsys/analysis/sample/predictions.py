"""Both models, fed with what the sample measured."""

from collections.abc import Mapping
from dataclasses import replace

from importers.findings import Finding
from labsys.analysis.models import MODELS
from labsys.analysis.models.inputs import Case
from labsys.analysis.models.prediction import run_model
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.surfaces import Texture, model_texture
from labsys.undefined import Undefined
from storage.results import Quantity, Result

_KEYS = {
    "pressure": "test.pressure",
    "speed": "test.speed",
    "mu_steady": "test.friction",
    "running_in_distance": "test.running_in",
    "running_in_wear": "test.running_in_wear",
    "counterbody_RSm2": "counterbody.RSm2",
}


def measured_case(typed: Case, known: Mapping[str, Quantity], texture: Texture) -> Case:
    """`known` holds the values in force, in which the sheet has already had its say."""
    inputs = {key: given for key, given in typed.inputs.items() if not key.startswith("surface.")}
    for name, key in _KEYS.items():
        if value := number(known, name):
            origin = "friction log" if name in ("mu_steady", "running_in_distance") else "measured"
            inputs[key] = replace(known[name], value=value, source=known[name].source or origin)
    if "test.friction" not in inputs and (mean := number(known, "mu_sliding")):
        inputs["test.friction"] = Quantity(mean, source="the log's mean, since it has no steady value")
    steady_distance = (number(known, "tested_distance") or 0) - (number(known, "running_in_distance") or 0)
    if "test.distance" not in inputs and steady_distance > 0:
        inputs["test.distance"] = Quantity(steady_distance, "m", source="the tested distance less running-in")
    return replace(typed, inputs=inputs | model_texture(texture), run_in_texture=texture.run_in)


def contact_level(case: Case) -> float | None:
    """Bulaha's γ, where the model applies."""
    try:
        return MODELS["bulaha"].wear(case.values).details["gamma"]
    except Undefined:
        return None


def predictions(sample: str, case: Case, *, wear_test: bool, measured_rate: bool, wanted: bool) -> dict[str, Result]:
    """A missing input matters less beside a measured rate, and not at all where nobody is testing wear.

    A prediction is `wanted` where the sheet or the scans are those of a prediction, and no wear was measured.
    """
    results = {}
    for name, model in MODELS.items():
        result = run_model(model, case)
        findings = [
            replace(finding, severity="info" if measured_rate else finding.severity, optional=not wanted)
            if finding.code == "missing-input"
            else finding
            for finding in result.findings
            if wear_test or finding.code != "missing-input"
        ]
        factor = case.factors.get(model.factor)
        if factor and sample in factor.samples and result.value("wear_intensity"):
            message = f"This sample helped to calibrate {model.title}, so their agreement is no independent check."
            findings.append(Finding("calibrated-on-itself", "info", message))
        results[name] = replace(result, findings=tuple(findings))
    return results

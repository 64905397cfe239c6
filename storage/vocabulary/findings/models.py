"""Findings from the wear models."""

from storage.vocabulary.findings.kind import FindingKind as Row

_ASSUMPTIONS = (
    Row(
        "model-uncalibrated",
        "The model is not calibrated for this pair of materials.",
        "Calibrate it with `labsys calibrate`.",
    ),
    Row("model-empirical", "The contact is not the elastic one from which the model was derived."),
    Row("model-extrapolated", "The inputs lie somewhat outside those that the model was tried on."),
    Row(
        "model-out-of-range",
        "The inputs lie far outside those that the model was tried on, so it gives no interval.",
        "Measure the wear, or calibrate the model on tests like this one.",
    ),
    Row("model-heights-not-gaussian", "The model assumes normally distributed heights, and these are not."),
    Row(
        "texture-not-run-in",
        "The model needs the texture after running-in, and has another.",
        "Scan the surface after running-in.",
    ),
    Row("contact-area-changes", "The model assumes a constant contact area, and this one grows."),
    Row("contact-transitional", "The contact is neither clearly plastic nor clearly elastic."),
    Row("elastic-unvalidated", "The elastic formula has not been compared with experiment."),
    Row("k-plastic-extrapolated", "The surface lacks the strong lay that the plastic factor assumes."),
    Row("level-near-limit", "The contact level is near the end of the formula's range."),
    Row("not-fatigue-wear", "Summits would fail at the first contact, and not by fatigue."),
)
FAILED_ASSUMPTIONS = frozenset(row.code for row in _ASSUMPTIONS)
"""The codes of the findings that a prediction's table of assumptions shows too."""

ROWS = (
    Row("outside-domain", "The inputs lie where a model's formula does not apply."),
    Row(
        "model-near-domain-edge",
        "Within their uncertainty the inputs leave the formula's domain, so there is no interval.",
    ),
    Row("model-interval", "Says what a prediction's interval includes."),
    *_ASSUMPTIONS,
    Row("calibrated-on-itself", "The sample helped to calibrate the model, so their agreement is no check."),
    Row("map-incomplete", "The model does not apply in a part of the map."),
    Row("spacing-not-linked", "Sa is varied apart from the spacings.", "Use `--linked` to vary them together."),
)

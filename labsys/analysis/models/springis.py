"""Spriņģis's model, and what it assumes."""

from collections.abc import Iterator

from labsys.analysis.models.inputs import DEFAULT_FACTORS, Case, Values
from labsys.analysis.models.model import Assumption, Model, Wear, criterion
from labsys.wear import springis
from labsys.wear.bulaha import ELASTIC_FROM

_ARGUMENTS = {
    "pressure": "test.pressure",
    "Sa": "surface.Sa",
    "RSm1": "surface.RSm1",
    "counterbody_RSm2": "counterbody.RSm2",
    "elastic_modulus": "specimen.elastic_modulus",
    "fatigue_limit": "specimen.fatigue_limit",
    "fatigue_cycles": "specimen.fatigue_cycles",
    "fatigue_exponent": "specimen.fatigue_exponent",
    "kq": "model.kq",
    "stress_factor": "model.stress_factor",
}


def _formula(values: Values) -> Wear:
    given = {argument: values[key] for argument, key in _ARGUMENTS.items()}
    gamma = springis.contact_level(given["pressure"], given["Sa"], given["RSm1"], given["elastic_modulus"], given["kq"])
    KK = criterion(values)
    return Wear(springis.wear_intensity(**given), {"gamma": gamma} | ({"KK": KK} if KK else {}), "elastic")


def _assumptions(case: Case, wear: Wear) -> Iterator[Assumption]:
    factor = case.inputs["model.stress_factor"]
    default = factor == DEFAULT_FACTORS["model.stress_factor"]
    yield Assumption(
        "The stress factor is calibrated for this pair",
        False if default else True if "stress_factor" in case.factors else None,
        "Its value 0.3127 is known only for two bronzes on steel, and wear goes with its fourth power there."
        if default
        else f"It is {factor.value:.4g} ({factor.source}).",
        "model-uncalibrated",
    )
    gamma, KK = wear.details["gamma"], wear.details.get("KK")
    yield Assumption(
        "The contact is elastic, at a level γ near 2",
        1 <= gamma <= 3 and (KK is None or KK >= ELASTIC_FROM),
        f"The model's own γ is {gamma:.3g}{f' and KK is {KK:.3g}' if KK else ''}. Its published cases are as far off, "
        "so it is an empirical fit, within 18 % of the final wear of six series of bronze on steel.",
        "model-empirical",
        "info",
    )


MODEL = Model(
    name="springis",
    title="Spriņģis's model",
    factor="stress_factor",
    factor_exponent=lambda values: values["specimen.fatigue_exponent"],
    details={"KK": "", "gamma": ""},
    needs=lambda values: list(_ARGUMENTS.values()),
    formula=_formula,
    assumptions=_assumptions,
)

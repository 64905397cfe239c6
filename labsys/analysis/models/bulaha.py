"""Bulaha's model: which formula applies, and what it assumes."""

from collections.abc import Iterator

from labsys.analysis.models.inputs import DEFAULT_FACTORS, Case, Values
from labsys.analysis.models.model import CRITERION_KEYS, Assumption, Model, Wear, compliance, criterion
from labsys.wear import bulaha

_ALWAYS = ("test.pressure", "test.friction", *CRITERION_KEYS, "surface.RSm2", "model.cycles_factor")
_BY_CONTACT = {
    "plastic": ("specimen.yield_strength", "specimen.rupture_strain", "specimen.plastic_exponent", "model.k_plastic"),
    "elastic": (
        *("specimen.fatigue_limit", "specimen.stress_constant", "specimen.elastic_exponent"),
        *("counterbody.elastic_modulus", "counterbody.poisson", "model.kq"),
    ),
}


def _contacts(values: Values) -> list[str]:
    """Both between the two limits, where the thesis is silent; none while KK is unknown."""
    KK = criterion(values)
    if KK is None:
        return []
    return ["plastic"] * (KK < bulaha.ELASTIC_FROM) + ["elastic"] * (KK > bulaha.PLASTIC_UP_TO)


def _needs(values: Values) -> list[str]:
    optional = [key for key in ("surface.Sq", "surface.Vm_ratio") if key in values]
    return [*_ALWAYS, *optional, *(key for contact in _contacts(values) for key in _BY_CONTACT[contact])]


def _formula(values: Values) -> Wear:
    return max((_wear(values, contact) for contact in _contacts(values)), key=lambda wear: wear.intensity)


def _wear(values: Values, contact: str) -> Wear:
    gamma, cycles = _plastic(values) if contact == "plastic" else _elastic(values)
    length = bulaha.contact_length(values["surface.RSm2"], gamma)
    depth = bulaha.deformed_depth(values["surface.Sq"], gamma) * values.get("surface.Vm_ratio", 1)
    details = {"KK": criterion(values) or 0, "gamma": gamma, "cycles_to_failure": cycles, "contact_length": length}
    return Wear(bulaha.wear_intensity(depth, cycles, length, values["model.cycles_factor"]), details, contact)


def _plastic(values: Values) -> tuple[float, float]:
    gamma = bulaha.plastic_level(values["test.pressure"], values["specimen.hardness"], values["model.k_plastic"])
    return gamma, bulaha.plastic_cycles(
        gamma=gamma,
        RSm2=values["surface.RSm2"],
        Sa=values["surface.Sa"],
        friction=values["test.friction"],
        hardness=values["specimen.hardness"],
        yield_strength=values["specimen.yield_strength"],
        rupture_strain=values["specimen.rupture_strain"],
        exponent=values["specimen.plastic_exponent"],
    )


def _elastic(values: Values) -> tuple[float, float]:
    theta = compliance(values, "specimen")
    theta_sum = theta + compliance(values, "counterbody")
    gamma = bulaha.elastic_level(
        values["test.pressure"], theta_sum, values["surface.RSm1"], values["surface.Sa"], values["model.kq"]
    )
    return gamma, bulaha.elastic_cycles(
        gamma=gamma,
        RSm2=values["surface.RSm2"],
        Sa=values["surface.Sa"],
        friction=values["test.friction"],
        theta=theta,
        fatigue_limit=values["specimen.fatigue_limit"],
        stress_constant=values["specimen.stress_constant"],
        exponent=values["specimen.elastic_exponent"],
    )


def _assumptions(case: Case, wear: Wear) -> Iterator[Assumption]:
    values = case.values
    yield _calibrated(case, wear)
    clear = len(_contacts(values)) == 1
    yield Assumption(
        "The contact is clearly plastic or clearly elastic",
        clear,
        f"KK is {wear.details['KK']:.3g}: {wear.contact}."
        if clear
        else f"KK is {wear.details['KK']:.3g}, between 0.7 and 1.74. Both formulas were computed, and the "
        f"{wear.contact} one gives the greater wear.",
        "contact-transitional",
    )
    yield Assumption(
        "The formula has been compared with experiment",
        wear.contact == "plastic",
        "The plastic formula was compared with bronze on steel."
        if wear.contact == "plastic"
        else "No elastic case has been. Its function F₁ is our reconstruction from one published value, and its "
        "contact factor is Spriņģis's kq.",
        "elastic-unvalidated",
    )
    if wear.contact == "plastic" and case.inputs["model.k_plastic"] == DEFAULT_FACTORS["model.k_plastic"]:
        Str = values.get("surface.Str") or values["surface.RSm1"] / values["surface.RSm2"]
        detail = f"Str is {Str:.3g}; the plastic contact factor is known only at 0.03."
        yield Assumption(
            "The surface has a strong lay, with Str up to 0.1", Str <= 0.1, detail, "k-plastic-extrapolated"
        )
    gamma = wear.details["gamma"]
    detail = f"γ is {gamma:.2f}. Towards 0 and 4 the cycles to failure grow without bound, and wear is understated."
    yield Assumption("The contact level γ lies between 0.5 and 3.5", 0.5 <= gamma <= 3.5, detail, "level-near-limit")
    cycles = wear.details["cycles_to_failure"] * values["model.cycles_factor"]
    detail = f"With the cycles factor, a summit lasts {cycles:.4g} contacts."
    yield Assumption("Summits fail by fatigue, not at the first contact", cycles > 1, detail, "not-fatigue-wear")


def _calibrated(case: Case, wear: Wear) -> Assumption:
    statement = "The cycles factor is calibrated for this pair and kind of contact"
    factor, pair = case.inputs["model.cycles_factor"], case.factors.get("cycles_factor")
    detail = f"It is {factor.value:.4g} ({factor.source})."
    if pair and pair.contacts and wear.contact not in pair.contacts:
        detail += f" That was found in {pair.contacts[0]} contact, and this one is {wear.contact}."
        return Assumption(statement, False, detail, "model-uncalibrated")
    if factor == DEFAULT_FACTORS["model.cycles_factor"]:
        detail = "Uncalibrated, the model overstates the wear of six published bronze series 9 to 107 times."
        return Assumption(statement, False, detail, "model-uncalibrated")
    return Assumption(statement, True if pair else None, detail, "model-uncalibrated")


MODEL = Model(
    name="bulaha",
    title="Bulaha's model",
    factor="cycles_factor",
    factor_exponent=lambda values: -1,
    details={"KK": "", "gamma": "", "cycles_to_failure": "", "contact_length": "µm"},
    needs=_needs,
    formula=_formula,
    assumptions=_assumptions,
)

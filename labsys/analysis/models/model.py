"""What every wear model provides, and the assumptions that they share."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from importers.findings import Severity
from labsys.analysis.models.inputs import LABELS, Case, Values, completed
from labsys.undefined import Undefined
from labsys.wear import bulaha
from storage.results import Reason

CRITERION_KEYS = ("surface.Sa", "surface.RSm1", "specimen.elastic_modulus", "specimen.poisson", "specimen.hardness")


@dataclass(frozen=True)
class Wear:
    intensity: float
    details: Mapping[str, float]
    """Intermediate quantities by name."""
    contact: str
    """Which formula gave the intensity: plastic or elastic."""


@dataclass(frozen=True)
class Assumption:
    """`holds` is None where the inputs cannot tell. One that fails becomes the finding `code`."""

    statement: str
    holds: bool | None
    detail: str
    code: str
    severity: Severity = "warning"


@dataclass(frozen=True)
class Model:
    name: str
    title: str
    factor: str
    """The factor that calibration fits."""
    factor_exponent: Callable[[Values], float]
    """Wear goes with this power of that factor."""
    details: Mapping[str, str]
    """The intermediate quantities, with their units."""
    needs: Callable[[Values], list[str]]
    """The keys that the formula reads, as far as the values at hand decide it."""
    formula: Callable[[Values], Wear]
    assumptions: Callable[[Case, Wear], Iterator[Assumption]]

    def missing(self, values: Values) -> list[str]:
        present = completed(values)
        # Nobody measures kq: what is asked for is the Str that gives it.
        return list(
            dict.fromkeys("surface.Str" if k == "model.kq" else k for k in self.needs(present) if k not in present)
        )

    def free_inputs(self, values: Values) -> list[str]:
        """The given inputs that the wear depends on, directly or through a stand-in."""
        needed = set(self.needs(completed(values))) - {"surface.Sq"}
        if any(key in needed and key not in values for key in ("surface.RSm2", "model.kq")):
            needed.add("surface.Str")
        return [key for key in LABELS if key in needed and key in values]

    def wear(self, values: Values) -> Wear:
        """Raises `Undefined` outside the formula's domain."""
        try:
            present = completed(values)
            if not present.keys() >= set(self.needs(present)):
                keys = self.missing(values)
                raise Undefined(Reason.of(advice=f"it needs {', '.join(keys)}", lacks=keys))
            wear = self.formula(present)
        except ArithmeticError:
            wear = None
        if wear is None or not all(1e-200 < number < math.inf for number in (wear.intensity, *wear.details.values())):
            raise Undefined("the inputs are too extreme to give a finite number; check their units and the exponents")
        if wear.intensity >= 1:
            raise Undefined(
                f"the formula gives a wear intensity of {wear.intensity:.3g}, more wear than sliding distance; "
                "check the inputs' units"
            )
        return wear


def compliance(values: Values, section: str) -> float:
    return bulaha.compliance(values[f"{section}.elastic_modulus"], values[f"{section}.poisson"])


def criterion(values: Values) -> float | None:
    """KK, where its inputs are known."""
    if not all(key in values for key in CRITERION_KEYS):
        return None
    theta = compliance(values, "specimen")
    return bulaha.contact_criterion(values["surface.RSm1"], values["surface.Sa"], theta, values["specimen.hardness"])


def shared_assumptions(case: Case) -> Iterator[Assumption]:
    yield _gaussian_heights(case.values)
    yield Assumption(
        "The texture is that after running-in",
        case.run_in_texture,
        {
            True: "It comes from scans taken after running-in.",
            False: "It comes from scans taken before or after the test, and running-in changes it greatly.",
            None: "Nothing says when it was measured.",
        }[case.run_in_texture],
        "texture-not-run-in",
    )
    yield Assumption(
        "The nominal contact area stays constant",
        None if case.shape is None else case.shape == "flat",
        {
            "flat": "The counterbody is flat.",
            "ball": "A ball's contact widens as it wears, so the pressure falls.",
            None: "The counterbody's shape is not given.",
        }[case.shape],
        "contact-area-changes",
    )


def _gaussian_heights(values: Values) -> Assumption:
    skewness, kurtosis = values.get("surface.Ssk"), values.get("surface.Sku")
    holds, detail = None, "Skewness and kurtosis were not measured."
    if skewness is not None and kurtosis is not None:
        holds = abs(skewness) <= 0.6 and 2.6 <= kurtosis <= 3.4
        detail = (
            f"Skewness is {skewness:.2f} and kurtosis {kurtosis:.2f}; the theory was checked from −0.58 to 0.18 and "
            "from 2.7 to 3.4."
        )
    return Assumption("Heights are normally distributed", holds, detail, "model-heights-not-gaussian")

"""What the contact recipes need besides the surface: materials, loads, and how to ask for what is missing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from importers.findings import Finding
from labsys.analysis.contact.description import NotGiven, need, with_typed
from labsys.analysis.models.inputs import typed_case
from labsys.analysis.models.missing import listed
from labsys.contact.asperities import contact_modulus
from labsys.materials import Library
from labsys.sheet import Sheet
from labsys.sheet.contact import Contact, ContactSurface
from labsys.undefined import Undefined
from storage.results import Quantity, Reason, Result

_BODIES = ("specimen", "counterbody")
_OVERLAPPING = 0.5
_ALTERNATIVES = {
    "modulus": ", or the elastic modulus and Poisson's ratio of specimen and counterbody",
    "hardness": ", or specimen.hardness",
}


@dataclass(frozen=True)
class Setup:
    """Keys are those of the sheet, without `contact.` in front."""

    contact: Contact
    known: Result
    """`contact_modulus`, `hardness` and `pressure`, as far as they are known."""
    source: str
    """What a typed value's origin is called."""
    options: Mapping[str, str] = field(default_factory=dict)
    """On the command line, the option for each key."""

    def missing(self, *keys: str, otherwise: str = "") -> Undefined:
        asked = [self.options.get(key) or f"contact.{key}{_ALTERNATIVES.get(key, '')}" for key in keys]
        lacks = (f"contact.{key}" for key in keys)
        return Undefined(Reason.of(advice=f"it needs {listed(asked)}{otherwise}", lacks=lacks))

    def material(self, *keys: str) -> list[float]:
        names = {key: "contact_modulus" if key == "modulus" else key for key in keys}
        if absent := [key for key, name in names.items() if not self.known.value(name)]:
            raise self.missing(*absent)
        return [need(self.known, name) for name in names.values()]

    def reason(self, error: Undefined, table: str = "surface") -> str:
        """With the remedy, where a surface lacks a value."""
        if isinstance(error, NotGiven):
            return str(self.missing(f"{table}.{error.name}", otherwise=" or a scan"))
        return str(error)

    def surface(self, scanned: Result | None, typed: ContactSurface | None = None) -> Result:
        values = (typed or self.contact.surface).model_dump(exclude_none=True, exclude={"name"})
        return with_typed(scanned, values, self.source)


def set_up(
    sheet: Sheet, library: Library, source: str, test_pressure: float | None, options: Mapping[str, str] | None = None
) -> Setup:
    """`test_pressure` is a sample's, which may come from its log."""
    contact = sheet.contact or Contact()
    values = typed_case(sheet, library, "", source).values
    known = {}
    if all(f"{body}.{name}" in values for body in _BODIES for name in ("elastic_modulus", "poisson")):
        modulus = contact_modulus(*((values[f"{body}.elastic_modulus"], values[f"{body}.poisson"]) for body in _BODIES))
        known["contact_modulus"] = Quantity(modulus, "MPa", source="the two materials")
    if "specimen.hardness" in values:
        body = min(_BODIES, key=lambda body: values.get(f"{body}.hardness", float("inf")))
        known["hardness"] = Quantity(values[f"{body}.hardness"], "MPa", source=f"the {body}")
    if contact.load and contact.area:
        known["pressure"] = Quantity(contact.load / contact.area, "MPa", source="the load over the area")
    elif not contact.load and (pressure := test_pressure or values.get("test.pressure")):
        known["pressure"] = Quantity(pressure, "MPa", source="the test")
    typed = {"contact_modulus": contact.modulus, "hardness": contact.hardness, "pressure": contact.pressure}
    known |= {name: Quantity(value, "MPa", source=source) for name, value in typed.items() if value}
    return Setup(contact, Result(known), source, options or {})


def surface_findings(surfaces: Iterable[Result]) -> list[Finding]:
    """Doubts about summit statistics become warnings where a contact model rests on them."""
    findings = []
    for surface in surfaces:
        for finding in surface.findings:
            findings.append(replace(finding, severity="warning") if finding.code.startswith("summits-") else finding)
        if (surface.value("eta_beta_sigma") or 0) > _OVERLAPPING:
            message = (
                f"ηβσ is above {_OVERLAPPING}, so caps of the mean radius would overlap. Flat or stepped tops may have "
                "inflated that radius, and with it the asperities' load."
            )
            findings.append(Finding("summits-overlap", "warning", message))
        if surface.method.get("summit_neighbours") == 2:
            message = (
                "A profile's peaks stand in for summits, as if the surface were isotropic. A trace passes beside most "
                "summits, so it understates their height; an areal scan is more reliable."
            )
            findings.append(Finding("summits-from-profile", "warning", message))
    return list(dict.fromkeys(findings))

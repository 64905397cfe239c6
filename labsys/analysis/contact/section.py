"""The contact section of a sample whose sheet asks for one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from importers.findings import Finding
from labsys.analysis.contact.asperities import analyse_asperities
from labsys.analysis.contact.description import UNITS
from labsys.analysis.contact.distribution import analyse_distribution
from labsys.analysis.contact.ring import analyse_ring
from labsys.analysis.contact.setup import Setup
from labsys.analysis.contact.stiffness import analyse_stiffness
from labsys.analysis.contact.stored import Stage
from labsys.undefined import Undefined
from storage.results import Result, explained

_OPINION = "The contact models' values are predictions, not test results."


def contact_section(stages: Sequence[Stage], in_force: Stage | None, setup: Setup) -> Result:
    """Distribution and asperities always, stiffness where there is a joint, and the ring where there is an engine."""
    contact, chosen = setup.contact, in_force or (stages[-1] if stages else None)
    try:
        surface = setup.surface(chosen.surface if chosen else None)
    except Undefined as error:
        return _left_out("The contact section", error)
    parts = {}
    if {"height_sigma", "summit_sigma"} & surface.quantities.keys():
        distribution = analyse_distribution(surface)
        chief = {name: value for name, value in distribution.quantities.items() if not name.startswith("radius_")}
        parts["distribution"] = replace(distribution, quantities=chief)
    if parts or not (contact.joint or contact.engine):
        asperities = analyse_asperities(surface, setup)
        unsaid = {name: value for name, value in asperities.quantities.items() if name not in UNITS}
        parts["asperities"] = replace(asperities, quantities=unsaid)
    if contact.joint:
        parts["stiffness"] = analyse_stiffness(surface, setup)
    if contact.engine or contact.rings:
        scanned = {stage.label: stage.surface for stage in stages}
        parts["ring"] = _attempt("The ring", lambda: replace(analyse_ring(scanned, setup), arrays={}))
    basis = f"This section describes the surface {chosen.label}." if chosen and chosen.label != "as scanned" else ""
    findings = (Finding("contact-is-opinion", "info", f"{basis} {_OPINION}".strip()),)
    return Result(findings=findings, method={"stage": chosen.label if chosen else None}, parts=parts)


def _attempt(what: str, analyse: Callable[[], Result]) -> Result:
    try:
        return analyse()
    except Undefined as error:
        return _left_out(what, error)


def _left_out(what: str, error: Undefined) -> Result:
    return Result(findings=(explained("contact-left-out", f"{what} is left out", str(error)),))

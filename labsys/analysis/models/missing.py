"""Saying which key to add, and to which file."""

from collections.abc import Sequence

from importers.findings import Finding, Severity
from labsys.analysis.models.inputs import Case
from labsys.sheet.schema import Properties
from storage.results import Reason

_ALTERNATIVES = {
    "test.track_radius": "test.stroke",
    "surface.RSm2": "surface.Str",
}


def ask_for(keys: Sequence[str], case: Case) -> Reason:
    """`add test.speed to B-17/sample.toml`, with the reason where the library could not supply a property."""
    alternatives = dict(_ALTERNATIVES)
    if case.shape != "ball":
        alternatives["test.pressure"] = 'test.load with counterbody.shape = "flat" and counterbody.diameter'
    named = [f"{key} (or {alternatives[key]})" if key in alternatives else key for key in keys]
    request = f"add {listed(named)} to {case.file}"
    for section, material in _unknown_materials(keys, case).items():
        request += (
            f"; the material {material!r} is not in the library"
            if material
            else f"; {section}.material would take properties from the library"
        )
    return Reason.of(advice=request, lacks=keys)


def missing_input(
    purpose: str, keys: Sequence[str], case: Case, severity: Severity = "warning", *, optional: bool = False
) -> Finding:
    """Its keys are all that would help, a material first, since that may supply the rest."""
    helpful = [f"{section}.material" for section, material in _unknown_materials(keys, case).items() if not material]
    for key in keys:
        helpful += [key, _ALTERNATIVES.get(key, key)]
        if key == "test.pressure" and case.shape != "ball":
            helpful += ["test.load", "counterbody.shape", "counterbody.diameter"]
    message = f"For {purpose}, {ask_for(keys, case)}."
    return Finding("missing-input", severity, message, tuple(dict.fromkeys(helpful)), optional=optional)


def _unknown_materials(keys: Sequence[str], case: Case) -> dict[str, str | None]:
    """By section, where the library would have supplied one of the keys."""
    return {
        section: material
        for section, material in case.unknown_materials.items()
        if any(f"{section}.{name}" in keys for name in Properties.model_fields)
    }


def listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"

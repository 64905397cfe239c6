"""One scan in, one texture result out."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from importers.findings import Finding
from importers.measurements import Scan
from labsys.analysis.texture.areal import Areal
from labsys.analysis.texture.checks import areal_findings, profile_findings
from labsys.analysis.texture.comparison import compare_levelling
from labsys.analysis.texture.instrument import compare_with_instrument
from labsys.analysis.texture.levels import ratios_at_levels
from labsys.analysis.texture.options import TextureOptions
from labsys.analysis.texture.plots import areal_plots, profile_plots, spectrum_plot
from labsys.analysis.texture.preparation import Prepared, prepare
from labsys.analysis.texture.profile import Profiles
from labsys.analysis.texture.regions import is_profile
from labsys.analysis.texture.values import Value, quantity
from labsys.analysis.texture.verdict import DEFAULT_GAMMA, judge
from labsys.undefined import Undefined
from storage.results import Quantity, Result
from storage.vocabulary.quantities import texture, unit_of

VERSION = 2

_AREAL = [row.name for row in texture.AREAL]
_PROFILE = [row.name for row in texture.PROFILE]


def analyse_texture(scan: Scan, options: TextureOptions = TextureOptions()) -> Result:  # noqa: B008 - frozen
    try:
        prepared = prepare(scan, options)
    except Undefined as error:
        names = options.only or (_PROFILE if is_profile(scan) else _AREAL)
        finding = Finding("scan-unusable", "error", f"No texture could be evaluated: {error}.")
        return Result({name: Quantity.undefined(str(error), unit_of(name)) for name in names}, (finding,))
    return evaluate(prepared)


def evaluate(prepared: Prepared) -> Result:
    options = prepared.options
    method: dict[str, Any] = dict(prepared.method)
    arrays = {}
    scan = Profiles(prepared) if prepared.z.ndim == 1 else Areal(prepared)
    quantities = _quantities(scan.formulas(), prepared)
    if isinstance(scan, Areal):
        findings = list(areal_findings(scan, quantities))
        plots = areal_plots(prepared, None if options.only else scan.curve)
        method |= {"gamma": DEFAULT_GAMMA, "area": scan.area, "elements": dict(scan.found)}
        if "Vm_gamma" in quantities:
            arrays["volume_above"] = scan.volumes
    else:
        findings = list(profile_findings(scan, quantities))
        plots = profile_plots(prepared, scan.window)
        method |= {"evaluation_length": scan.length, "sections": len(scan.roughness.z) // scan.roughness.section}
    tables, disagreements = compare_with_instrument(prepared, quantities)
    if isinstance(scan, Profiles):
        tables |= ratios_at_levels(scan.roughness.whole_curve, options, "Rmr", scan.roughness.surftest)
    elif options.mr_levels:
        tables |= ratios_at_levels(scan.curve, options, "Smr", surftest=False)
    if dominant := quantities.get("dominant_wavelength"):
        with suppress(Undefined):
            plots["spectrum"] = spectrum_plot(scan.spectrum, dominant.value if isinstance(scan, Profiles) else None)
    if options.compare_levelling and isinstance(scan, Areal):
        tables["levelling"] = compare_levelling(prepared)
    if any(name.startswith("n_") for name in quantities):
        tables["counts"] = judge([scan.coverage], DEFAULT_GAMMA, options.relative_error, options.confidence).table
        method |= {"relative_error": options.relative_error, "confidence": options.confidence}
        method["coverage"] = asdict(scan.coverage)
    return Result(quantities, (*prepared.findings, *findings, *disagreements), method, tables, plots, arrays)


def _quantities(formulas: Mapping[str, Callable[[], Value | Quantity]], prepared: Prepared) -> dict[str, Quantity]:
    possible = _PROFILE if prepared.z.ndim == 1 else _AREAL
    names = prepared.options.only or [name for name in possible if name in formulas]
    return {
        name: quantity(formulas[name], unit_of(name))
        if name in formulas
        else Quantity.undefined(_why_not(name, prepared), unit_of(name))
        for name in names
    }


def _why_not(name: str, prepared: Prepared) -> str:
    if prepared.z.ndim == 2:
        return "it is a profile parameter, and this is an areal scan"
    if name not in _PROFILE:
        return "it needs an areal scan, and this is a profile"
    if name == "RSm_models":
        return "by ISO 21920 it is RSm itself"
    if prepared.scan.stated.filtered:
        return "the file holds only the roughness profile, which the instrument has already filtered"
    if prepared.cutoff:
        return "waviness needs a profile of at least two cut-off lengths"
    return "waviness needs a cut-off, and none was applied"

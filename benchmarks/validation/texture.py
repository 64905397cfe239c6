"""Texture parameters beside instruments' own values, closed forms, and seeded trials of the intervals."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import importers
from benchmarks.validation import drift_cases, texture_defaults, texture_trials
from benchmarks.validation.markdown import table
from importers.measurements import Profile
from labsys.analysis.measurement import analyse_measurement
from labsys.analysis.texture import TextureOptions, analyse_texture
from storage.results import Result
from storage.vocabulary.quantities.texture import canonical

UNFILTERED = TextureOptions(level="none", cutoff=None, s_filter=None)
_REAL_SCANS = (
    *(f"digitalsurf/{name}.sur" for name in ("sur-2", "test_uncompressed", "test_RGBSURFACE", "05_xysurf_pp_Height")),
    *("x3p/x3p-2.x3p", "digitalsurf/WS_8-4.pro", "digitalsurf/01_xprof_p_Height.sur"),
    *("mitutoyo-xlsx/surftest_with_results.xlsx", "smd/EDM.smd", "smd/Mill.smd", "wear-track-csv/C1.csv"),
)
_OUR_NAMES = {"Rpk_star": "Rpkx", "Rvk_star": "Rvkx"}


def section(reference: Path) -> str:
    files = json.loads((reference / "manifest.json").read_text(encoding="utf-8"))["files"]
    reported = {Path(entry["file"]).name: entry.get("reported", {}).get("values") for entry in files}
    surfaces = reference / "surfaces"
    parts = (
        "## Texture",
        _talyprofile(surfaces / "digitalsurf" / "WS_8-4.pro", reported["WS_8-4.pro"]),
        _surftest(surfaces / "mitutoyo-xlsx" / "surftest_with_results.xlsx"),
        _nist(surfaces / "smd", reported),
        _warnings(surfaces),
        texture_defaults.levelling(),
        drift_cases.study(),
        texture_defaults.periods(),
        texture_trials.filters(),
        texture_trials.invariance(),
        texture_trials.coverage(),
    )
    return "\n\n".join(parts)


def _profile(path: Path) -> Profile:
    profile = importers.read(path)[0]
    assert isinstance(profile, Profile)
    return profile


def _row(name: str, theirs: float, ours: float | None, digits: int = 4) -> tuple[str, ...]:
    if ours is None:
        return name, f"{theirs:g}", "none", ""
    return name, f"{theirs:g}", f"{ours:.{digits}g}", f"{100 * (ours - theirs) / abs(theirs):+.2f}"


def _talyprofile(path: Path, values: Mapping[str, float]) -> str:
    profile = _profile(path)
    rz = analyse_texture(profile, TextureOptions(standard="iso4287")).value("Rz") or 0
    result = analyse_texture(profile, TextureOptions(standard="iso4287", mr_reference=5, mr_depth=rz / 4))
    rows = []
    for key, value in values.items():
        name = key.split("_um")[0].removesuffix("_pct")
        name = _OUR_NAMES.get(name, name)
        rows.append((*_row(name, value, result.value(name)), result[name].unit))
    return (
        f"### TalyProfile 7.4\n\n`{path.name}` with `--standard iso4287`. TalyProfile prints three digits. "
        "Rmr is read Rz/4 below the 5 % height, as there. Its Rc, set to ISO 4287 without amendment 2, was not "
        "reproduced: it counts smaller elements than our thresholds do.\n\n"
        + table(("Parameter", "TalyProfile", "labsys", "Difference, %", "Unit"), rows)
    )


def _surftest(path: Path) -> str:
    profile = _profile(path)
    result = analyse_texture(profile)
    ours = {name: quantity.value for name, quantity in result.quantities.items()}
    ours |= {name: (ours[name] or 0) / 10 for name in ("A1", "A2")}
    ours["Rmr"] = analyse_texture(profile, TextureOptions(mr_depth=0.1)).value("Rmr")
    for number, row in enumerate(result.tables["material_ratios"].rows, start=1):
        ours[f"Rmr(c){number}"] = cast(float, row["ratio"])
    rows = [
        (*_row(each.name, each.value or 0, ours[each.meaning or each.name], 5), each.unit) for each in profile.reported
    ]
    return (
        f"### Mitutoyo Surftest\n\n`{path.name}` with no options, and `--mr-depth 0.1um` for Rmr. A1 and A2 are in "
        "µm·%. The rules for the Rk family and the levels were inferred from this file, so it is no independent check "
        "of them.\n\n" + table(("Parameter", "Surftest", "labsys", "Difference, %", "Unit"), rows)
    )


def _warnings(surfaces: Path) -> str:
    rows = []
    for path in (surfaces / name for name in _REAL_SCANS):
        scan = importers.read(path)[0]
        result = analyse_measurement(scan)
        codes = [each.code for each in result.findings if each.severity != "info" and each not in scan.findings]
        rows.append((path.name, result.method["level"], ", ".join(f"`{code}`" for code in codes) or "none"))
    return "### Warnings on real scans\n\nEach as a texture, with no options.\n\n" + table(
        ("File", "Levelling", "Warnings"), rows
    )


def _nist(folder: Path, reported: Mapping[str, Any]) -> str:
    rows: list[tuple[str, ...]] = []
    for name in ("EDM.smd", "Mill.smd", "sine.smd", "square.smd"):
        rows += _nist_rows(name, reported[name], analyse_texture(_profile(folder / name), UNFILTERED))
    return (
        "### NIST softgauges\n\nWith `--level none --cutoff none --s-filter none`; lengths in µm. NIST's values for "
        "Mill come from a copy with a 0.8 µm filter, which shows in Pdq.\n\n"
        + table(("File", "Parameter", "NIST", "labsys", "Difference"), rows)
    )


def _nist_rows(file: str, values: Mapping[str, float], result: Result) -> Iterator[tuple[str, ...]]:
    for key, theirs in values.items():
        name = canonical(key) or key
        ours = result.value(name) or 0.0
        yield file, name, f"{theirs:.5f}", f"{round(ours, 5) + 0:.5f}", f"{ours - theirs:+.1e}"

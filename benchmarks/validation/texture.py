"""Texture parameters beside instruments' own values, closed forms, and seeded trials of the intervals."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import importers
from benchmarks.validation import texture_trials
from benchmarks.validation.markdown import table
from importers.measurements import Profile
from labsys.analysis.texture import TextureOptions, analyse_texture
from storage.results import Result
from storage.vocabulary.quantities.texture import canonical

UNFILTERED = TextureOptions(level="none", cutoff=None, s_filter=None)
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
    rows = []
    for reported in profile.reported:
        name = canonical(reported.meaning or reported.name)
        comparable = name and name != "Rmr" and reported.unit == result[name].unit
        ours = result.value(name) if name and comparable else None
        rows.append((*_row(reported.name, reported.value or 0, ours, 5), reported.unit))
    return (
        f"### Mitutoyo Surftest\n\n`{path.name}` with no options. The file holds only the filtered profile, so the "
        "Rk family cannot have its own filter. Rmr and Rdc depend on levels that the file does not state, and A1 and "
        "A2 have no unit in it.\n\n" + table(("Parameter", "Surftest", "labsys", "Difference, %", "Unit"), rows)
    )


def _nist(folder: Path, reported: Mapping[str, Any]) -> str:
    rows: list[tuple[str, ...]] = []
    for name in ("EDM.smd", "Mill.smd", "sine.smd", "square.smd"):
        rows += _nist_rows(name, reported[name], analyse_texture(_profile(folder / name), UNFILTERED))
    return (
        "### NIST softgauges\n\nWith `--level none --cutoff none --s-filter none`; lengths in µm. NIST's values for "
        "Mill come from a copy with a 0.8 µm filter, which shows in Pdq. Its PSm and Pc use thresholds of ±5 % of Pz "
        "and a least width; ours use 10 % of Pp and Pv.\n\n"
        + table(("File", "Parameter", "NIST", "labsys", "Difference"), rows)
    )


def _nist_rows(file: str, values: Mapping[str, float], result: Result) -> Iterator[tuple[str, ...]]:
    for key, theirs in values.items():
        name = canonical(key) or key
        ours = result.value(name) or 0.0
        yield file, name, f"{theirs:.5f}", f"{round(ours, 5) + 0:.5f}", f"{ours - theirs:+.1e}"

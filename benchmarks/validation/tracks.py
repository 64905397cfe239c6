"""Track areas against simulated grooves, false tracks on unworn surfaces, and the real traces."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

import importers
from benchmarks.validation.track_cases import (
    COURSES,
    FLAT_KINDS,
    MILD_KINDS,
    UNEVEN_KINDS,
    Case,
    flat,
    flat_surface,
    grooved,
    grooved_surface,
    mild,
    on_uneven_specimen,
)
from benchmarks.validation.track_volumes import volumes
from importers.measurements import Profile
from labsys.analysis.track import analyse_track, track_floor
from storage.results import Result

TRACES, REALISTIC, SURFACES = 150, 60, 20
FIRST_SEED = 5000
_CONDITIONS = (
    (10, (0.5, 3), 0.0),
    (10, (3, 30), 0.0),
    (30, (1, 10), 0.0),
    (100, (1, 30), 0.0),
    (100, (1, 30), 0.02),
    (3, (1, 10), 0.0),
)
_RIDGED = {
    "GrupoI_EspeIV": (106012, 1961, 853),
    "GrupoII_EspeII": (137656, 2190, 456),
    "GrupoIII_EspeI": (267290, 2801, 126),
    "GrupoIII_EspeV": (32581, 1296, 10622),
}
_COLUMNS = "Found | Doubtful | Within 3 % | Median error | 95th percentile of size | Interval holds the truth"


def section(reference: Path) -> str:
    parts = (_profiles(), _uneven(), _mild(), _surfaces(), volumes(), _unworn(), _real(reference), _ridged(reference))
    return "## Wear tracks\n\n" + "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def _seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def _doubtful(result: Result) -> bool:
    return any(finding.code == "track-doubtful" for finding in result.findings)


def _scores(cases: Iterable[Case]) -> str:
    errors, covered, doubtful, count = [], [], 0, 0
    for case in cases:
        result, truth = analyse_track(case.scan), case.groove.area
        area = result["track_area"]
        count += 1
        if area.value is not None:
            errors.append(area.value / truth - 1)
            covered.append((area.low or 0) <= truth <= (area.high or 0))
            doubtful += _doubtful(result)
    size = np.abs(errors)
    return (
        f"{len(errors)} | {doubtful} | {(size <= 0.03).sum() / count:.0%} | {np.median(errors):+.1%} "
        f"| {np.percentile(size, 95):.1%} | {np.mean(covered):.0%}"
    )


def _profiles() -> list[str]:
    lines = [
        "### Simulated profiles",
        "",
        f"{TRACES} traces of 4 mm per row. Grooves have seven shapes, are 0.5 to 50 µm deep and take 5 to 70 % of the "
        "trace. All traces are tilted; about half each have a bow, pile-up and scratches, and three in ten lack "
        "points. Roughness inside the groove and under the line cannot be told from wear, so the last column gives the "
        "share within 3 % for a least-squares line that is told the true limits and whether there is a bow.",
        "",
        f"| Depth / Rq | Correlation length, µm | Waviness / depth | {_COLUMNS} | Within 3 %, limits known |",
        "|---" * 10 + "|",
    ]
    for ratio, correlation, waviness in _CONDITIONS:
        cases = [grooved(seed, ratio, correlation, waviness) for seed in _seeds(TRACES)]
        best = np.mean([abs(case.best_possible / case.groove.area - 1) <= 0.03 for case in cases])
        lines.append(
            f"| {ratio} | {correlation[0]} to {correlation[1]} | {waviness:.0%} | {_scores(cases)} | {best:.0%} |"
        )
    return lines


def _uneven() -> list[str]:
    lines = [
        "### Simulated tracks on uneven specimens",
        "",
        f"{REALISTIC} traces of 10 mm per row, with scored and ridged grooves 25 to 150 µm deep. Waves are 2 to 8 % of "
        "the depth. What they do under the track cannot be seen, so the last column is for a line through 0.5 mm on "
        "each side of the true limits.",
        "",
        f"| Specimen | {_COLUMNS} | Within 3 %, limits known |",
        "|---" * 8 + "|",
    ]
    for kind in UNEVEN_KINDS:
        cases = [on_uneven_specimen(seed, kind) for seed in _seeds(REALISTIC)]
        best = np.mean([abs(case.best_possible / case.groove.area - 1) <= 0.03 for case in cases])
        lines.append(f"| {kind} | {_scores(cases)} | {best:.0%} |")
    return lines


def _mild() -> list[str]:
    lines = [
        "### Simulated mild wear",
        "",
        f"{REALISTIC} traces per row. A ploughed track is 4 to 10 times as rough as the surface, with ridges and "
        "little or no depth. Limits count as right within 40 µm or a tenth of the width.",
        "",
        "| Wear | Found | Doubtful | Limits right |",
        "|---|---|---|---|",
    ]
    for kind in MILD_KINDS:
        found = doubtful = right = 0
        for scan, start, end in (mild(seed, kind) for seed in _seeds(REALISTIC)):
            result = analyse_track(scan)
            first, last = result.value("track_start"), result.value("track_end")
            if first is not None and last is not None:
                found, doubtful = found + 1, doubtful + _doubtful(result)
                right += max(abs(first - start), abs(last - end)) <= max(40, 0.1 * (end - start))
        lines.append(f"| {kind} | {found} | {doubtful} | {right} |")
    return lines


def _surfaces() -> list[str]:
    return [
        "### Simulated areal scans",
        "",
        f"{SURFACES} scans of 4 × 4 mm per row, tilted and often bowed, with grooves ten times as deep as Sq.",
        "",
        f"| Track | {_COLUMNS} |",
        "|---" * 7 + "|",
        *(
            f"| {course} | {_scores(grooved_surface(seed, course) for seed in _seeds(SURFACES))} |"
            for course in COURSES
        ),
    ]


def _unworn() -> list[str]:
    lines = [
        "### Simulated unworn surfaces",
        "",
        f"False tracks in {TRACES} profiles, and false floors in {SURFACES} areal scans, of each kind.",
        "",
        "| Surface | Track, flagged doubtful | Track, not flagged | Floor taken from an areal scan |",
        "|---|---|---|---|",
    ]
    for kind in FLAT_KINDS:
        results = (analyse_track(flat(seed, kind)) for seed in _seeds(TRACES))
        flagged = [_doubtful(result) for result in results if result.value("track_area") is not None]
        floors = sum(track_floor(flat_surface(seed, kind)) is not None for seed in _seeds(SURFACES))
        lines.append(f"| {kind} | {sum(flagged)} | {len(flagged) - sum(flagged)} | {floors} |")
    return lines


def _real(reference: Path) -> list[str]:
    lines = [
        "### Real profiles",
        "",
        "Example data of the R package `trib` (gokcemay/trib). No areas are published for them. The limits are "
        "model-labelled, and the search was developed with these traces in view.",
        "",
        "| File | Expected, mm | Found, mm | Area, µm² | Findings |",
        "|---|---|---|---|---|",
    ]
    for name, expected in (("C1", "0.66 to 0.86"), ("C3", "doubtful"), ("C5", "0.35 to 0.50")):
        scan = importers.read(reference / "surfaces" / "wear-track-csv" / f"{name}.csv")[0]
        assert isinstance(scan, Profile)
        result = analyse_track(scan)
        start, end, area = (result.value(key) or np.nan for key in ("track_start", "track_end", "track_area"))
        codes = ", ".join(f"`{finding.code}`" for finding in result.findings)
        lines.append(f"| {name}.csv | {expected} | {start / 1e3:.3f} to {end / 1e3:.3f} | {area:.1f} | {codes} |")
    return lines


def _ridged(reference: Path) -> list[str]:
    lines = [
        "### Real ridged tracks",
        "",
        "Surfcom traces from EU97/Roughness_Data_Model, on bowed, kinked and wavy specimens. Nothing is published for "
        "them. The values in brackets are model-labelled, from limits read off the plot and a line through 0.5 mm on "
        "each side. The search was developed with these traces in view.",
        "",
        "| File | Area, µm² | Width, µm | Pile-up, µm² | Findings |",
        "|---|---|---|---|---|",
    ]
    for name, labelled in _RIDGED.items():
        scan = importers.read(reference.parent / "field" / "real" / "tracks" / f"{name}.tx1")[0]
        assert isinstance(scan, Profile)
        result = analyse_track(scan)
        found = (result.value(key) or 0 for key in ("track_area", "track_width", "pileup_area"))
        cells = " | ".join(f"{ours:.0f} ({theirs})" for ours, theirs in zip(found, labelled, strict=True))
        codes = ", ".join(f"`{finding.code}`" for finding in result.findings)
        lines.append(f"| {name}.tx1 | {cells} | {codes or 'none'} |")
    return lines

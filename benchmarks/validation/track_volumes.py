"""A sample's wear volume against simulated scars, from the scan through the sample's recipe."""

from collections.abc import Sequence

import numpy as np

from benchmarks.validation.track_scars import KINDS, Worn, spoilt
from importers.measurements import Surface
from labsys.analysis.sample import analyse_sample
from labsys.analysis.track import analyse_track
from labsys.materials import load_library
from labsys.sheet import load_sheet
from storage.records import MeasurementRecord
from storage.vocabulary.roles import Role

CASES = 15
FIRST_SEED = 5000


def volumes() -> list[str]:
    lines = [
        "### Simulated wear volumes",
        "",
        f"{CASES} samples per row, of random size, direction and place in the scan, 20 to 200 times as deep as they "
        "are rough. The error is that of the sample's `wear_volume`, or of `counterbody_wear_volume` for a ball. "
        "Spoilt scans also have a bow, scratches, dust and about 5 % of their points missing. The interval is that of "
        "the scan's `scanned_volume`.",
        "",
        "| Scan | Within 5 % | Median error | Largest error | With a warning | Interval holds the truth |",
        "|---" * 6 + "|",
    ]
    seeds = range(FIRST_SEED, FIRST_SEED + CASES)
    for kind, simulate in KINDS.items():
        cases = [simulate(seed) for seed in seeds]
        lines.append(f"| {kind} | {_scores(kind, cases)} |")
        if isinstance(cases[0].scan, Surface) and cases[0].before is None:
            worse = [spoilt(case, seed) for case, seed in zip(cases, seeds, strict=True)]
            lines.append(f"| {kind}, spoilt | {_scores(kind, worse)} |")
    return lines


def _scores(kind: str, cases: Sequence[Worn]) -> str:
    library, errors, warned, held = load_library(), [], 0, []
    for case in cases:
        scan = analyse_track(case.scan, before=[case.before] if case.before else [])
        record = MeasurementRecord(
            path="S/track", sha256="", kind=case.scan.kind, role=Role.TRACK, result=scan, distance=100
        )
        rider = {"shape": "ring" if kind == "block scar" else "ball", "diameter": f"{case.ball_diameter} um"}
        test = {"load": "5 N"} | {key: f"{length} um" for key, length in case.test.items()}
        sample = analyse_sample("S", load_sheet({"counterbody": rider, "test": test}), [record], library)
        volume = sample.value("counterbody_wear_volume" if kind == "ball's cap" else "wear_volume")
        errors.append((volume or 0) / case.volume - 1)
        warned += any(finding.severity != "info" for finding in (*scan.findings, *sample.findings))
        if (scanned := scan.quantities.get("scanned_volume")) and scanned.high:
            held.append((scanned.low or 0) <= case.volume <= scanned.high)
    sizes, interval = np.abs(errors), f"{np.mean(held):.0%}" if held else "none given"
    return f"{(sizes <= 0.05).sum()} | {np.median(errors):+.1%} | {sizes.max():.1%} | {warned} | {interval}"

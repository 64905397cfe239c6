"""Running-in against simulated curves with a known answer, and against the real logs."""

import json
from pathlib import Path

import numpy as np

import importers
from importers.measurements import Floats, FrictionLog
from labsys.analysis.friction import FrictionOptions, analyse_friction
from labsys.simulate.friction import RUNNING_IN_SHAPES, correlated_noise
from storage.results import Result

TRIALS = 200
LEVEL = 0.3


def section(reference: Path) -> str:
    return "\n".join(["## Friction", "", *_running_in(), "", *_ramps(), "", *_real_logs(reference), ""])


def disturbed(clean: Floats, rng: np.random.Generator) -> Result:
    """The result for a curve with scatter of up to 10 %, a slow wander of up to 1.5 %, and at times spikes."""
    count = len(clean)
    wander = rng.uniform(0, 0.015) * correlated_noise(count, count * rng.uniform(0.001, 0.01), rng)
    mu = clean + LEVEL * (rng.uniform(0, 0.1) * rng.standard_normal(count) + wander)
    if rng.random() < 0.3:
        mu[rng.random(count) < 0.003] += LEVEL * rng.uniform(1, 5)
    return analyse_friction(FrictionLog(time=np.arange(1, count + 1) * 3600 / count, mu=mu))


def shares_of_test(rng: np.random.Generator) -> Floats:
    """Each row's time as a share of the test, for 500 to 50,000 rows."""
    count = int(500 * 100 ** rng.random())
    return np.arange(1, count + 1) / count


def _running_in() -> list[str]:
    lines = [
        "### Simulated running-in",
        "",
        f"{TRIALS} simulated logs per shape, of 500 to 50,000 rows, with scatter of up to 10 %, a slow wander of up to "
        "1.5 % and spikes in three of ten. Running-in takes 3 to 45 % of the test, and its true end is where the clean "
        "curve enters the 5 % band.",
        "",
        "| Shape | Found within 30 % | Not reached | Median error | False transition | Interval holds the true µ |",
        "|---|---|---|---|---|---|",
    ]
    for name, shape in RUNNING_IN_SHAPES.items():
        errors, covered, transitions = [], [], 0
        for seed in range(TRIALS):
            rng = np.random.default_rng(seed)
            share = 0.03 * 15 ** rng.random()
            result = disturbed(LEVEL * shape(shares_of_test(rng) / share), rng)
            transitions += any(finding.code == "friction-transition" for finding in result.findings)
            if (time := result.value("running_in_time")) is not None:
                errors.append(abs(time / (3600 * share) - 1))
                covered.append((result["mu_steady"].low or 0) <= LEVEL <= (result["mu_steady"].high or 0))
        lines.append(
            f"| {name} | {sum(error <= 0.3 for error in errors) / TRIALS:.1%} | {TRIALS - len(errors)} "
            f"| {np.median(errors):.1%} | {transitions} | {np.mean(covered):.0%} |"
        )
    return lines


def _ramps() -> list[str]:
    lines = ["### Simulated ramps", "", '| Change over the test | Logs | "Not reached" |', "|---|---|---|"]
    for change in (0.15, 0.3, 1.0, -0.3, -0.6):
        unsettled = 0
        for seed in range(TRIALS):
            rng = np.random.default_rng(seed)
            unsettled += disturbed(LEVEL * (1 + change * shares_of_test(rng)), rng).value("running_in_time") is None
        lines.append(f"| {change:+.0%} | {TRIALS} | {unsettled} |")
    return lines


def _real_logs(reference: Path) -> list[str]:
    lines = [
        "### Real logs",
        "",
        "The expected ranges are model-labelled from plots, and are not ground truth. The rule for a slow drift was "
        "set with these logs in view, so they are not an independent test of it.",
        "",
        "| Log | Expected end of running-in, s | Found, s | Steady µ | Findings |",
        "|---|---|---|---|---|",
    ]
    for entry in json.loads((reference / "manifest.json").read_text(encoding="utf-8"))["files"]:
        if "running_in" not in entry:
            continue
        log = importers.read(reference / entry["file"])[0]
        assert isinstance(log, FrictionLog)
        result = analyse_friction(log, FrictionOptions(load=entry["facts"]["normal_load_N"]))
        expected, time = entry["running_in"]["plausible_range_s"], result.value("running_in_time")
        found = "not reached | –" if time is None else f"{time:.0f} | {result.value('mu_steady'):.3f}"
        lines.append(
            f"| {Path(entry['file']).name} | {'{} to {}'.format(*expected) if expected else 'not reached'} | {found} "
            f"| {', '.join(f'`{finding.code}`' for finding in result.findings)} |"
        )
    return lines

"""Life and the wear models, against six published series and against simulated tests with a known answer."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import importers
from benchmarks.validation.markdown import table
from importers.measurements import Floats, Profile
from labsys.analysis.models import MODELS, predict
from labsys.analysis.models.calibration import Observation, predicted_without_own_test
from labsys.analysis.sample import analyse_sample, with_replicates
from labsys.analysis.track import TrackOptions, analyse_track
from labsys.materials import load_library
from labsys.sheet import Sheet, load_sheet
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.wear.life import UM_PER_M, fit_line
from labsys.wear.published import CREDIT, SERIES, WearSeries
from storage.records import MeasurementRecord
from storage.results import Quantity, Result
from storage.vocabulary.roles import Role

TRIALS = 1000
_SCANNED_TESTS = 8
_TRUTH = SimulatedTest()
_Noise = Callable[[np.random.Generator, Floats], Floats]


def section(reference: Path) -> str:
    """The published figures ship with labsys, so `reference` is not needed."""
    return "\n\n".join(("## Wear models and the steady line", _models(), _coverage(), _from_scans()))


def _against(predicted: float, measured: float) -> str:
    ratio = predicted / measured
    return f"{predicted:.4g} ({ratio:.1f} times)" if ratio > 3 else f"{predicted:.3g} ({round(100 * (ratio - 1)):+d} %)"


def _series_sheet(series: WearSeries, model: str, cycles_factor: float | None = None) -> Sheet:
    """Bulaha's model lacks inputs for CW456K, so it gets all of CW307G's properties, though not that pair's factor."""
    borrowed = model == "bulaha" and series.material != "CW307G"
    return load_sheet(
        {
            "specimen": {"material": "CW307G" if borrowed else series.material},
            "counterbody": {"material": series.counterbody, "RSm2": f"{series.counterbody_RSm2} um"},
            "surface": {"Sa": f"{series.Sa} um", "RSm1": f"{series.RSm1} um", "Str": series.Str},
            "test": {
                "pressure": f"{series.pressure} MPa",
                "friction": 0.18,
                "distance": f"{series.wear_after_running_in[-1][0]} m",
            },
            "model": {"cycles_factor": 1 if borrowed else cycles_factor},
        }
    )


def _held_out(model: str, group: Sequence[WearSeries]) -> list[float]:
    """Each series' final wear, with the factor fitted to the rest of the group as `labsys calibrate` fits it."""
    observations = []
    for series in group:
        measured = fit_line(*zip(*series.checkpoints, strict=True)).slope / UM_PER_M
        prediction = predict(_series_sheet(series, model), model)
        observations.append(Observation.of(series.name, series.name, measured, prediction, MODELS[model]))
    intensities = predicted_without_own_test(observations)
    return [
        one * UM_PER_M * series.wear_after_running_in[-1][0] for one, series in zip(intensities, group, strict=True)
    ]


def _models() -> str:
    measured = [series.wear_after_running_in[-1][1] for series in SERIES]
    parts = [
        "### The models on six published series",
        f"Source: {CREDIT}. Figures are the final wear after running-in, in µm, with the error in brackets. "
        "**Assumed**, since the series lack them, for Bulaha's model: a friction of 0.18, RSm2 = RSm1/Str, "
        "Sq = Sa·√(π/2), and CW307G's properties for CW456K too. kq comes from the table (0.157).",
        "The shipped factors are no independent prediction: 46.3 comes from a worked example on CW307G at 5 N, and "
        "0.3127 from the thesis's own predictions for these six. CW456K has no shipped cycles factor, so it is 1. The "
        "two calibrated columns never saw the series that they predict.",
    ]
    for name, model in MODELS.items():
        columns = {
            "Shipped factor": [predict(_series_sheet(s, name), name).value("linear_wear") or 0 for s in SERIES],
            "Calibrated on the other five": _held_out(name, SERIES),
            "Calibrated on the same bronze's other two": _held_out(name, SERIES[:3]) + _held_out(name, SERIES[3:]),
        }
        if name == "bulaha":
            bare = [predict(_series_sheet(series, name, 1)).value("linear_wear") or 0 for series in SERIES]
            columns = {"Uncalibrated": bare, **columns}
        rows = [
            [series.name, f"{wear:.2f}", *(_against(column[number], wear) for column in columns.values())]
            for number, (series, wear) in enumerate(zip(SERIES, measured, strict=True))
        ]
        typical = (math.exp(np.sqrt(np.mean(np.log(np.divide(column, measured)) ** 2))) for column in columns.values())
        rows.append(["Typical error, as a factor", "", *(f"{factor:.2f}" for factor in typical)])
        parts.append(table((model.title, "Measured", *columns), rows))
    return "\n\n".join(parts)


def _analysed(
    distances: Iterable[float], wear: Iterable[Any], running_in: float = _TRUTH.running_in, name: str = "test"
) -> Result:
    checkpoints = [
        {"distance": f"{distance} m", "linear_wear": [f"{max(one, 0)} um" for one in np.atleast_1d(positions)]}
        for distance, positions in zip(distances, wear, strict=True)
    ]
    sheet = {
        "test": {"running_in": f"{running_in} m", "speed": f"{_TRUTH.speed} m/s"},
        "service": {"allowable_wear": f"{_TRUTH.allowable_wear} um"},
        "checkpoints": checkpoints,
    }
    return analyse_sample(name, load_sheet(sheet), (), load_library())


def _life(random: np.random.Generator, noise: _Noise, every: int = 1, rate: float = 1, name: str = "test") -> Result:
    """A test measured at four positions. `rate` multiplies the true steady wear."""
    steady = np.array(_TRUTH.checkpoint_wear[::every]) - _TRUTH.running_in_wear
    true = np.repeat((_TRUTH.running_in_wear + rate * steady)[:, None], 4, axis=1)
    return _analysed(_TRUTH.checkpoints[::every], true + noise(random, true), name=name)


def _scatter(random: np.random.Generator, true: Floats) -> Floats:
    return random.normal(0, 0.5, true.shape)


def _shared(random: np.random.Generator, true: Floats) -> Floats:
    return _scatter(random, true) + random.normal(0, 0.5, (len(true), 1))


def _proportional(random: np.random.Generator, true: Floats) -> Floats:
    return true * random.normal(0, 0.05, true.shape)


def _wandering(random: np.random.Generator, true: Floats) -> Floats:
    return _scatter(random, true) + np.cumsum(random.normal(0, 0.25, (len(true), 1)), axis=0)


def _series_life(random: np.random.Generator) -> Quantity:
    own, *others = (_life(random, _scatter, rate=random.normal(1, 0.08), name=name) for name in "ABCD")
    return with_replicates(own, "series", dict(zip("BCD", others, strict=True))).parts["series"]["life_if_steady"]


def _coverage() -> str:
    cases: dict[str, Callable[[np.random.Generator], Quantity]] = {
        "Nine checkpoints; positions scatter by 0.5 µm": lambda r: _life(r, _scatter)["life_if_steady"],
        "The same, and a checkpoint's positions share an error of 0.5 µm": lambda r: _life(r, _shared)[
            "life_if_steady"
        ],
        "Nine checkpoints; positions scatter by 5 % of the wear": lambda r: _life(r, _proportional)["life_if_steady"],
        "Three checkpoints; positions scatter by 0.5 µm": lambda r: _life(r, _scatter, every=4)["life_if_steady"],
        "Mean of four specimens whose rates scatter by 8 %": _series_life,
        "Outside the method: the wear of each stretch itself scatters by 10 %": lambda r: _life(r, _wandering)[
            "life_if_steady"
        ],
    }
    rows = []
    for seed, (name, trial) in enumerate(cases.items()):
        random = np.random.default_rng(seed)
        lives = [trial(random) for _ in range(TRIALS)]
        covered = np.mean([(life.low or 0) <= _TRUTH.life <= (life.high or math.inf) for life in lives])
        width = np.median([((life.high or math.inf) - (life.low or 0)) / 2 / _TRUTH.life for life in lives])
        rows.append([name, f"{100 * covered:.1f} %", f"±{100 * width:.1f} %"])
    return (
        "### Does the band of `life_if_steady` hold the truth where wear is steady?\n\n"
        f"Simulated: {TRIALS} seeded tests a row, through the sample recipe. Four positions a checkpoint; the life "
        "lies at four times the tested distance.\n\n"
        f"{table(('Case', 'Truth inside', 'Median width'), rows)}\n\n"
        "In the last case errors add up along the test, which a regression cannot see in one specimen. Replicate "
        "specimens show it."
    )


def _scanned(test: SimulatedTest) -> Result:
    with TemporaryDirectory() as name:
        folder, records = Path(name), []
        write_wear_test(folder, test)
        for distance in test.checkpoints:
            for path in sorted(folder.glob(f"track_{distance:.10g}m_*")):
                scan = importers.read(path)[0]
                assert isinstance(scan, Profile)
                result = analyse_track(scan, TrackOptions(flat_diameter=test.flat_diameter))
                records.append(
                    MeasurementRecord(
                        path=path.name, sha256="", kind=scan.kind, role=Role.TRACK, result=result, distance=distance
                    )
                )
        return analyse_sample("test", load_sheet(folder / "sample.toml"), records, load_library())


def _from_scans() -> str:
    results = [_scanned(SimulatedTest(seed=seed, scan_points=None, log_rows=100)) for seed in range(_SCANNED_TESTS)]
    rows = []
    for name, truth in (("wear_intensity", _TRUTH.wear_intensity), ("life", _TRUTH.life)):
        errors = np.array([100 * ((result.value(name) or math.nan) / truth - 1) for result in results])
        rows.append([f"`{name}`", f"{errors.mean():+.2f} %", f"{np.abs(errors).max():.2f} %"])
    return (
        "### From track files to life\n\n"
        f"Simulated: {_SCANNED_TESTS} tests of nine checkpoints and four positions, as tilted profiles of Ra "
        f"{_TRUTH.Sa:g} µm with pile-up.\n\n{table(('Quantity', 'Mean error', 'Largest error'), rows)}"
    )

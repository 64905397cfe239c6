"""Friction curves with a known running-in, and a log of them in the CSM layout."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from importers.measurements import Floats

# µ over its steady value, against time over the running-in time. Each enters the 5 % band for good at exactly 1.
RUNNING_IN_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "decay": lambda u: 1 + 0.6 * 12.0**-u,
    "rise": lambda u: 1 - 0.6 * 12.0**-u,
    "hump": lambda u: 1 + (6.0 * u - 0.5) * 110.0**-u,
    "linear": lambda u: 1 + np.maximum(0.5 - 0.45 * u, 0),
    "sigmoid": lambda u: 1 - 0.7 / (1 + 13.0 ** np.minimum(4 * u - 3, 50)),
}


def correlated_noise(count: int, memory: float, rng: np.random.Generator) -> Floats:
    """Unit variance, with a correlation that falls to 1/e over `memory` rows."""
    kept = math.exp(-1 / memory) if memory else 0.0
    shocks = rng.standard_normal(count)
    shocks[1:] *= math.sqrt(1 - kept**2)
    return np.asarray(scipy.signal.lfilter([1], [1, -kept], shocks))


def csm_log(*, name: str, time: Floats, mu: Floats, load: float, speed: float, track_radius: float) -> bytes:
    """A rotating test as a CSM tribometer exports it. Load in N, speed in m/s, radius in µm."""

    def number(value: float, digits: int) -> str:
        return f"{value:.{digits}f}".replace(".", ",")

    mu = np.round(mu, 6)
    laps = speed * time / (2 * math.pi * track_radius * 1e-6)
    constant = f"1\t0\t{number(100 * speed, 4)}\t{number(load, 4)}"
    lines = [
        *("=" * 80, name, "=" * 80, "", "Tribometer module /  Version simulated", ""),
        *("_" * 80, "", "Standard parameters", "_" * 80, ""),
        *("Instrument", "- Simulated tribometer", ""),
        *("Sequence", "- Sequence count: 1", "- Single-way mode"),
        f"- Radius: {number(track_radius / 1e3, 3)} [mm]",
        f"- Lin. Speed: {number(100 * speed, 3)} [cm/s]",
        f"- Acquisition rate: {number(1 / (time[1] - time[0]), 4)} [Hz]",
        f"- Normal load: {number(load, 3)} [N]",
        *(f"- Stop condit.: {number(laps[-1], 1)} [lap]", "- Effective Stop: laps", ""),
        "Start \tmin \tmax \tmean \tstd. dev.",
        "\t".join(number(value, 9) for value in (mu[0], mu.min(), mu.max(), mu.mean(), mu.std())),
        *("", "-" * 36, "Raw Data", "-" * 36),
        "Time [s]\tDistance [m]\tlaps\tSequence ID\tCycle ID\tMax linear speed [cm/s]\tNominal Load [N]\tµ",
        *(
            f"{number(second, 4)}\t{number(speed * second, 4)}\t{number(lap, 2)}\t{constant}\t{number(value, 6)}"
            for second, lap, value in zip(time, laps, mu, strict=True)
        ),
    ]
    return "\r\n".join([*lines, ""]).encode()

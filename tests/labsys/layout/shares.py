"""A simulated share as people leave it: seven samples, four habits, two languages and a test plan."""

import io
import math

import numpy as np
from openpyxl import Workbook
from PIL import Image

from importers.measurements import Profile, Surface
from labsys.simulate.tracks import SimulatedGroove

RATES = {"B17": 2e-5, "B18": 1e-5, "Probe 3": 3e-5, "C1": 4e-6, "C2": 6e-6, "S4": 8e-6, "S5": 5e-6}
"""mm³/(N·m)"""


def ball_track(area, seed=0):
    """Across the groove of a 6 mm ball."""
    width = (12 * 3000 * area) ** (1 / 3)
    groove, x = SimulatedGroove(width=width, depth=width**2 / 24_000), (np.arange(1000) - 500) * 2.0
    noise = np.random.default_rng(seed).normal(0, 0.03, x.size)
    return Profile(z=groove.heights(x) * area / groove.area + noise + 1e-3 * x, dx=2.0)


def log(mu, metres, start=0.0, seed=0):
    """At 0.1 m/s. Its counters begin at `start` metres."""
    distance = start + np.arange(1, 301) * metres / 300
    values = np.random.default_rng([seed, int(start), int(mu * 1000)]).normal(mu, 0.003, 300)
    rows = (f"{at / 0.1:.2f},{at:.3f},{value:.4f}\n" for at, value in zip(distance, values, strict=True))
    return "Time [s],Distance [m],COF\n" + "".join(rows)


def picture():
    stream = io.BytesIO()
    Image.new("L", (64, 48), 120).save(stream, "JPEG")
    return stream.getvalue()


def save_untidy(bench):
    plan = Workbook()
    plan.active.append(["Sample", "Material", "Ball [mm]", "Load [N]", "Speed [m/s]", "Radius [mm]", "Stroke [mm]"])

    def planned(name, load, radius=None, stroke=None):
        plan.active.append([name, "Bronze", 6, load, 0.1, radius, stroke])
        return lambda metres: RATES[name] * load * metres / (stroke or 2 * math.pi * radius) * 1e6

    for name, load in (("B17", 2), ("B18", 5)):
        area = planned(name, load, radius=15)
        for metres in (1000, 3000):
            for position in (1, 2):
                bench.save(f"2019/bushes/{name}_{metres}m_pos{position}.pro", ball_track(area(metres), position))
        bench.save(f"2019/bushes/{name} Reibwert.txt", log(0.2, 3000, seed=load))
    bench.save("2019/bushes/B17 Spur 50x.jpg", picture())
    bench.save("2021/bearings/Probe 3 Spur nach 2h.pro", ball_track(planned("Probe 3", 5, radius=10)(720)))
    rough = Surface(z=np.random.default_rng(0).normal(0, 0.5, (64, 64)), dx=2.0, dy=2.0)
    bench.save("2021/bearings/Probe 3 vorher.sur", rough)
    for name in ("C1", "C2"):
        bench.save(f"2024/coatings/profiles/{name}.pro", ball_track(planned(name, 10, radius=5)(500)))
        bench.save(f"2024/coatings/tribometer/{name.lower()}.csv", log(0.12, 500, seed=int(name[1])))
    for name in ("S4", "S5"):
        area = planned(name, 5, stroke=5)
        for cycles in (10000, 20000):
            bench.save(f"{name} {cycles} cycles.pro", ball_track(area(cycles * 0.01), cycles))
    plan.save(bench.share / "Test plan.xlsx")

"""Each budget against a Monte Carlo simulation, in which the errors act on the readings and the formulas are plain."""

import math
import tomllib
from datetime import date

import numpy as np
import pytest

from labsys.analysis import assembly
from labsys.analysis.record.budget import with_budget
from labsys.analysis.record.equipment import equipment_used
from labsys.analysis.record.wear_scales import wear_scales
from labsys.analysis.track.located import Shape
from labsys.materials import load_library
from labsys.settings import Settings
from labsys.sheet import load_sheet
from labsys.toml_files import validate
from storage.records import MeasurementRecord
from storage.results import Quantity, Result, Table

REGISTER = """
[[equipment]]
name = "Rig"
kind = "tribometer"
calibrations = {{ certificate = "T", date = 2026-01-01, load = "2 % + 0.1 N", distance = "1 % + 5 m", {friction} }}
[[equipment]]
name = "Stylus"
kind = "profilometer"
calibrations = {{ certificate = "P", date = 2026-01-01, height = "3 % + 0.05 um", lateral = "2 %" }}
[[equipment]]
name = "Scope"
kind = "microscope"
calibrations = {{ certificate = "M", date = 2026-01-01, lateral = "1.5 % + 4 um" }}
[[equipment]]
name = "Balance"
kind = "balance"
calibrations = {{ certificate = "B", date = 2026-01-01, mass = "0.1 % + 0.1 mg" }}
"""
TEST = {"load": "5 N", "speed": "0.1 m/s", "track_radius": "10 mm"}
BALL = {"shape": "ball", "diameter": "6 mm"}
DRAWS = 200_000


def summed_up(tmp_path, checkpoint=None, measurements=(), friction='friction = "2 % + 0.01"', **more):
    settings = validate(Settings, tomllib.loads(REGISTER.format(friction=friction)), "labsys.toml")
    points = [{"distance": "1000 m", **checkpoint}] if checkpoint else []
    specimen = {"density": "8 g/cm3"}
    sheet = load_sheet(
        {"tested": date(2026, 3, 4), "test": TEST, "counterbody": BALL, "specimen": specimen, "checkpoints": points}
        | more
    )
    own = assembly.own_result("S", sheet, measurements, load_library(tmp_path), settings.protocol)
    equipment = equipment_used(settings.equipment, sheet, measurements, {})
    return assembly.summary(own, sheet, {}, [], settings.reports, equipment)


class Errors:
    def __init__(self):
        self.rng = np.random.default_rng(0)

    def read(self, value, percent, fixed=0.0):
        scale, offset = self.rng.standard_normal((2, DRAWS)) / 2
        return value * (1 + percent / 100 * scale) + fixed * offset

    def mean(self, values):
        count = len(values)
        return np.mean(values) + np.std(values, ddof=1) / math.sqrt(count) * self.rng.standard_t(count - 1, DRAWS)

    def per_load_and_distance(self, volume):
        return volume / self.read(5, 2, 0.1) / self.read(1000, 1, 5)


def agrees(quantity, draws):
    low, middle, high = np.percentile(draws, (2.5, 50, 97.5))
    assert quantity.value == pytest.approx(middle, rel=0.01)
    assert quantity.high - quantity.low == pytest.approx(high - low, rel=0.1)


def typed(values, unit):
    return [f"{value} {unit}" for value in values]


@pytest.mark.parametrize("areas", [(990, 1010, 1000, 1005), (950, 1050, 1000), (800, 1200, 1000, 900, 1100)])
def test_a_scanned_area(tmp_path, areas):
    tracks = [
        MeasurementRecord(
            path=f"S/{number}.pro",
            sha256="",
            kind="profile",
            role="track",
            distance=1000.0,
            position=90.0 * number,
            result=Result({"track_area": Quantity(a), "track_width": Quantity(400), "linear_wear": Quantity(a / 400)}),
        )
        for number, a in enumerate(areas)
    ]
    result, errors = summed_up(tmp_path, measurements=tracks), Errors()
    area = errors.read(errors.mean(areas) / 400, 3, 0.05) * errors.read(400, 2)
    agrees(result["specific_wear_rate"], errors.per_load_and_distance(area * 2 * math.pi * 1e-5))
    *lines, total = result.parts["budget"].tables["specific_wear_rate"].rows
    assert sum(line["share"] for line in lines) == pytest.approx(100)
    assert total["relative"] / 100 == pytest.approx(
        result["specific_wear_rate"].high / result.value("specific_wear_rate") - 1
    )
    assert "specific_wear_rate" not in result.method["repeatability"]


def test_a_weighed_loss(tmp_path):
    masses, errors = (2.0, 2.02, 1.97, 2.01), Errors()
    mass = errors.read(errors.mean(masses), 0.1, 0.1) - errors.read(0, 0, 0.1)
    result = summed_up(tmp_path, {"mass_loss": typed(masses, "mg")})
    agrees(result["specific_wear_rate"], errors.per_load_and_distance(mass / 8))


def test_a_tracks_width_and_a_balls_scar(tmp_path):
    sizes, errors = (398, 402, 400, 401), Errors()
    size = errors.read(errors.mean(sizes), 1.5, 4) / 1000
    of_track = summed_up(tmp_path, {"track_width": typed(sizes, "um")})
    agrees(of_track["specific_wear_rate"], errors.per_load_and_distance(size**3 / 36 * 2 * math.pi * 10))
    of_ball = summed_up(tmp_path, {"ball_scar": typed(sizes, "um")})
    agrees(of_ball["counterbody_specific_wear_rate"], errors.per_load_and_distance(math.pi * size**4 / 192))


def logged(mu):
    result = Result({"mu_steady": Quantity(mu, "", mu - 0.0002, mu + 0.0002), "duration": Quantity(100.0, "s")})
    return [MeasurementRecord(path="S/log.txt", sha256="", kind="friction", role="friction", result=result)]


def test_friction_as_a_coefficient_or_as_a_force(tmp_path):
    errors = Errors()
    mu = errors.read(0.3, 0, 0.0002)
    agrees(summed_up(tmp_path, measurements=logged(0.3))["mu_steady"], errors.read(mu, 2, 0.01))
    by_force = summed_up(tmp_path, measurements=logged(0.3), friction='friction_force = "1 % + 0.03 N"')
    agrees(by_force["mu_steady"], errors.read(5 * mu, 1, 0.03) / errors.read(5, 2, 0.1))


def test_a_decision_takes_the_instrument_in_and_is_marked_without_it(tmp_path):
    limits = {"mu_steady": {"max": 0.305}}
    calibrated = summed_up(tmp_path, measurements=logged(0.3), limits=limits)
    assert calibrated.parts["conformity"].method["decision"] == "conditional pass"
    bare = summed_up(tmp_path, measurements=logged(0.3), limits=limits, friction="due = 2027-01-01")
    assert (bare.parts["conformity"].method["decision"], bare.method["repeatability"]) == ("pass", ["mu_steady"])


def test_a_mean_of_specimens_keeps_the_whole_error_of_scale(tmp_path):
    values, errors = (0.29, 0.30, 0.31), Errors()
    members = [summed_up(tmp_path, measurements=logged(mu)) for mu in values]
    margin = 4.3027 * 0.01 / math.sqrt(3)
    means = with_budget(
        Result({"specimens": Quantity(3), "mu_steady": Quantity(0.3, "", 0.3 - margin, 0.3 + margin)}), members
    )
    agrees(means["mu_steady"], errors.read(errors.mean(values), 2, 0.01))
    assert "coverage factor is 3.3" in means.parts["budget"].tables["mu_steady"].note


def test_hertz_pressure_of_a_steel_ball_on_steel(tmp_path):
    steel = {"elastic_modulus": "210 GPa", "poisson": 0.3}
    result = summed_up(tmp_path, specimen=steel, counterbody=BALL | steel)
    modulus = 210e3 / 2 / (1 - 0.3**2)
    assert result.value("hertz_pressure") == pytest.approx((6 * 5 * modulus**2 / (math.pi**3 * 3**2)) ** (1 / 3))


def test_a_scan_of_the_balls_scar_does_not_make_the_tracks_sections_a_whole_scar():
    ball = Result({"ball_diameter_seen": Quantity(6000, "µm")}, method={"shape": Shape.SCAR})
    scan = MeasurementRecord(path="S/ball.sur", sha256="", kind="surface", role="counterbody", result=ball)
    last = {"origin": "scan", "linear_wear": 1.0, "track_width": 300.0, "positions": 4}
    result = Result(tables={"checkpoints": Table("", (), (last,))})
    assert wear_scales(result, load_sheet({"counterbody": BALL}), [scan])["specimen"]["volume"]["lateral"] == (1, 300)

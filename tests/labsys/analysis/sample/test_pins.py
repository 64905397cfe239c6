import math

import numpy as np
import pytest

import importers
from importers.measurements import Channel, FrictionLog
from labsys.analysis.friction import FrictionOptions, analyse_friction
from tests.labsys.analysis.sample.records import analyse, message, record, track

PIN = {
    "specimen": {"shape": "pin", "diameter": "8 mm", "density": "2 g/cm3"},
    "counterbody": {"shape": "flat", "diameter": "60 mm"},
    "test": {"load": "50 N", "speed": "0.5 m/s", "track_radius": "20 mm", "running_in": "0 m"},
    "service": {"allowable_wear": "1 mm"},
}
FACE = math.pi * 16
TIME = np.arange(1.0, 2001)


def logged(depth, name="Displacement", unit="µm", seed=0, start=0):
    noise = np.random.default_rng(seed).normal(0, 1, (2, len(TIME)))
    channels = {name: Channel((depth + noise[0]) / (1000 if unit == "mm" else 1), unit)}
    log = FrictionLog(time=start + TIME, mu=0.2 + 0.002 * noise[1], nominal_speed=0.5, channels=channels)
    return record("log.csv", "friction", analyse_friction(log), "friction")


@pytest.mark.parametrize(
    ("key", "each"), [("linear_wear", "{} um"), ("pin_length_loss", "{} um"), ("mass_loss", "{} mg")]
)
def test_a_pins_wear_and_life_are_the_headline(key, each):
    scale = 2e-3 * FACE if key == "mass_loss" else 1
    checkpoints = [{"distance": f"{km} km", key: each.format(100 * km * scale)} for km in (1, 2, 3)]
    result = analyse([], base=PIN, checkpoints=checkpoints)
    assert result.value("life_distance") == pytest.approx(10_000)
    assert result.value("pressure") == pytest.approx(50 / FACE)
    assert result.value("specific_wear_rate") == pytest.approx(0.1 * FACE / 50 / 1000)
    assert "counterbody_linear_wear" not in result.quantities


def test_the_track_that_a_pin_leaves_is_the_counterbodys_wear():
    result = analyse([track(1000, 2)], base=PIN, checkpoints=[{"distance": "1 km", "linear_wear": "100 um"}])
    assert result.value("wear_volume") == pytest.approx(0.1 * FACE)
    assert result.value("counterbody_wear_volume") == pytest.approx(4200e-6 * 40 * math.pi)


def test_a_ball_as_the_specimen_loses_volume_steadily():
    checkpoints = [{"distance": f"{km} km", "ball_scar": f"{0.4 * km**0.25} mm"} for km in (1, 2, 3)]
    changes = {"specimen": {"shape": "ball", "diameter": "6 mm"}, "service": {"allowable_wear": "20 um"}}
    result = analyse([], changes, base=PIN, checkpoints=checkpoints)
    assert result.value("life_distance") == pytest.approx(1000 * (20 / (200**2 / 6000)) ** 2, rel=0.01)


def test_a_counterbodys_life_stands_beside_the_specimens_results():
    checkpoints = [{"distance": f"{km} km", "pin_length_loss": f"{10 * km} um"} for km in (1, 2, 3)]
    result = analyse([], service={"counterbody_allowable_wear": "0.1 mm"}, checkpoints=checkpoints)
    assert result.value("counterbody_life_distance") == pytest.approx(10_000)


def test_mass_that_is_gained_counts_as_negative_wear():
    sheet = {"specimen": {"density": "2.4 g/cm3"}, "test": {"load": "250 N", "stroke": "25 mm"}}
    weighed = [{"distance": f"{m} m", "mass_loss": f"{1e-4 * m - 0.13:.2f} mg"} for m in (100, 1000, 5000, 20000)]
    result = analyse([], base=sheet, checkpoints=weighed)
    assert result.value("steady_specific_wear_rate") == pytest.approx(1e-4 / 2.4 / 250)
    assert not [finding for finding in result.findings if finding.severity == "warning"]
    early = analyse([], base=sheet, checkpoints=weighed[:2])
    assert (early.value("wear_volume"), early.value("specific_wear_rate")) == (None, None)
    assert "100 and 1000 m" in message(early, "mass-gained")


@pytest.mark.parametrize(("name", "unit", "sign"), [("Displacement", "µm", -1), ("XYZ.Z Depth", "mm", 1)])
def test_a_depth_channel_is_a_pins_wear_whatever_its_zero_and_sign(name, unit, sign):
    result = analyse([logged(3000 + sign * 0.05 * TIME, name, unit)], base=PIN)
    assert result.value("life_distance") == pytest.approx(10_000, rel=0.02)
    assert result.value("wear_volume") == pytest.approx(0.1 * FACE, rel=0.02)
    assert result.method["wear_from"] == "depth channel"


def test_the_depth_of_joined_logs_adds_up_across_a_new_zero():
    logs = [logged(zero - 0.05 * TIME, seed=zero, start=start) for zero, start in ((3000, 0), (500, 2000))]
    assert analyse(logs, base=PIN).value("linear_wear") == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize(
    "depth",
    [0 * TIME, 60 * (1 - np.exp(-TIME / 300)), 40.0 * (TIME > 1500), 30 * np.sin(TIME / 150) + 0.02 * TIME],
    ids=["level", "warming up", "a jump", "wander"],
)
def test_drift_is_not_wear(depth):
    result = analyse([logged(depth)], base=PIN)
    assert result.value("linear_wear") is None
    assert message(result, "depth-channel-unused")


def test_a_measured_track_outranks_the_depth_channel():
    assert analyse([logged(0.05 * TIME), track(1000, 5)]).value("linear_wear") == 5


def test_rpm_gives_a_log_its_distance():
    log = FrictionLog(time=TIME, mu=np.full(len(TIME), 0.2), track_radius=1e4)
    assert analyse_friction(log, FrictionOptions(frequency=2)).value("distance") == pytest.approx(
        80 * math.pi, rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "worn"),
    [
        ("PPS+15PTFE_60N_200RPM_30MINS_1", 406),
        ("PPS+30PTFE_60N_200RPM_30MINS_1", 72),
        ("PPS+30PTFE_60N_200RPM_30MINS_2", 32),
        ("PPS+45PTFE_60N_200RPM_30MINS_1", None),
        ("PPS_100N_1", 82),
        ("PPS_60N_1", 47),
    ],
)
def test_real_polymer_pins(field, name, worn):
    log = importers.read(field / "real" / "shares" / "pins" / "pod_data" / f"{name}.tsv")[0]
    result = analyse([record("log.tsv", "friction", analyse_friction(log), "friction")], base={})
    assert result.value("linear_wear") == (worn and pytest.approx(worn, rel=0.05))

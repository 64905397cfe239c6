"""From scans on the share to a sample's wear volume."""

import math

import numpy as np
import pytest

from benchmarks.validation import track_scars
from importers.measurements import Profile
from labsys.operations.search.queries import Query, run_query
from labsys.operations.upkeep.verification import verify
from tests.labs import groove


def sheet(case, **test):
    lines = "".join(f'{key} = "{value} um"\n' for key, value in (case.test | test).items())
    return f'[counterbody]\nshape = "ball"\ndiameter = "{case.ball_diameter} um"\n[test]\nload = "5 N"\n{lines}'


def warnings(result):
    return {finding.code for finding in result.findings if finding.severity != "info"}


@pytest.mark.parametrize("name", ["track_before_90deg.pro", "track_0m.pro", "initial.pro"])
def test_an_earlier_scan_is_subtracted_when_it_arrives(bench, name):
    case = track_scars.profiles_before_and_after(2)
    bench.save("A-1/sample.toml", sheet(case))
    bench.save("A-1/track_1000m_90deg.pro", case.scan)
    bench.sync()
    assert bench.show("A-1").value("wear_volume") > 1.03 * case.volume
    bench.save(f"A-1/{name}", case.before)
    bench.sync()
    result = bench.show("A-1")
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.01)
    assert [row["distance"] for row in result.tables["checkpoints"].rows] == [1000]
    assert not warnings(result)
    assert not verify(bench.context, recompute=True).problems


def test_a_mask_on_the_earlier_scan_keeps_its_dust_out_of_the_wear(bench):
    ground = np.convolve(np.random.default_rng(0).normal(0, 0.1, 1500), np.ones(4) / 4, "same")
    dust = 20.0 * (abs(np.arange(1500) - 750) < 10)
    bench.save("A-1/track_before.pro", Profile(z=ground + dust, dx=2.0))
    bench.save("A-1/track_1000m.pro", Profile(z=ground + groove(5).z, dx=2.0))
    mask = '[files."track_before.pro"]\nmask = ["x=1.47mm..1.53mm"]'
    bench.save("A-1/sample.toml", f'[test]\ntrack_radius = "10 mm"\n{mask}')
    bench.sync()
    result = bench.show("A-1")
    assert result.value("wear_volume") == pytest.approx(2000 * 2 * math.pi * 1e-5, rel=0.02)
    assert [each for each in result.measurements if "before" in each.result.method]
    assert not verify(bench.context, recompute=True).problems


@pytest.mark.parametrize("stroke", [50, 500, 10_000])
def test_a_weighed_scar_is_as_deep_as_the_ball_cut_it(bench, stroke):
    depth, radius = 20, 3000
    volume = (4 / 3 * depth * math.sqrt(2 * radius * depth) * stroke + math.pi * radius * depth**2) * 1e-9
    bench.save(
        "A-1/sample.toml",
        f'[test]\nstroke = "{stroke} um"\n[counterbody]\nshape = "ball"\ndiameter = "6 mm"\n[specimen]\n'
        f'density = "8 g/cm3"\n[[checkpoints]]\ndistance = "100 m"\nmass_loss = "{8 * volume:.6f} mg"',
    )
    bench.sync()
    result = bench.show("A-1")
    assert result.value("wear_volume") == pytest.approx(volume, rel=1e-4)
    assert result.value("linear_wear") == pytest.approx(2 / 3 * depth, rel=0.01)


def test_a_flat_earlier_scan_of_another_place_raises_nothing(bench):
    case = track_scars.one_section(1)
    bench.save("A-1/sample.toml", sheet(case))
    bench.save("A-1/track_1000m.pro", case.scan)
    bench.save("A-1/track_before.pro", Profile(z=np.random.default_rng(0).normal(0, 0.05, 2000), dx=case.scan.dx))
    bench.sync()
    result = bench.show("A-1")
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.02)
    assert not warnings(result)
    assert not [each for each in result.measurements if warnings(each.result)]


@pytest.mark.parametrize("name", ["ball_after_1000m.sur", "ball_track_1000m.sur"])
def test_a_worn_ball_is_the_counterbodys_wear_and_no_texture(bench, name):
    case = track_scars.ball_cap(3)
    bench.save("A-1/sample.toml", sheet(case))
    bench.save(f"A-1/{name}", case.scan)
    bench.sync()
    result = bench.show("A-1")
    assert result.value("counterbody_wear_volume") == pytest.approx(case.volume, rel=0.03)
    assert result.value("counterbody_specific_wear_rate") == pytest.approx(case.volume / 5000, rel=0.03)
    height = math.sqrt(case.volume * 1e9 / (math.pi * case.ball_diameter / 2))
    assert result.value("counterbody_linear_wear") == pytest.approx(height, rel=0.03)
    table = run_query(bench.context, Query()).rows[0]
    assert {value for name, value in table.items() if "linear_wear" in name} == {
        result.value("counterbody_linear_wear")
    }
    assert (result.value("wear_volume"), result.value("counterbody_RSm2")) == (None, None)
    assert not warnings(result)

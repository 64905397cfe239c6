from dataclasses import replace

import numpy as np
import pytest

import importers
from importers.measurements import Profile, ReportedValue, StatedSettings
from labsys.analysis.texture import TextureOptions, analyse_texture
from tests.labsys.analysis.texture.scans import codes, cosine, of_profile


def values(result, names):
    return {name: result.value(name) for name in names}


@pytest.mark.parametrize("standard", ["iso21920", "iso4287"])
def test_a_cosine_gives_its_closed_forms(standard):
    result = of_profile(cosine() + 0.01 * np.arange(9600) + 40, standard=standard, cutoff=800, s_filter=None)
    expected = {"a": 2 / np.pi, "q": 0.5**0.5, "p": 1, "v": 1, "z": 2, "t": 2, "ku": 1.5, "Sm": 100, "c": 2, "Pc": 100}
    expected |= {"dq": 2 * np.pi / 100 / np.sqrt(2), "mr": 50}
    for letter in "RP":
        named = {letter + suffix: value for suffix, value in expected.items()}
        assert values(result, named) == pytest.approx(named, rel=0.003)
    assert (result.method["evaluation_length"], result.method["sections"]) == (4000, 5)


def test_roughness_and_waviness_part_at_the_cutoff():
    result = of_profile(cosine(800, 16000, 2), 2, cutoff=800)
    assert (result.value("Rt"), result.value("Wt"), result.value("Pt")) == pytest.approx((1, 1, 2), rel=1e-3)
    assert result.value("WSm") == pytest.approx(800)


def test_waviness_is_judged_over_the_whole_length():
    result = of_profile(cosine(2400) + cosine(50), cutoff=800)
    assert result.value("Wa") < min(result.value("Wp"), result.value("Wv"))
    assert "whole" in result["WSm"].reason


def test_the_standards_differ_in_what_they_average():
    z = cosine(100, 4000) * np.repeat([1, 1, 1, 1, 3], 1600)
    scan = Profile(z=z, dx=0.5, stated=StatedSettings(cutoff=800, filtered=True))
    older, newer = (analyse_texture(scan, TextureOptions(standard=name)) for name in ("iso4287", "iso21920"))
    assert older.value("Rq") == pytest.approx(7 / 5 / np.sqrt(2))
    assert newer.value("Rq") == pytest.approx(np.sqrt(13 / 5 / 2))
    assert older.value("Rz") == newer.value("Rz") == pytest.approx(14 / 5, rel=1e-3)


def test_the_files_own_settings_are_the_default():
    scan = Profile(z=cosine(), dx=0.5, stated=StatedSettings("iso4287", cutoff=250, s_filter=8, sections=3))
    method = analyse_texture(scan).method
    assert [method[key] for key in ("standard", "cutoff", "s_filter", "sections")] == ["iso4287", 250, 8, 3]


def test_a_filtered_profile_is_never_filtered_again():
    scan = Profile(z=cosine(800), dx=0.5, stated=StatedSettings(cutoff=800, filtered=True))
    result = analyse_texture(scan, TextureOptions(cutoff=250, only=("Rt", "Wa")))
    assert result.value("Rt") == pytest.approx(2, rel=1e-4)
    assert codes(result)["already-filtered"] == "warning"
    assert "already filtered" in result["Wa"].reason


def test_a_ball_is_levelled_by_a_parabola():
    result = of_profile(0.1 * cosine(20, 1000) - (np.arange(2000) * 0.5 - 400) ** 2 / 6000, s_filter=None)
    assert result.value("Rq") == pytest.approx(0.1 / np.sqrt(2), rel=0.002)
    assert "form-curved" in codes(result)


def test_the_material_ratio_can_be_read_below_a_reference():
    assert of_profile(cosine(), cutoff=800, mr_depth=0.5).value("Rmr") == pytest.approx(100 / 3, abs=0.5)
    assert of_profile(cosine(), cutoff=800, mr_reference=50, mr_depth=0.5).value("Rmr") == pytest.approx(
        200 / 3, abs=0.5
    )


def test_a_disagreement_with_the_instrument_is_flagged():
    reported = (ReportedValue("Ra", 0.636, "µm"), ReportedValue("Rz", 2.2, "µm"), ReportedValue("RSm", None, "µm"))
    result = analyse_texture(Profile(z=cosine(), dx=0.5, reported=reported))
    assert [row["agrees"] for row in result.tables["instrument"].rows] == [True, False, None]
    assert codes(result)["instrument-disagrees"] == "warning"


@pytest.mark.parametrize("file", ["digitalsurf/WS_8-4.pro", "mountains-text/example_trace.txt"])
def test_talyprofiles_own_values(reference, file):
    profile = importers.read(reference / "surfaces" / file, importers.ReadOptions(units="mm,um"))[0]
    result = analyse_texture(profile, TextureOptions(standard="iso4287"))
    heights = {"Ra": 0.26, "Rq": 0.341, "Rp": 0.521, "Rv": 1.66, "Rz": 2.19, "Rt": 2.7, "Rsk": -1.35}
    assert values(result, heights) == pytest.approx(heights, rel=0.01)
    core = {"Rk": 0.689, "Rpk": 0.111, "Rvk": 0.601, "Mr1": 5.58, "Mr2": 82.3, "A1": 3.1, "A2": 53.2}
    assert values(result, core) == pytest.approx(core, rel=0.02)


def test_surftests_own_values(reference):
    profile = importers.read(reference / "surfaces/mitutoyo-xlsx/surftest_with_results.xlsx")[0]
    result = analyse_texture(profile)
    heights = {"Ra": 3.308, "Rq": 3.959, "Rz": 18.485, "Rp": 8.244, "Rv": 10.24, "Rsk": -0.144, "Rku": 2.463}
    heights |= {"Rt": 22.233, "Rz1max": 22.062}
    assert values(result, heights) == pytest.approx(heights, rel=0.002)
    assert result.value("RSm") == pytest.approx(419.9, rel=0.02)
    assert "warning" not in codes(result).values()
    assert "instrument-disagrees" in codes(analyse_texture(replace(profile, z=1.05 * profile.z)))


@pytest.mark.parametrize(
    ("name", "expected", "tolerance"),
    [
        ("EDM", (0.46434, 0.55994, -0.13265, 2.36461, 2.8623), 1e-4),
        ("Mill", (0.19942, 0.24942, -0.11802, 2.99606, 1.41213), 1e-3),
        ("sine", (0.63663, 0.70711, 0, 1.49998, 2), 1e-4),
        ("square", (1, 1, 0, 1, 2), 1e-4),
    ],
)
def test_nists_own_values(reference, name, expected, tolerance):
    options = TextureOptions(level="none", cutoff=None, s_filter=None, only="Pa Pq Psk Pku Pt")
    result = analyse_texture(importers.read(reference / f"surfaces/smd/{name}.smd")[0], options)
    assert [quantity.value for quantity in result.quantities.values()] == pytest.approx(expected, abs=tolerance)

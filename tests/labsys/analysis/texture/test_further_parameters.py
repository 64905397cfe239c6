"""Height differences, stated levels, the ten-point height, the mean slope, the spectrum, and masks."""

import math

import numpy as np
import pytest
from scipy import stats

import labsys
from importers.errors import LabsysError
from labsys.texture.spectrum import Spectrum
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area, of_profile, worn_across

UNFILTERED = {"level": "none", "cutoff": None, "s_filter": None}


def test_a_cosines_closed_forms():
    result = of_profile(cosine(100), cutoff=800, s_filter=None, mr_levels="0,5 um, 50%")
    assert result.value("Rda") == pytest.approx(4 / 100, rel=0.002)
    assert result.value("RzJIS") == pytest.approx(2, rel=0.001)
    assert result.value("Rdc") == pytest.approx(2 * math.cos(0.2 * math.pi), rel=0.002)
    assert result.value("dominant_wavelength") == pytest.approx(100, rel=0.001)
    assert [row["ratio"] for row in result.tables["material_ratios"].rows] == pytest.approx([100 / 3, 50], abs=0.5)


def test_the_ten_point_height_takes_the_five_highest_and_deepest():
    heights = np.repeat([1, 8, 3, 6, 5, 4, 7, 2], 200)
    z = heights * np.sin(2 * np.pi * (np.arange(1600) + 0.5) / 200)
    assert of_profile(z, **UNFILTERED).value("RzJIS") == pytest.approx(12, rel=0.001)
    assert "fewer than five" in of_profile(cosine(400), cutoff=800)["RzJIS"].reason


def test_gaussian_heights_give_their_quantiles():
    z = np.random.default_rng(1).permutation(stats.norm.ppf((np.arange(40000) + 0.5) / 40000)).reshape(200, 200)
    result = of_area(z, only="Sdc Spkx Svkx Sk Sz", mr_levels=[1.0], mr_reference=50, **UNFILTERED)
    assert result.value("Sdc") == pytest.approx(stats.norm.ppf(0.9) - stats.norm.ppf(0.2), rel=0.001)
    assert result.value("Spkx") == pytest.approx(z.max() - result.value("Sk") / 2, rel=0.002)
    assert sum(map(result.value, ("Spkx", "Sk", "Svkx"))) == pytest.approx(result.value("Sz"))
    assert result.tables["material_ratios"].rows[0]["ratio"] == pytest.approx(100 * stats.norm.cdf(1), abs=0.01)
    chosen = of_area(z, only="Sdc", dc_ratios="25%..75%", **UNFILTERED)
    assert chosen.value("Sdc") == pytest.approx(2 * stats.norm.ppf(0.75), rel=0.001)


def test_the_spectrums_area_is_the_mean_square_height():
    spectrum = Spectrum.of((3 * cosine(37) + cosine(11))[None], 0.5)
    assert np.trapezoid(spectrum.density, spectrum.frequencies) == pytest.approx(5, rel=0.001)


@pytest.mark.parametrize("degrees", [0, 25, 90])
def test_the_dominant_wavelength_is_square_to_the_crests(degrees):
    y, x = np.ogrid[0:2400:8.0, 0:2400:3.0]
    wave = np.sin(2 * np.pi * (x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees))) / 130)
    result = of_area(wave + np.random.default_rng(1).normal(0, 0.1, wave.shape), only="dominant_wavelength")
    assert result.value("dominant_wavelength") == pytest.approx(130, rel=0.005)
    assert result.plots["spectrum"].log_x


def test_the_surftests_core_family_and_levels(reference):
    result = labsys.analyse(reference / "surfaces/mitutoyo-xlsx/surftest_with_results.xlsx")
    printed = {"Rpk": 2.912, "Rvk": 3.980, "Mr1": 5.822, "Mr2": 92.617, "Rdc": 1.828}
    assert {name: round(result.value(name), 3) for name in printed} == printed
    assert result.value("Rk") == pytest.approx(11.44, rel=0.002)
    assert [round(result.value(name) / 10, 2) for name in ("A1", "A2")] == [8.48, 14.69]
    assert [round(row["ratio"], 3) for row in result.tables["material_ratios"].rows] == [2.911, 5.822]
    assert all(row["agrees"] for row in result.tables["instrument"].rows)


@pytest.mark.parametrize(("name", "spacing"), [("Mill", 287.217), ("EDM", 46.098)])
@pytest.mark.parametrize("standard", [None, "iso4287"])
def test_nists_element_widths(reference, name, spacing, standard):
    result = labsys.analyse(reference / f"surfaces/smd/{name}.smd", standard=standard, **UNFILTERED)
    assert result.value("PSm") == pytest.approx(spacing, abs=0.003)


def test_a_masked_region_counts_as_not_measured():
    dusty, holed = ground().copy(), ground().copy()
    dusty[50:60, 100:120] += 40
    holed[50:61, 100:121] = np.nan
    masked = of_area(dusty, mask=["x=0.3mm..0.36mm,y=0.4mm..0.48mm"])
    assert masked.quantities == of_area(holed).quantities
    assert masked.method["mask"] == [[300, 360, 400, 480]]
    assert "points-masked" in codes(masked)
    assert "points-missing" not in codes(masked)


def test_a_round_mask_hides_the_points_within_its_circle():
    y, x = np.ogrid[0:2400:8.0, 0:2400:3.0]
    holed = np.where(np.hypot(x - 900, y - 700) < 150.5, np.nan, ground())
    masked = of_area(ground(), mask=["Round x=749.5um..1050.5um,y=549.5um..850.5um"], only="Sa")
    assert masked.quantities == of_area(holed, only="Sa").quantities
    assert "points-missing" not in codes(masked)
    assert of_area(ground(), mask=masked.method["mask"], only="Sa").quantities == masked.quantities
    with pytest.raises(LabsysError, match="all four ends"):
        of_area(ground(), mask=["round x=1mm..2mm"])


def test_a_mask_is_placed_on_the_scan_and_not_on_the_tracks_floor():
    scan = worn_across()
    z = scan.z.copy()
    z[100:104, 400:404] += 6
    dusty = labsys.Surface(z=z, dx=3, dy=8)
    masked = labsys.analyse(dusty, track_floor=True, only="Sp", mask="x=1190um..1220um,y=790um..840um")
    assert masked.value("Sp") == pytest.approx(labsys.analyse(scan, track_floor=True, only="Sp").value("Sp"), rel=0.05)
    assert masked.method["mask"] == [[1190, 1220, 790, 840]]


def test_a_mask_also_serves_a_track():
    x = np.arange(4000) * 0.5
    z = -5 * np.clip(1 - ((x - 1000) / 300) ** 2, 0, None) + 0.01 * cosine(20, 2000) + 30 * (np.abs(x - 900) < 10)
    result = labsys.analyse(labsys.Profile(z=z, dx=0.5), "track", mask="x=885um..915um")
    assert result.value("track_area") == pytest.approx(2 / 3 * 5 * 600, rel=0.01)


def test_a_mask_off_the_scan_is_refused():
    with pytest.raises(labsys.LabsysError, match="outside the scan"):
        of_area(ground(), mask="x=5mm..6mm")


@pytest.mark.parametrize(("depth", "flagged"), [(60, True), (0, False)])
def test_a_trace_across_a_track_says_so(depth, flagged):
    x = np.arange(9600) * 0.5
    z = 0.14 * np.tile(ground()[0], 12) - depth * np.clip(1 - ((x - 2400) / 600) ** 2, 0, None)
    assert ("track-crossed" in codes(labsys.analyse(labsys.Profile(z=z, dx=0.5)))) == flagged
    assert "track-crossed" not in codes(labsys.analyse(labsys.Profile(z=z, dx=0.5), region="x=..1.7mm"))


def test_nanometres_of_waviness_are_no_track():
    x = np.arange(9600) * 0.5
    z = 1e-4 * np.tile(ground()[0], 12) - 0.008 * np.clip(1 - ((x - 2400) / 600) ** 2, 0, None)
    assert "track-crossed" not in codes(labsys.analyse(labsys.Profile(z=z, dx=0.5)))

import json

import numpy as np
import pytest

from importers.measurements import Surface
from labsys.analysis.texture import TextureOptions, prepare
from labsys.simulate.surfaces import ground_surface
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area


@pytest.fixture(scope="module")
def plain():
    return of_area(ground())


def test_a_ground_surface_reads_back(plain):
    for name, value, tolerance in (("Sa", 1, 0.04), ("RSm1", 40, 0.05), ("Str", 0.1, 0.1), ("RSm2", 400, 0.1)):
        assert plain.value(name) == pytest.approx(value, rel=tolerance)
    assert plain.value("Std") == pytest.approx(90, abs=1)
    assert plain.value("RSm2") == pytest.approx(plain.value("RSm1") / plain.value("Str"))
    assert plain.value("Vm_gamma") == pytest.approx(plain.value("Vm_gamma_expected"), rel=0.15)
    assert all(plain[name].low < plain.value(name) < plain[name].high for name in ("Sa", "Sq", "RSm1", "RSm2"))
    assert (plain.method["level"], plain.method["cutoff"], plain.method["class_from"]) == ("line", 800, "measured")
    assert "warning" not in codes(plain).values()
    assert {"height_map", "profile", "material_ratio"} <= set(plain.plots)
    json.dumps(plain.to_json(), allow_nan=False)


def spoiled(how):
    rng = np.random.default_rng(5)
    y, x = np.indices(ground().shape)
    if how == "missing":
        return np.where(rng.random(x.shape) < 0.02, np.nan, ground())
    if how == "curved":
        return ground() + 40 * (x / 400 - 1) ** 2 + 20 * (y / 150 - 1) ** 2
    offsets = rng.normal(0, 5, (300, 1))
    return ground() + 900 + 0.1 * x + (offsets if how == "drift" else np.cumsum(offsets, axis=0))


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("how", ["drift", "wander", "missing", "curved"])
def test_drift_gaps_curvature_and_turning_change_nothing(plain, how, turned):
    result = of_area(spoiled(how).T, 8, 3) if turned else of_area(spoiled(how))
    for name in ("Sq", "Str", "RSm1"):
        assert result.value(name) == pytest.approx(plain.value(name), rel=0.015)
    assert ("levelled-by-columns" in codes(result)) == turned
    assert result.method["level"] == ("line2" if how == "curved" else "line")
    assert abs(np.cos(np.radians(result.value("Std")))) == pytest.approx(int(turned), abs=0.02)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("noise", [0, 0.02])
def test_straight_grooves_survive_levelling_either_way_round(turned, noise):
    z = 2 * cosine(100, 1600, 4) + np.random.default_rng(1).normal(0, noise, (200, 400))
    result = of_area(z.T if turned else z, 4, 4)
    assert result.value("Sq") == pytest.approx(np.sqrt(2), rel=0.002)
    assert result.value("Sku") == pytest.approx(1.5, rel=0.002)
    assert result.value("RSm1") == pytest.approx(100, rel=0.002)
    assert result.value("Sal") == pytest.approx(100 * np.arccos(0.2) / (2 * np.pi), rel=0.02)
    assert "does not fall" in result["Str"].reason
    assert result.value("RSm2") is None
    assert "heights-not-gaussian" in codes(result)


def test_an_isotropic_surface_has_no_lay_even_with_drift():
    z = ground_surface(sa=1, rsm1=40, aspect=1, nx=400, ny=400, dx=3, dy=3, seed=2)
    result = of_area(z + np.cumsum(np.random.default_rng(1).normal(size=(400, 1)), axis=0), 3, 3)
    assert result.value("Str") > 0.85
    assert result.method["level_along"] == "x"
    assert "isotropic" in result["Std"].reason
    assert result.value("RSm2_waviness") is None


def test_an_oblique_lay_is_flagged_and_its_spacing_projected():
    from scipy import ndimage

    z = ground_surface(sa=1, rsm1=40, aspect=0.1, nx=900, ny=900, dx=3, dy=3, seed=3)
    result = of_area(ndimage.rotate(z, 30, reshape=False)[140:-140, 140:-140], 3, 3)
    assert codes(result)["lay-oblique"] == "warning"
    assert result.value("Std") == pytest.approx(60, abs=1.5)
    assert result.value("RSm1") == pytest.approx(40, rel=0.06)
    assert "does not follow an axis" in result["RSm2_waviness"].reason


def test_the_waviness_route_gives_116_percent_of_the_wavelength_along_the_lay():
    z = cosine(40, 800, 2) * cosine(500, 4000, 10)[:, None]
    assert of_area(z, 2, 10).value("RSm2_waviness") == pytest.approx(1.16 * 500, rel=0.01)


@pytest.mark.parametrize(
    ("sa", "options", "cutoff", "origin"),
    [
        (0.01, {}, 80, "measured"),
        (0.05, {}, 250, "measured"),
        (1, {"specified_ra": 0.08}, 250, "specified_ra"),
        (1, {"cutoff": 500, "specified_ra": 0.08}, 500, "cutoff"),
    ],
)
def test_the_class_sets_the_cutoff(sa, options, cutoff, origin):
    method = of_area(ground() * sa, only=["Sa"], **options).method
    assert (method["cutoff"], method["class_from"]) == (cutoff, origin)


def test_a_filter_that_the_scan_cannot_carry_is_skipped_and_named():
    result = of_area(ground()[:60, :200])
    assert result.method["cutoff"] is result.method["s_filter"] is None
    assert {"cutoff-skipped", "s-filter-skipped", "spacing-coarse"} <= set(codes(result))


def test_only_gives_the_same_numbers(plain):
    result = of_area(ground(), only="sa, RSM2, Ra")
    assert list(result.quantities) == ["Sa", "RSm2", "Ra"]
    assert (result["Sa"], result["RSm2"]) == (plain["Sa"], plain["RSm2"])
    assert "profile parameter" in result["Ra"].reason


def test_prepared_heights_keep_the_files_layout():
    prepared = prepare(Surface(z=ground().T + 5, dx=8, dy=3), TextureOptions(cutoff=None))
    assert (prepared.z.shape, prepared.dx, prepared.dy, prepared.turned) == ((800, 300), 8, 3, True)
    assert np.corrcoef(prepared.levelled.ravel(), ground().T.ravel())[0, 1] > 0.98

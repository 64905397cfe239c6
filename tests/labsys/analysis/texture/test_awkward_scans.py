import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from importers.errors import LabsysError
from labsys.analysis.texture import TextureOptions, pool_texture
from labsys.options.table import FILTERS, LEVELS
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area, of_profile

NOISE = np.random.default_rng(1).normal(size=(120, 120))
SMALL = ground()[:100, :400]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_tilted_plane_is_flat_and_not_rounding_noise(dtype):
    y, x = np.indices((50, 60))
    result = of_area((1234.5 + 0.37 * x - 0.11 * y).astype(dtype))
    assert result.value("Sa") == 0
    assert all(result[name].reason for name in ("Ssk", "Sal", "Str", "RSm1", "Sk", "Smr", "n_Sa"))
    assert codes(result)["surface-flat"] == "warning"


def test_ten_by_ten_points_give_heights_with_a_warning_and_no_spacings():
    result = of_area(NOISE[:10, :10])
    assert result["Sq"].value and result["Sq"].low is None
    assert all(result[name].reason for name in ("Sal", "Str", "RSm1", "RSm2", "n_Sa"))
    assert codes(result)["points-few"] == "warning"


def test_lines_of_a_few_elements_are_flagged():
    assert codes(of_area(ground()[:, :50]))["elements-few"] == "warning"


def test_uncorrelated_points_have_no_correlation_length():
    result = of_area(NOISE, 5, 50)
    assert all("too coarse" in result[name].reason for name in ("Sal", "Str", "Std", "RSm2"))
    assert codes(result)["texture-unresolved"] == "warning"
    assert "finer spacing" in pool_texture([result]).findings[0].message


def test_a_scan_with_nothing_measured_has_reasons():
    result = of_area(np.full((30, 30), np.nan))
    assert codes(result) == {"scan-unusable": "error"}
    assert all("0 of the 900" in quantity.reason for quantity in result.quantities.values())


def test_a_mostly_missing_scan_is_evaluated_with_a_warning():
    result = of_area(np.where(np.random.default_rng(2).random(SMALL.shape) < 0.7, np.nan, SMALL))
    assert result.value("Sq") == pytest.approx(of_area(SMALL).value("Sq"), rel=0.02)
    assert codes(result)["points-missing"] == "warning"


def test_an_s_filter_does_not_erase_a_tiny_scan_or_pass_unremarked():
    tiny = of_profile(cosine(1, 10, 0.02), 0.02)
    assert tiny.value("Pt") == pytest.approx(2, rel=0.01)
    assert "s-filter-removed-much" in codes(of_profile(cosine(1, 100, 0.02), 0.02))


def test_drift_along_the_lay_is_flagged_since_it_cannot_be_removed():
    drift = np.random.default_rng(3).normal(0, 2, (400, 1))
    assert codes(of_area(SMALL.T + drift, 8, 3, only="Sq"))["drift-not-removed"] == "warning"
    assert "drift-not-removed" not in codes(of_area(SMALL.T, 8, 3, only="Sq"))


@pytest.mark.parametrize("turned", [False, True])
def test_spikes_are_flagged_and_removed_only_when_asked(turned):
    z = SMALL.copy()
    z[[5, 60], [300, 20]] += 80
    scan = (z.T, 8, 3) if turned else (z, 3, 8)
    kept, removed = (of_area(*scan, only="Sp", remove_spikes=asked) for asked in (False, True))
    assert kept.value("Sp") > 70 and codes(kept)["spikes"] == "warning"
    assert removed.value("Sp") == pytest.approx(of_area(SMALL, only="Sp").value("Sp"), rel=0.01)
    assert "spikes-removed" in codes(removed)


def test_a_region_is_evaluated_like_a_scan_of_its_own():
    result = of_area(ground(), region=(300, 1497, 80, None), only="Sa")
    assert result["Sa"] == of_area(ground()[10:, 100:500], only="Sa")["Sa"]
    assert result.plots["height_map"].layers[0].x[0] == pytest.approx(0.3)


@pytest.mark.parametrize("level", ["line", "plane", "tls", "minimum-zone"])
def test_a_dent_left_out_of_the_levelling_does_not_tilt_the_rest(level):
    z = 0.01 * NOISE - 5 * (np.arange(120) > 90) + 0.02 * np.arange(120)
    parts = {"level_exclude": [(90, None, None, None)], "region": (None, 80, None, None)}
    assert of_area(z, 1, 1, level=level, s_filter=None, cutoff=None, **parts).value("Sq") == pytest.approx(
        0.01, rel=0.1
    )


def test_the_comparison_shows_which_mean_lines_each_method_aligns():
    rows = {row["level"]: row for row in of_area(SMALL, compare_levelling=True, only="Sa").tables["levelling"].rows}
    assert rows["row"]["x_offset"] == rows["column"]["y_offset"] == 0
    assert rows["plane"]["y_offset"] > rows["plane"]["x_offset"] > 0
    assert rows["minimum-zone"]["Sz"] <= rows["plane"]["Sz"]
    assert rows["column2"]["Sq"] < 0.8 * rows["row"]["Sq"]


@pytest.mark.parametrize(
    "options",
    [
        {"level": "spline"},
        {"cutoff": 0},
        {"cutoff": "0.8"},
        {"cutoff": 80, "s_filter": 80},
        {"s_filter": float("nan")},
        {"standard": "din"},
        {"only": ["Sx"]},
        {"only": []},
        {"relative_error": 10},
        {"confidence": 1},
        {"region": (5, 1, None, None)},
        {"mr_reference": 120},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(LabsysError):
        TextureOptions(**options)


def test_options_are_taken_in_any_spelling():
    options = TextureOptions(level="Minimum zone", standard="ISO 4287", only="rΔq, rpc,Rmrk1")
    assert (options.level, options.standard, options.only) == ("minimum-zone", "iso4287", ("Rdq", "RPc", "Mr1"))


@given(
    shape=st.tuples(st.sampled_from([1, 2, 3, 17, 60]), st.sampled_from([1, 3, 10, 17, 120])),
    missing=st.sampled_from([0, 0.02, 0.6, 0.97]),
    spacing=st.sampled_from([0.01, 0.5, 30, 2000]),
    level=st.sampled_from(LEVELS),
    kind=st.sampled_from(FILTERS),
    rounded=st.booleans(),
)
def test_any_scan_gives_numbers_or_reasons(shape, missing, spacing, level, kind, rounded):
    z = np.cumsum(NOISE, axis=1)[: shape[0], : shape[1]]
    z = np.where(np.random.default_rng(4).random(shape) < missing, np.nan, np.round(z / 9) if rounded else z)
    with warnings.catch_warnings(action="error"):
        result = of_area(z, spacing, 2 * spacing, level=level, filter=kind)
        json.dumps([result.to_json(), pool_texture([result, result]).to_json()], allow_nan=False)
    assert not any("no finite number" in (quantity.reason or "") for quantity in result.quantities.values())

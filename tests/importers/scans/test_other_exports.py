"""Simulated text, laid out as further programs write it."""

import numpy as np
import pytest

from importers.errors import UnknownFormat, UnsupportedContent
from tests.importers.files import lines
from tests.importers.samples import codes

MAP = np.random.default_rng(0).normal(0, 0.4, (12, 16)).round(4)
TRACE = np.random.default_rng(1).normal(0, 1, 300).round(4)
GWYDDION = ["# Channel: Height", "# Width: 32.00 µm", "# Height: 24.00 µm", "# Value units: nm"]


def rows(values):
    return [tuple(row) for row in np.round(values, 6).tolist()]


def trace_rows(pitch, scale=1):
    return rows(np.column_stack([np.arange(TRACE.size) * pitch, TRACE * scale]))


@pytest.mark.parametrize("step", [1, 2.5])
def test_positions_along_one_side_of_a_matrix_are_not_heights(read, step):
    names = ("DataLine", *(f"POS = {i}" for i in range(16)))
    beside = lines(["Pitch: 2.5 um", "Unit: um", names, *rows(np.column_stack([np.arange(12) * step, MAP]))])
    above = lines(["Pitch: 2.5 um", "Unit: um", *rows(np.vstack([np.arange(16) * step, MAP]))])
    for content in (beside, above):
        np.testing.assert_allclose(read(content)[0].z, MAP)


@pytest.mark.parametrize(("kept", "severity"), [(12, None), (11, "warning"), (9, "info"), (6, "info")])
def test_a_matrix_that_lost_rows_is_doubted_and_oblong_pixels_are_noted(read, kept, severity):
    (surface,) = read(lines([*GWYDDION, *rows(MAP[:kept])]))
    assert [(own.code, own.severity) for own in surface.findings] == [("header-mismatch", severity)] * bool(severity)


def test_a_trace_shorter_than_its_stated_length_is_doubted(read):
    head = ["Length,150.0 um", "Resolution,0.5 um/sample", "Lateral um,Raw KA"]
    (whole,), (cut,) = (read(lines([*head, *trace_rows(0.5, 10)[:count]])) for count in (300, 200))
    np.testing.assert_allclose(whole.z, TRACE)
    assert (codes(whole), codes(cut)) == (set(), {"header-mismatch"})


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (["Pitch: 2 um", "Unit nm"], []),
        (["Pitch: 2000 nm/pixel; Unit: nm"], []),
        (["Pitch: 2 um"], ["", "Z unit: nm"]),
        (["Scale X = 2", "Unit X = um", "Unit Data = um", "Scale Data = 0.001", "DataScaleNeeded = yes"], []),
        (["# Ширина: 32 мкм", "# Высота: 24 мкм", "# Единицы измерения: нм"], []),
        (["WSxM file copyright", "WSxM ASCII Matrix file", "X Amplitude: 32 um", "Y Amplitude: 24 um", "Unit: nm"], []),
    ],
)
def test_units_wherever_they_are_stated(read, above, below):
    (surface,) = read(lines([*above, *rows(MAP * 1000), *below]))
    np.testing.assert_allclose(surface.z, MAP)
    assert (surface.dx, surface.dy, surface.findings) == (2, 2, ())


def test_an_error_signal_in_nanometres_is_no_height(read):
    with pytest.raises(UnsupportedContent, match="not heights"):
        read(lines(["# Channel: Peak Force Error", *GWYDDION[1:], *rows(MAP)]))


def test_an_angstrom_that_went_through_another_code_page(read):
    def content(unit):
        return lines([f"Lateral(um),Total Profile({unit})", *trace_rows(0.5, 1e4)])

    np.testing.assert_allclose(read(content("Å".encode().decode("cp1252")))[0].z, TRACE)
    with pytest.raises(UnsupportedContent, match="--units um,angstrom"):
        read(content("?"))
    np.testing.assert_allclose(read(content("?"), units="um,angstrom")[0].z, TRACE)


def test_profiles_side_by_side_that_are_all_called_y(read):
    pairs = [(x, z, x, 2 * z) for x, z in trace_rows(0.5)]
    first, second = read(lines(["x,y,x,y", "[um],[um],[um],[um]", *pairs]))
    np.testing.assert_allclose([first.z, second.z], [TRACE, 2 * TRACE])


def test_names_two_tabs_apart(read):
    points = [(2 * i, 2 * j, z) for (j, i), z in np.ndenumerate(MAP)]
    (surface,) = read(lines(["WSxM file copyright", "WSxM ASCII XYZ file", "X[um]\t\tY[um]\t\tZ[um]", *points], "\t"))
    np.testing.assert_allclose(surface.z, MAP)


def test_marks_in_makers_text(read):
    marked = np.where(np.arange(TRACE.size) // 10 == 7, -25400, TRACE)
    surfcom = lines(["0.29900", "300", *(f"{z:.4f}" for z in marked)])
    kla = lines(["Recipe\ta", "X-Resolution\t1", "\tRaw", *(f"{i + 1}\t{z * 1e4:.0f}" for i, z in enumerate(marked))])
    for content in (surfcom, kla):
        np.testing.assert_allclose(read(content)[0].z, np.where(marked == -25400, np.nan, TRACE))


def test_columns_in_seconds_are_not_offered_units_of_length(read):
    with pytest.raises(UnknownFormat, match="map its columns") as refusal:
        read(lines(["t [s],F [N]", *trace_rows(0.1)]))
    assert "--units" not in str(refusal.value)


@pytest.mark.parametrize(
    ("unit", "size"), [("x1000", 1e3), ("×10³", 1e3), ("10^6", 1e6), ("x 1,000", 1e3), ("k", 1e3), ("-", 1), ("1", 1)]
)
def test_cycles_counted_in_thousands(read, unit, size):
    (log,) = read(lines([f"Cycles ({unit});COF", *(f"{i};0.1{i % 7}" for i in range(1, 51))]))
    assert log.time[-1] == 50 * size

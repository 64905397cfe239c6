"""Tables as people and other programs arrange them."""

import numpy as np
import pytest

from importers.errors import CorruptFile, UnknownFormat, UnsupportedContent
from tests.importers.files import LINE, Z, lines, profile_rows, workbook, xyz_rows
from tests.importers.samples import codes

X = np.arange(60) * 2.0
NAMES = "x (mm),z (um)"


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Xum,Znm", 1e-3),
        ("x <um>,z <nm>", 1e-3),
        ("X: um,Z: nm", 1e-3),
        ("X\uff08μm\uff09,Z\uff08nm\uff09", 1e-3),
        ("XUnits,um\nZUnits,nm", 1e-3),
        ("Horizontal unit: um\nVertical unit: nm", 1e-3),
        ("x (mum),z (micro-inch)", 0.0254),
        ("Position [µm],Amplitude [µm]", 1),
    ],
)
def test_ways_to_write_units(read, heading, factor):
    (profile,) = read(lines([heading, *zip(X, LINE, strict=True)]))
    assert (profile.dx, profile.findings) == (2, ())
    np.testing.assert_allclose(profile.z, LINE * factor)


PROFILES = {
    "numbered rows": (lines((i + 1, x, z) for i, (x, z) in enumerate(profile_rows())), "mm,um"),
    "numbered heights": (lines(["Pitch: 2 um", "No.,Z (um)", *enumerate(LINE)]), None),
    "spacing typed for positions": (lines(profile_rows()), "2um,um"),
    "two rows": (lines(zip(*profile_rows(), strict=True)), "mm,um"),
    "one row": (lines([LINE]), "2um,um"),
    "length and count first": (lines(["0.12", "60", *map(str, LINE)]), "2um,um"),
    "second column of a sheet": (workbook(Data=[[None, z] for z in LINE]), "2um,um"),
    "settings above": (lines(["Cutoff,Sections", "0.8,5", "", NAMES, *profile_rows()]), None),
    "results beside": (lines([f"{NAMES},,Ra,1.6", (*profile_rows()[0], "", "Rq", 2), *profile_rows()[1:]]), None),
}


@pytest.mark.parametrize("layout", PROFILES)
def test_profile_layouts(read, layout):
    content, units = PROFILES[layout]
    (profile,) = read(content, units=units)
    assert (profile.dx, profile.findings) == (2, ())
    np.testing.assert_allclose(profile.z, LINE)


@pytest.mark.parametrize("names", ["x1 (um),z1 (um),x2 (um),z2 (um)", "x (um),z (um),x (um),z (um)"])
def test_traces_side_by_side_keep_their_own_positions(read, names):
    first, second = read(lines([names, *zip(X, LINE, 3 * X, -LINE, strict=True)]))
    assert (first.dx, second.dx) == (2, 6)
    np.testing.assert_allclose(second.z, -LINE)


def test_a_column_of_positions_is_never_part_of_a_matrix(read):
    rows = list(zip(X, LINE, -LINE, 2 * LINE, strict=True))
    named = read(lines(["x (um),0 deg (um),90 deg (um),180 deg (um)", *rows]))
    assert [(trace.name, trace.dx) for trace in named] == [("0 deg", 2), ("90 deg", 2), ("180 deg", 2)]
    np.testing.assert_allclose(read(lines(rows), units="um,um")[2].z, 2 * LINE)
    with pytest.raises(UnknownFormat, match="first column counts upwards"):
        read(lines(row + row for row in rows), usual_units="2um,um")


def test_numbered_columns_are_no_row_of_heights(read):
    np.testing.assert_allclose(read(lines([range(10), *Z]), units="2um,um")[0].z, Z)


def test_a_plane_is_a_matrix_although_its_rows_count_upwards(read):
    plane = np.add.outer(np.arange(60), np.arange(10))
    np.testing.assert_allclose(read(lines(plane), units="2um,um")[0].z, plane)


def test_rows_that_end_early_where_nothing_was_measured(read):
    z = np.tile(LINE, 10)
    z[:40] = np.nan
    content = lines(((i / 500, height) for i, height in enumerate(z)), " ").replace(" nan", "")
    np.testing.assert_allclose(read(content)[0].z, z)


@pytest.mark.parametrize("rows", [[(z,) for z in LINE], list(Z)], ids=["column", "matrix"])
def test_an_empty_row_among_heights_without_positions_gives_a_finding(read, rows):
    assert codes(read(lines([*rows[:3], "", *rows[3:]]), units="2um,um")[0]) == {"rows-skipped"}
    assert not read(lines([*rows, "", ""]), units="2um,um")[0].findings
    assert not read(lines(rows).replace("\n", "\r\r\n"), units="2um,um")[0].findings


def test_numbered_heights_with_a_row_absent(read):
    with pytest.raises(CorruptFile, match="numbered one by one"):
        read(lines(["Index,z", *((i, z) for i, z in enumerate(LINE) if i != 9)]), units="2um,um")


@pytest.mark.parametrize(
    ("heading", "rows"),
    [("60", xyz_rows()), ("# Number of points: 60", xyz_rows()), ("10,6", Z), ("Rows: 6\nColumns: 10", Z)],
)
def test_a_map_that_holds_less_than_it_declares_is_refused(read, heading, rows):
    assert not read(lines([heading, *rows]), units="2um,5um,um")[0].findings
    with pytest.raises(CorruptFile, match="declares 60 points but holds 40"):
        read(lines([heading, *rows[: len(rows) * 2 // 3]]), units="2um,5um,um")


def test_a_trace_that_holds_more_than_it_declares(read):
    assert codes(read(lines(["Points: 58", NAMES, *profile_rows()]))[0]) == {"count-mismatch"}


@pytest.mark.parametrize("line", ["# Channel: Intensity", '"Laser intensity"'])
def test_a_matrix_of_intensities(read, line):
    with pytest.raises(UnsupportedContent, match="not heights"):
        read(lines(["# dx = 2 um", line, *Z]))


@pytest.mark.parametrize("names", ["Distance (m),Depth (um)", "Distance (mm),Wear (um)"])
def test_a_wear_curve_is_no_trace(read, names):
    with pytest.raises(UnknownFormat):
        read(lines([names, *zip(X, LINE, strict=True)]))

import numpy as np
import pytest

from importers.errors import CorruptFile, UnknownFormat, UnsupportedContent
from tests.importers.files import LINE, Z, lines, profile_rows, workbook, xyz_rows
from tests.importers.samples import codes


def test_bare_columns_are_taken_as_mm_and_um_with_a_finding(read):
    (assumed,) = read(lines(profile_rows()))
    (typed,) = read(lines(profile_rows()), units="in,uin")
    assert (assumed.dx, codes(assumed)) == (2, {"units-assumed"})
    assert (typed.dx, codes(typed)) == (50.8, set())
    np.testing.assert_allclose(typed.z, LINE * 0.0254)


def test_a_stated_unit_wins_over_a_typed_one_with_a_finding(read):
    (profile,) = read(lines(["x_in,z_µin", *profile_rows()]), units="mm,um")
    assert (profile.dx, codes(profile)) == (50.8, {"units-mismatch"})


def test_bare_metres_are_not_taken_for_millimetres(read):
    (surface,) = read(lines((2e-6 * i, 5e-6 * j, Z[j, i] / 1e6) for j, i in np.ndindex(Z.shape)))
    assert (surface.dx, codes(surface)) == (2, {"units-assumed"})
    np.testing.assert_allclose(surface.z, Z)


def test_positions_that_are_unlikely_in_mm_need_their_unit(read):
    content = lines((i * 5, z) for i, z in enumerate(LINE))
    with pytest.raises(UnknownFormat, match="--units"):
        read(content)
    assert read(content, units="um,um")[0].dx == 5


def test_x_that_starts_at_one_pitch(read):
    (profile,) = read(lines((f"{0.0005 * (i + 1):.4f}", z) for i, z in enumerate(LINE)))
    assert (profile.dx, profile.x0, profile.z.size) == (0.5, 0.5, 60)


def test_x_rounded_more_coarsely_than_the_pitch(read):
    (profile,) = read(lines((f"{0.0005 * i:.3f}", z) for i, z in enumerate(np.tile(LINE, 10)[:-3])))
    assert profile.dx == pytest.approx(0.5, rel=1e-9)
    assert profile.z.size == 597


def test_a_trace_measured_backwards_with_rows_left_out(read):
    rows = profile_rows()
    (profile,) = read(lines((rows[:20] + rows[23:])[::-1]))
    np.testing.assert_array_equal(profile.z, np.where(np.isin(np.arange(60), (20, 21, 22)), np.nan, LINE))


def test_truly_uneven_positions_are_resampled_with_a_warning(read):
    x = np.linspace(1, 2, 80) ** 2
    (profile,) = read(lines(zip(x, 3 * x, strict=True)), units="um,um")
    np.testing.assert_allclose(profile.z, 3 * (profile.x0 + profile.dx * np.arange(profile.z.size)))
    assert "uneven-spacing" in codes(profile)


@pytest.mark.parametrize(
    "word", ["Bad", "BAD", "inf", "-Infinity", "NaN", "1.#QNAN", "***", "", "Fehler", "-9999", "3e38"]
)
@pytest.mark.parametrize("at", [0, 33])
def test_words_for_missing_points(read, word, at):
    rows = xyz_rows()
    rows[at] = (*rows[at][:2], word)
    np.testing.assert_array_equal(read(lines(rows))[0].z.ravel(), np.where(np.arange(60) == at, np.nan, LINE))


ORDERS = {
    "y fastest": np.arange(60).reshape(6, 10).T.ravel(),
    "backwards": np.arange(60)[::-1],
    "to and fro": np.concatenate([row[:: (-1) ** j] for j, row in enumerate(np.arange(60).reshape(6, 10))]),
    "shuffled": np.random.default_rng(0).permutation(60),
    "as usual": np.arange(60),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("scatter", [0, 0.02, 0.15])
def test_xyz_in_any_order_and_slightly_scattered(read, order, scatter):
    points = np.array(xyz_rows(), float)
    points[:, :2] += np.random.default_rng(1).uniform(-scatter, scatter, (60, 2)) * (0.002, 0.005)
    (surface,) = read(lines(points[ORDERS[order]]))
    np.testing.assert_array_equal(surface.z, Z)
    assert (surface.dx, surface.dy) == pytest.approx((2, 5), rel=1e-9 + scatter / 8)


def test_xyz_without_the_rows_of_missing_points(read):
    rows = xyz_rows()
    absent = [0, 13, 14, *range(30, 40)]
    (surface,) = read(lines(row for i, row in enumerate(rows) if i not in absent))
    assert np.flatnonzero(np.isnan(surface.z)).tolist() == absent
    (surface,) = read(lines([*rows[:-1], ("NaN",) * 3]))
    assert np.flatnonzero(np.isnan(surface.z)).tolist() == [59]


def test_xyz_that_ends_within_its_last_line_is_refused(read):
    with pytest.raises(CorruptFile, match="cut short"):
        read(lines(xyz_rows()[:-4]))


@pytest.mark.parametrize("size", [2, 3])
def test_a_small_xyz_file_is_not_taken_for_a_matrix(read, size):
    np.testing.assert_array_equal(read(lines(xyz_rows(Z[:size, :size])), units="mm,um")[0].z, Z[:size, :size])


def test_a_narrow_matrix_is_not_taken_for_xyz(read):
    np.testing.assert_array_equal(read(lines(Z[:, :3]), units="2um,um")[0].z, Z[:, :3])


def test_an_intensity_column_is_not_taken_for_heights(read):
    (surface,) = read(lines(["x,y,Intensity,Height", *((x, y, 77, z) for x, y, z in xyz_rows())]))
    np.testing.assert_array_equal(surface.z, Z)
    for names in ("x,y,Intensity", "x (mm),y (mm),z (%)"):
        with pytest.raises(UnsupportedContent, match=r"not (a )?height"):
            read(lines([names, *xyz_rows()]), units="mm,um")


def test_a_cloud_of_points_is_refused_with_the_reason(read):
    with pytest.raises(UnsupportedContent, match="rectangular grid"):
        read(lines(["x,y,z", *np.random.default_rng(0).random((300, 3))]))


@pytest.mark.parametrize("corner", ["", "y\\x", "0"])
def test_a_matrix_with_its_positions(read, corner):
    rows = [(corner, *(2 * np.arange(10))), *((5 * j, *row) for j, row in enumerate(Z))]
    (surface,) = read(lines(rows), units="um,um")
    assert (surface.dx, surface.dy) == (2, 5)
    np.testing.assert_array_equal(surface.z, Z)


def test_a_matrix_whose_header_gives_its_size(read):
    (surface,) = read(lines(["# Width: 20 µm", "# Height: 0.03 mm", "# Value units: m", *(Z / 1e6)], "\t"))
    assert (surface.dx, surface.dy, [finding.severity for finding in surface.findings]) == (2, 5, ["info"])
    np.testing.assert_allclose(surface.z, Z)


@pytest.mark.parametrize("content", [lines(np.tile(Z, (2, 1))), lines(map(str, np.tile(LINE, 2))).replace(".", ",")])
def test_heights_without_positions_need_a_spacing(read, content):
    with pytest.raises(UnsupportedContent, match="give their spacing"):
        read(content)
    (scan,) = read(content, units="0.5um,nm")
    assert (scan.dx, codes(scan)) == (0.5, set())
    np.testing.assert_allclose(scan.z.ravel(), np.tile(LINE, 2) / 1000)
    assert codes(read(content, units="um,um")[0]) == {"spacing-assumed"}


def test_a_point_list_with_its_count_first(read):
    values = list(map(str, LINE))
    np.testing.assert_array_equal(read(lines(["60", *values]), units="0.5um,um")[0].z, LINE)
    with pytest.raises(CorruptFile, match="declares 60 points but holds 50"):
        read(lines(["60", *values[:50]]), units="0.5um,um")


def test_several_traces_side_by_side_one_below_another_or_on_sheets(read):
    named = [("x (mm)", "z (um)"), *profile_rows()]
    side_by_side = lines(["x (mm),Profile 1 (um),Profile 2 (um)", *((x, z, z) for x, z in profile_rows())])
    for content in (side_by_side, lines(named * 2), workbook(A=named, B=named)):
        np.testing.assert_array_equal([profile.z for profile in read(content)], [LINE, LINE])


def test_rows_interrupted_by_other_text_are_refused(read):
    rows = profile_rows()
    with pytest.raises(CorruptFile, match="interrupted near line 31"):
        read(lines([*rows[:30], "stylus lifted", *rows[30:]]))


def test_commas_for_both_columns_and_decimals_are_refused(read):
    for names in ("", "x,z\n", "Time,COF\n"):
        with pytest.raises(CorruptFile, match="both its columns and its decimals"):
            read(names + lines(profile_rows()).replace(".", ","), units="mm,um")


def test_a_title_with_as_many_parts_as_there_are_columns(read):
    np.testing.assert_array_equal(read("Disc 4, left side\n\n" + lines(profile_rows()))[0].z, LINE)


def test_a_matrix_with_a_short_row_is_refused(read):
    with pytest.raises(CorruptFile, match="line 6 is cut short"):
        read(lines([*Z[:-1], Z[-1, :5]], " "), units="1um,um")


@pytest.mark.parametrize("header", ["Number of points: 60", "60"])
def test_a_trace_with_fewer_rows_than_its_header_declares(read, header):
    assert read(lines([header, *profile_rows()]))[0].z.size == 60
    with pytest.raises(CorruptFile, match="declares 60 points but holds 50"):
        read(lines([header, *profile_rows()[:50]]))

"""Simulated files with the habits that Gwyddion, Keyence, Zygo, Micromap and spreadsheets were seen to have."""

import numpy as np
import pytest

from importers.errors import CorruptFile, UnknownFormat, UnsupportedContent
from tests.importers.files import Z, lines, sdf_text, zygo
from tests.importers.samples import codes

MAP = np.random.default_rng(4).normal(0, 1, (12, 16)).round(3)
SIZE = ["# Width: 32.0 µm", "# Height: 24.0 µm", "# Value units: µm"]
ENGLISH = ("XY Calibration", "Output image data", "Height", "Horizontal", "Vertical", "Unit")
GERMAN = ("XY-Justierung", "Bilddatenausg.", "Höhe", "Horizont.", "Vertikal", "Einheit")
CHINESE = ("XY校准", "输出图像数据", "高度", "水平", "垂直", "单位")


def keyence(z=MAP, words=ENGLISH, cell=lambda value: "" if np.isnan(value) else f"{value:.3f}"):
    pitch, output, channel, across, down, unit = words
    head = [
        ("Data type", "ImageDataCsv"),
        (pitch, 2000, "nm"),
        (output, channel),
        (across, 16),
        (down, 12),
        (unit, "μm"),
    ]
    return lines([f'"{text}"' for text in row] for row in [*head, (), (channel,), *(map(cell, row) for row in z)])


def test_an_sdf_file_without_its_closing_star_is_whole_if_its_count_is(read):
    unclosed = sdf_text().rpartition("*\nLot")[0]
    np.testing.assert_allclose(read(unclosed)[0].z, Z)
    for cut in (unclosed[:-2], unclosed[:-1].rpartition("\n")[0] + "\n"):
        with pytest.raises(CorruptFile, match="cut short"):
            read(cut)


def test_a_micromap_has_its_spacing_in_the_trailer_and_comments_among_its_points(read):
    trailer = "OBJECTIVEMAG 0.1\nTUBEMAG = 2\nCAMERAXPIXEL 7\nCAMERAYPIXEL 8"
    content = sdf_text().replace("simulated", "Micromap").replace("Lot = 7", trailer).replace("*\n", "*\n; row 1\n", 1)
    (surface,) = read(content)
    np.testing.assert_allclose(surface.z, Z)
    assert (surface.dx, surface.dy, surface.findings) == (1.4, 1.6, ())


@pytest.mark.parametrize("is_closed", [True, False])
def test_zygo_xyz_that_lists_only_its_measured_points(read, is_closed):
    kept = [line for line in zygo("XYZ").splitlines() if "No Data" not in line and not line.startswith("7 ", 0, 2)]
    kept.insert(3, "7 3 10 6")
    (surface,) = read(lines(kept if is_closed else kept[:-1]))
    expected = Z.copy()
    expected[0, 2] = expected[:, 0] = np.nan
    np.testing.assert_allclose(surface.z, expected)
    assert codes(surface) == {"points-omitted"}
    with pytest.raises(CorruptFile, match="cut short"):
        read(lines(kept[:-20]))


@pytest.mark.parametrize(("words", "encoding"), [(ENGLISH, "utf-8"), (GERMAN, "utf-8"), (CHINESE, "gb18030")])
def test_keyence_in_any_language_with_empty_cells_all_round(read, words, encoding):
    y, x = np.indices(MAP.shape)
    z = np.where(np.hypot(y - 5.5, x - 9 + y / 2) < 4, MAP, np.nan)
    (surface,) = read((keyence(z, words).replace('""\n""', '""\n \n""', 3) + "End\n").encode(encoding))
    np.testing.assert_allclose(surface.z, z)
    assert (surface.dx, surface.dy, surface.findings) == (2, 2, ())
    with pytest.raises(CorruptFile, match="cut short"):
        read(keyence(MAP[:-1], words))


@pytest.mark.parametrize("mark", ["NaN", "#N/A"])
def test_keyence_with_empty_cells_and_marks_too(read, mark):
    z = np.pad(MAP[1:-1, 1:-1], 1, constant_values=np.nan)
    z[2, 2] = 777
    (surface,) = read(keyence(z).replace("777.000", mark))
    np.testing.assert_allclose(surface.z, np.where(z == 777, np.nan, z))


def test_keyence_intensity_in_german_is_no_height(read):
    with pytest.raises(UnsupportedContent, match="not heights"):
        read(keyence().replace("Output image data", "Bilddatenausg.").replace("Height", "Laserintensität"))


@pytest.mark.parametrize(
    "cell",
    [
        lambda value: f"({-value:.3f})" if value < 0 else f"{value:.3f}",
        lambda value: f"{-value:.3f}-" if value < 0 else f"{value:.3f}",
        lambda value: f"{value:.3f}".translate({ord(sign): ord(sign) + 0xFEE0 for sign in "0123456789.-"}),
    ],
)
def test_accountants_signs_and_full_width_digits(read, cell):
    (surface,) = read('"Name","試料１"\n' + keyence(cell=cell))
    np.testing.assert_allclose(surface.z, MAP)
    assert surface.name == "試料１"


def test_a_blank_row_or_a_remark_changes_nothing_where_the_header_vouches_for_the_rows(read):
    remarked = [*SIZE, *((*row, "checked") for row in MAP)]
    for content in (lines([*SIZE, *MAP[:5], " ", *MAP[5:]]), lines(remarked), keyence().replace('"\n"-', '"\n\n"-', 1)):
        (surface,) = read(content)
        np.testing.assert_allclose(surface.z, MAP)
        assert (surface.dy, surface.findings) == (2, ())
    assert "rows-skipped" in codes(read(lines([*SIZE, *MAP[:5], " ", *MAP[6:]]))[0])


def test_a_size_printed_with_few_digits_is_no_sign_of_lost_rows(read):
    assert read(lines(["# Width: 1.7 µm", "# Height: 1.3 µm", SIZE[2], *MAP / 100]))[0].findings == ()


def test_a_phase_in_a_unit_of_length_is_a_height(read):
    np.testing.assert_allclose(read(lines(["# Channel: Phase", *SIZE, *MAP]))[0].z, MAP)
    with pytest.raises(UnsupportedContent, match="not heights"):
        read(lines(["# Channel: Phase", *SIZE[:2], "# Value units: deg", *MAP]))


def test_a_single_zero_far_from_all_heights_is_a_lost_signal(read):
    z = MAP + 270
    z[3, 4] = 0
    assert np.flatnonzero(np.isnan(read(lines([*SIZE, *z]))[0].z)).tolist() == [52]
    assert not np.isnan(read(lines([*SIZE, *MAP - MAP.min()]))[0].z).any()


def test_thousands_of_columns_of_text_are_refused_before_they_are_parsed(read):
    with pytest.raises(UnknownFormat, match="2,000 of its columns hold text"):
        read(("1.5,a:1," * 2000 + "\n") * 4)


def test_a_map_listed_in_one_column_is_never_a_trace(read):
    head = [f'"\\{line}"' for line in ("*File list", "Scan Size: 32000 nm", "Samps/line: 16", "Lines: 12")]
    head += ['"\\Aspect Ratio: 4:3"', '"\\*File list end"']
    alone = lines([*head, "Height_Sensor(nm)", *MAP.reshape(-1, 1) * 1000], "  ")
    beside = lines([*head, "Height_Sensor(nm)  Phase(°)", *((1000 * z, z * z) for z in MAP.flat)], "  ")
    for content in (alone, beside):
        (surface,) = read(content)
        np.testing.assert_allclose(surface.z, MAP)
        assert (surface.dx, surface.dy, surface.findings) == (2, 2, ())
    for rows in (MAP.reshape(-1, 1), MAP.reshape(1, -1)):
        with pytest.raises(UnsupportedContent, match="size of a map"):
            read(lines([*SIZE, *rows]))


def test_typed_units_never_make_heights_of_a_colour_silently(read):
    rows = [(2 * x, 2 * y, 100 + x, MAP[y, x]) for y, x in np.ndindex(MAP.shape)]
    assert codes(read(lines(["X,Y,R,Film", *rows]), units="um,um")[0]) == {"channels-skipped"}
    (surface,) = read(lines(["X,Y,R,Film [um]", *rows]), units="um,um")
    np.testing.assert_allclose(surface.z, MAP)
    assert surface.findings == ()

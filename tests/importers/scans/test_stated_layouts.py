"""Text that says what it holds: makers' exports, units and pitches in headers, flags and marks."""

import numpy as np
import pytest

from importers.errors import CorruptFile, UnknownFormat, UnsupportedContent
from tests.importers.files import LINE, Z, kla, lines, profile_rows, sdf_text, wyko, zygo
from tests.importers.samples import codes

WITH_A_HOLE = np.where(np.arange(60).reshape(Z.shape) == 2, np.nan, Z)


@pytest.mark.parametrize("kind", ["ASCII", "XYZ"])
def test_zygo(read, kind):
    (surface,) = read(zygo(kind))
    np.testing.assert_allclose(surface.z, WITH_A_HOLE)
    assert (surface.dx, surface.dy, surface.findings) == (2, 2, ())
    assert codes(read(zygo(kind), units="3um,um")[0]) == {"units-mismatch"}
    with pytest.raises(CorruptFile, match="cut short"):
        read(zygo(kind)[:-60])


def test_zygo_without_a_lateral_calibration_asks_for_the_spacing_alone(read):
    for options in ({}, {"units": "mm,um"}):
        with pytest.raises(UnsupportedContent, match="Give their spacing"):
            read(zygo(pitch=0), **options)
    (surface,) = read(zygo(pitch=0), units="3um,um")
    np.testing.assert_allclose(surface.z, WITH_A_HOLE)
    assert (surface.dx, surface.findings) == (3, ())


@pytest.mark.parametrize("layout", [0, 1, 2])
@pytest.mark.parametrize("in_nm", [0, 1])
@pytest.mark.parametrize(("separator", "bad"), [("\t", "Bad"), (",", ""), (" ", "BAD")])
def test_wyko(read, layout, in_nm, separator, bad):
    (surface,) = read(wyko(layout, in_nm, separator).replace("Bad", bad))
    np.testing.assert_allclose(surface.z, WITH_A_HOLE)
    assert (surface.dx, surface.dy, surface.findings) == (2, 5, ())


def test_kla_gives_its_trace_once_and_its_map(read):
    (profile,), (surface,) = read(kla()).without_versions(), read(kla(is_map=True))
    assert [(each.name, each.stated.filtered) for each in read(kla())[1:]] == [("RawLevel", False), ("Rough", True)]
    np.testing.assert_allclose(profile.z, LINE)
    np.testing.assert_allclose(surface.z, Z)
    assert (profile.name, profile.dx, surface.dx, surface.dy) == ("Raw", 2, 2, 5)


def test_makers_text_as_people_save_it_again(read):
    *head, names = kla().split("\n")[:5]
    turned = ["\t".join(line.split("\t")[::-1]) for line in [names, *kla().splitlines()[5:]]]
    for content in (lines([*head, *turned]), kla().replace("\t", "  "), kla().replace("\t", ";").replace(".", ",")):
        np.testing.assert_allclose(read(content)[0].z, LINE)
    quoted = lines('"' + line.replace("\t", '","') + '"' for line in wyko().splitlines())
    for content in (quoted, wyko().replace("\nPixel", "\n  \nPixel"), "Disc 4\n" + wyko(), "Disc 4\n" + zygo("XYZ")):
        np.testing.assert_allclose(read(content)[0].z, WITH_A_HOLE)


NANOMETRES = (Z * 1000).round()
HEADERS = [
    "# Breite: 20,00 µm\n# Höhe: 30,00 µm\n# Einheiten: nm",
    "# Ширина: 20 мкм\n# Высота: 30 мкм\n# Единицы измерения: нм",
    "# 幅： 20 µm\n# 高さ： 30 µm\n# 値の単位： nm",
    "# Šířka: 20 µm\n# Výška: 30 µm\n# Jednotky hodnot: nm",
    "# Larghezza: 20 µm\n# Altezza: 30 µm\n# unità valore: nm",
    "# x-pixels = 10\n# y-pixels = 6\n# x-length = 20000\n# y-length = 30000\n# Bit2nm = 1.0",
    "# x-pixels = 10\n# y-pixels = 6\n# x-length = 20\n# y-length = 30\n# x-unit = um\n# y-unit = um\n# z-unit = nm",
    "NX = 10\nNY = 6\nScale X = 2.0\nScale Y = 5.0\nUnit X = um\nUnit Data = nm",
    "X Resolution: 2 um/pixel\nY Resolution: 5 um/pixel\nHeights are in nm",
    "Pixel width [mm]: 0.002\nPixel height [mm]: 0.005\n\\Exported image units: nm",
    "dx = 2 um\ndy = 5 um\ndata unit=rad\nheight conversion factor (-> m)=1e-009",
    "dx = 2 um\ndy = 5 um\nComment: z (nm), levelled",
]


@pytest.mark.parametrize("header", HEADERS)
def test_a_matrix_under_a_header_that_states_its_scale(read, header):
    content = lines([header, *NANOMETRES], "\t")
    (surface,), (contradicted,) = read(content), read(content, units="0.5um,um")
    np.testing.assert_allclose([surface.z, contradicted.z], [Z, Z])
    # Oblong pixels get a note where only the scan's size says so.
    notes = {finding.code for finding in surface.findings if finding.severity == "info"} & {"header-mismatch"}
    assert (surface.dx, surface.dy, codes(surface)) == (2, 5, notes)
    assert (contradicted.dx, codes(contradicted)) == (2, {"units-mismatch"} | notes)


@pytest.mark.parametrize("width", [1, 4])
def test_a_map_whose_lines_are_wrapped(read, width):
    np.testing.assert_allclose(read(lines([HEADERS[5], *NANOMETRES.reshape(-1, width)], "\t"))[0].z, Z)


@pytest.mark.parametrize(
    "header",
    ["mm", "All values in mm", "Units: x in mm, z in mm", "Einheit: mm", "x [mm] and z [mm] as measured\nRun 4"],
)
def test_a_line_that_states_the_unit_of_two_columns(read, header):
    (profile,) = read(lines([header, "60", *profile_rows()]))
    np.testing.assert_allclose(profile.z, LINE * 1000)
    assert (profile.dx, profile.findings) == (2, ())


@pytest.mark.parametrize(
    "header", ["Operator: M", "Load unit: N", "Measured in m", "Width: 10 mm", "Data type: float", "Made in UK", "A"]
)
def test_other_lines_state_no_unit(read, header):
    (profile,) = read(lines([header, "Run: 4", *profile_rows()]))
    np.testing.assert_allclose(profile.z, LINE)
    assert codes(profile) == {"units-assumed"}


@pytest.mark.parametrize("step", [1, 2, 0.002])
def test_a_stated_pitch_gives_bare_positions_their_unit(read, step):
    (profile,) = read(lines(["Pitch: 2 um", "Z unit: um", *((round(step * i, 3), z) for i, z in enumerate(LINE))]))
    assert (profile.dx, profile.findings) == (2, ())


@pytest.mark.parametrize(("unit", "size"), [("Å", 1e-4), ("A", 1e-4), ("kÅ", 0.1), ("kA", 0.1), ("Angstrom", 1e-4)])
def test_angstroms_are_heights(read, unit, size):
    np.testing.assert_allclose(read(lines([f"Lateral (mm),Height ({unit})", *profile_rows()]))[0].z, LINE * size)


def test_units_at_the_end_of_a_name_and_in_a_nanoscope_header(read):
    np.testing.assert_allclose(read(lines(["Lateral mm,Raw kA", *profile_rows()]))[0].z, LINE / 10)
    header = ["*File list", "Scan Size: 30000 nm", "Samps/line: 10", "Lines: 6", "*File list end"]
    header.append("Exported image units: nm")
    (surface,) = read(lines([*(f"\\{line}" for line in header), *NANOMETRES], "\t"))
    assert (surface.dx, surface.dy, surface.findings) == (3, 5, ())


def test_only_the_height_channels_of_a_file_with_several_are_read(read):
    parts = [("Current", "A"), ("Topo", "nm"), ("Bias", "V")]
    heads = [f"# Channel: {name}\n# Width: 20 µm\n# Height: 30 µm\n# Value units: {unit}" for name, unit in parts]
    (surface,) = read("".join(lines([head, *NANOMETRES], "\t") for head in heads))
    np.testing.assert_allclose(surface.z, Z)
    assert (surface.name, codes(surface)) == ("Topo", {"channels-skipped", "header-mismatch"})


@pytest.mark.parametrize("marks", [(-25400,), (1234.5,), (0,), (-777, 888), (-500, -900)])
def test_any_far_height_that_repeats_exactly_is_a_mark(read, marks):
    z, expected = LINE + 40, LINE + 40
    for number, mark in enumerate(marks):
        z[number::13], expected[number::13] = mark, np.nan
    (profile,) = read(lines(["x [um],z [um]", *enumerate(z)]))
    np.testing.assert_array_equal(profile.z, expected)
    assert codes(profile) == {"placeholder-heights"}


@pytest.mark.parametrize(
    "z",
    [
        np.where(np.arange(60) // 10 == 3, -20.0, 0),
        np.where(np.arange(60) // 10 == 3, LINE - 900, LINE),
        np.where(np.arange(60) == 7, 5000, LINE),
        np.clip(LINE, -2, 2),
    ],
    ids=["an ideal step", "a deep scar", "a spike", "a plateau"],
)
def test_heights_that_are_only_far_or_only_repeated_stay(read, z):
    np.testing.assert_allclose(read(lines(["x [um],z [um]", *enumerate(z)]))[0].z, z)


@pytest.mark.parametrize(("name", "good", "bad"), [("valid", 1, 0), ("Invalid", 0, 1), ("IsValid", "True", "False")])
@pytest.mark.parametrize("units", [None, "mm,um"])
def test_a_column_of_flags_is_honoured(read, name, good, bad, units):
    rows = [(*row, bad if i % 9 == 4 else good) for i, row in enumerate(profile_rows())]
    (profile,) = read(lines([f"X;Y;{name}", *rows], ";"), units=units)
    np.testing.assert_array_equal(profile.z, np.where(np.arange(60) % 9 == 4, np.nan, LINE))


def test_a_mark_that_the_header_names(read):
    z = np.where(np.arange(60) == 5, -1, LINE)
    assert np.flatnonzero(np.isnan(read(lines(["Pitch: 2 um", "NoData value: -1", *map(str, z)]))[0].z)).tolist() == [5]


def test_following_the_advice_of_a_refusal_misreads_nothing_silently(read):
    numbered = lines((i, z, 2 * z) for i, z in enumerate(LINE))
    assert "spacing-assumed" in codes(read(numbered, units="mm,um")[0])
    assert "units-assumed" in codes(read(lines(np.tile(Z, (2, 1)) / 1e6), units="0.5um,um")[0])
    with pytest.raises(UnknownFormat, match="map its columns"):
        read(lines(["Time,Signal 2", *profile_rows()]), units="mm,um")


def test_sound_files_of_unknown_formats_are_not_called_damaged(read):
    binary = lines(f"Setting {i} = {i}" for i in range(500)).encode() + np.random.default_rng(0).bytes(9000)
    ragged = lines(["Acme map", "0 0 320 240", *np.tile(Z, (4, 1))], " ")
    sections = "".join(lines([f"Pass {number}", "of the stylus", *profile_rows()]) for number in range(3))
    for content in (binary, ragged, sections):
        with pytest.raises(UnknownFormat):
            read(content)


def test_a_bcr_map_keeps_the_order_of_its_rows_and_says_so(read):
    (surface,) = read(sdf_text().replace("aISO-1.0", "aBCR - 1.0"))
    np.testing.assert_allclose(surface.z, Z)
    assert codes(surface) == {"row-order-assumed"}

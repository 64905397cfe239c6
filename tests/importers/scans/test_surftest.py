from datetime import datetime

import numpy as np
import pytest

import importers
from importers.errors import CorruptFile, UnsupportedContent
from importers.measurements import StatedSettings
from tests.importers import files
from tests.importers.files import LINE
from tests.importers.samples import codes


def test_a_real_workbook_states_its_settings_and_results(reference):
    (profile,) = importers.read(reference / "surfaces/mitutoyo-xlsx/surftest_with_results.xlsx")
    assert profile.stated == StatedSettings("iso4287", cutoff=2500, s_filter=8, sections=4, filtered=True)
    assert (profile.x0, profile.measured_at, profile.findings) == (1.5, datetime(2023, 6, 20), ())
    known = {value.meaning: value.value for value in profile.reported}
    assert (known["Ra"], known["Rsk"], known["Rku"], known["RSm"]) == (3.308, -0.144, 2.463, 419.9)


def test_a_real_text_file_keeps_error_tokens_and_conditions(reference):
    path = reference / "surfaces/mitutoyo-sj-txt/12A11003.TXT"
    (table,) = importers.read(path)
    assert [(v.value, v.condition) for v in table.reported if v.name == "Rmr(c)"] == [
        (0.075, "P:10,0%"),
        (0.15, "P:15,0%"),
    ]
    assert [(v.value, v.text) for v in table.reported if v.name == "RSm"] == [(None, "Err110")]
    assert codes(table) == {"date-ambiguous"}
    (settled,) = importers.read(path, importers.ReadOptions(date_order="month-first"))
    assert (settled.measured_at, settled.findings) == (datetime(2012, 11, 1, 22, 5, 47), ())


def test_of_two_traces_in_a_legacy_workbook_the_unfiltered_is_read(read):
    (profile,) = read(files.every_format()["xls"][1])
    points = np.arange(50)
    np.testing.assert_allclose(profile.z, np.sin(np.pi * points / 5) + points / 4, atol=1e-6)
    assert not profile.stated.filtered


@pytest.mark.parametrize(("kind", "tilt", "filtered"), [("R", 0, True), ("P", 0, False), ("R", 1, False)])
def test_whether_a_trace_is_filtered(read, kind, tilt, filtered):
    (profile,) = read(files.surftest_workbook(kind, z=LINE + tilt * np.arange(60)))
    assert profile.stated.filtered is filtered


def test_a_workbook_in_inches(read):
    (profile,) = read(files.surftest_workbook(cutoff="0.003in", x_step=1e-4))
    assert (profile.dx, profile.stated.cutoff, codes(profile)) == (2.54, 76.2, {"units-assumed"})
    np.testing.assert_allclose(profile.z, LINE * 0.0254)


def test_a_trace_shorter_than_stated(read):
    assert codes(read(files.surftest_workbook(cutoff="0.8mm"))[0]) == {"header-mismatch"}


def test_a_cell_far_from_all_others_is_refused_before_the_sheet_is_allocated(read):
    sheet = '<worksheet><sheetData><row><c r="A1"/></row><row><c r="XFD1048576"/></row></sheetData></worksheet>'
    with pytest.raises(UnsupportedContent, match="limit"):
        read(files.zipped({"xl/workbook.xml": "<workbook/>", "xl/worksheets/sheet1.xml": sheet}))


@pytest.mark.parametrize("points", [["60", *map(str, LINE)], [f"{0.002 * i:.3f};{z}" for i, z in enumerate(LINE)]])
def test_text_with_points_keeps_unknown_sections(read, points):
    (profile,) = read(files.sj_text("// EvalProfile", *points))
    np.testing.assert_array_equal(profile.z, LINE)
    assert (profile.dx, profile.stated.filtered, profile.header["Future / Option"]) == (2, True, "7")


@pytest.mark.parametrize("end", ["// CalcResult", "Ra;1,"])
def test_text_that_is_cut_short(read, end):
    with pytest.raises(CorruptFile, match="cut short"):
        read(files.sj_text().partition(end)[0] + end)


@pytest.mark.parametrize(
    "resaved",
    [
        lambda text: files.workbook(Sheet=[line.split(";") for line in text.splitlines()]),
        lambda text: text.replace(";", " "),
        lambda text: text.replace("Version;SJ-410;V.1.014\n", ""),
    ],
    ids=["workbook", "blanks", "no version"],
)
def test_sj_results_in_other_forms(read, resaved):
    (table,) = read(resaved(files.sj_text()))
    assert [(value.name, value.value, value.unit) for value in table.reported] == [
        ("Ra", 1.5, "µm"),
        ("RSm", None, "µm"),
    ]
    assert table.stated.cutoff == 80


def test_the_data_sheet_saved_as_text_beside_a_material_ratio_curve_in_heights(read):
    settings = ["CUT 0.08mm", "N 1", "CUV R", "FIL GAUSS", "STD ISO 1997", *[""] * 55]
    curve = [(5 * i, 2 - i / 5) if i < 20 else ("", "") for i in range(60)]
    (profile,) = read(files.lines(("", settings[i], *curve[i], 0.002 * (i + 1), z) for i, z in enumerate(LINE)))
    assert (profile.dx, profile.stated.filtered, profile.stated.cutoff) == (2, True, 80)
    np.testing.assert_allclose(profile.z, LINE)

"""A file in another encoding, separator or letter case gives the same result as a clean one."""

import io
import re

import numpy as np
import pytest

from importers.errors import CorruptFile
from importers.text import decoding
from importers.text import rows as rows_module
from importers.text.decoding import decode, to_utf8
from tests.importers.files import LINE, MU, Z, lines, log_rows, profile_rows, workbook, xyz_rows

TABLES = {
    "profile": ([("Distance", "mm"), ("Height", "µm")], profile_rows(), LINE),
    "map": ([("X", "mm"), ("Y", "mm"), ("Z", "µm")], xyz_rows(), Z),
    "log": ([("Time", "s"), ("µ", "-")], log_rows(), MU),
}


def text(columns, rows, separator=","):
    return lines([[f"{name} [{unit}]" for name, unit in columns], *rows], separator)


def with_commas(rows, quote=""):
    return [[quote + cell.replace(".", ",") + quote for cell in row] for row in rows]


FORMS = {
    "utf-8 mark": lambda c, r: text(c, r).encode("utf-8-sig"),
    "utf-16": lambda c, r: text(c, r, "\t").encode("utf-16"),
    "utf-16 without mark": lambda c, r: text(c, r).encode("utf-16-be"),
    "windows-1252": lambda c, r: ("Prüfung 20 °C\n" + text(c, r)).encode("cp1252"),
    "windows-1251": lambda c, r: ("Образец номер два\n" + text(c, r)).encode("cp1251"),
    "shift-jis": lambda c, r: ("測定データ\n" + text(c, r).replace("µ", "μ")).encode("cp932"),
    "semicolons, decimal comma": lambda c, r: text(c, with_commas(r), ";"),
    "blanks, decimal comma": lambda c, r: text(c, with_commas(r), "   "),
    "quoted decimal commas": lambda c, r: text(c, with_commas(r, '"')),
    "sep=": lambda c, r: "sep=;\n" + text(c, r, ";"),
    "blank after comma": lambda c, r: text(c, r, ", "),
    "cr": lambda c, r: text(c, r).replace("\n", "\r"),
    "mixed line ends": lambda c, r: text(c, r).replace("\n", "\r", 2).replace("\n", "\r\n", 9),
    "no last line end": lambda c, r: text(c, r).rstrip(),
    "titles": lambda c, r: "Test 12, disc 3\nExported: 2026-03-14\n\n" + text(c, r) + "End of data\n",
    "units row": lambda c, r: lines([*zip(*c, strict=True), "", *r]),
    "blank rows": lambda c, r: text(c, [*r[:5], "", " ", ",,", *r[5:], ",,", ""]),
    "separator at the end": lambda c, r: text(c, r).replace("\n", ",\n"),
    "upper case": lambda c, r: text(c, r).upper(),
    "u for µ": lambda c, r: text(c, r).replace("µ", "u"),
    "reversed columns": lambda c, r: text(c[::-1], [row[::-1] for row in r]),
    "column of words": lambda c, r: text([("Operator", ""), *c], [("Max", *row) for row in r]),
    "totals": lambda c, r: text([("Part", ""), *c], [*(("a", *row) for row in r), ("Total", *r[-1])]),
    "workbook": lambda c, r: workbook(Notes=[["hello"]], Data=[*zip(*c, strict=True), *(map(float, row) for row in r)]),
    "workbook of text": lambda c, r: workbook(Data=[*zip(*c, strict=True), *with_commas(r)]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_same_result(read, table, form):
    columns, rows, expected = TABLES[table]
    (found,) = read(FORMS[form](columns, rows))
    np.testing.assert_allclose(found.mu if table == "log" else found.z, expected, atol=1e-12)
    assert found.time[-1] == 19.5 if table == "log" else found.dx == 2
    assert not found.findings or form == "totals"


@pytest.mark.parametrize(
    ("words", "encoding"),
    [("5 µm", "cp1252"), ("Länge in µm²", "cp1252"), ("głębokość", "cp1250"), ("表面粗さ", "cp932"), ("5 μm", "gbk")],
)
def test_short_text_in_a_code_page(words, encoding):
    assert decode(words.encode(encoding)) == words


def test_a_stray_byte_in_utf8_and_a_code_page_that_the_lab_names():
    assert decode("głębokość µm² ".encode() + b"\xe9") == "głębokość µm² é"
    assert decode("Şişe".encode("cp1254"), "cp1254") == "Şişe"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("first", "last", "encoding"),
    [("ę", "głębokość", "cp1250"), ("Ra в µm", "Образец номер два", "cp1251"), ("µ" * 50, "表面粗さ", "utf-8")],
)
def test_one_code_page_serves_the_whole_file_wherever_its_pieces_end(monkeypatch, end, first, last, encoding):
    whole = lines([first, *profile_rows(), "", last])
    for size in range(16, 40):
        monkeypatch.setattr(decoding, "_PIECE", size)
        assert to_utf8(io.BytesIO(whole.replace("\n", end).encode(encoding))).decode() == whole


@pytest.mark.parametrize(("separator", "point", "group"), [("\t", ".", ","), (";", ",", "."), (";", ",", " ")])
def test_thousands_separators(read, separator, point, group):
    marks = str.maketrans({",": group, ".": point})
    rows = [(f"{100 * i:,}".translate(marks), f"{mu:.4f}".translate(marks)) for i, mu in enumerate(MU)]
    assert read(text(TABLES["log"][0], rows, separator))[0].time.tolist() == list(range(0, 4000, 100))


@pytest.mark.parametrize("row", [0, 30])
@pytest.mark.parametrize("cell", ["1.2x4", "1.2.4", "about 3"])
def test_a_damaged_number_is_named_and_not_taken_for_a_missing_point(read, row, cell):
    rows = profile_rows()
    rows[row] = (rows[row][0], cell)
    with pytest.raises(CorruptFile, match=re.escape(f"{cell!r} in line {row + 2}, column 2")):
        read(text(TABLES["profile"][0], rows))


@pytest.mark.parametrize("cut", [2, 7, 9])
@pytest.mark.parametrize("table", TABLES)
def test_text_that_ends_within_a_row_is_refused(read, table, cut):
    with pytest.raises(CorruptFile, match="cut short"):
        read(text(*TABLES[table][:2])[:-cut])


def test_a_last_number_is_seen_to_be_cut_although_no_other_ends_in_zero(read):
    with pytest.raises(CorruptFile, match="cut short"):
        read(text(TABLES["profile"][0], [(i / 500, f"0.{10 * i + 5:03d}") for i in range(60)])[:-2])


def test_two_rows_run_together(read):
    with pytest.raises(CorruptFile, match="line 42 does not have the 2 cells"):
        read(text(*TABLES["profile"][:2]).replace("\n0.082", ",0.082"))


def test_a_large_file_stays_on_the_fast_path(read, monkeypatch):
    """Cell by cell, a large file takes minutes. Only the piece in which a word first occurs may go that way."""
    slow_cells = []
    one_cell = rows_module._Parser._cell
    monkeypatch.setattr(rows_module._Parser, "_cell", lambda *given: slow_cells.append(1) or one_cell(*given))
    z = np.random.default_rng(5).normal(0, 9, 100_000).round(4)
    rows = [(f"{i / 2}".replace(".", ","), "Bad" if i % 50 == 9 else f"{h}".replace(".", ",")) for i, h in enumerate(z)]
    z[9::50] = np.nan
    np.testing.assert_allclose(read(lines(rows, ";"), units="um,um")[0].z, z, atol=1e-12)
    assert len(slow_cells) < 6000


def test_a_matrix_whose_first_gap_comes_late_stays_on_the_fast_path(read, monkeypatch):
    monkeypatch.setattr(rows_module._Parser, "_cell", lambda *_: pytest.fail("a cell was parsed on its own"))
    z = np.random.default_rng(6).normal(0, 9, (60, 300)).round(4)
    z[50, 3:] = np.nan
    np.testing.assert_allclose(read(lines(z).replace("nan", "Bad"), units="1um,um")[0].z, z, atol=1e-12)

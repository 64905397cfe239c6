import zipfile
from datetime import date, time

import pytest
from openpyxl import Workbook

from importers.errors import LabsysError
from labsys.sheet.plan import Choice, read_plan, read_worksheets
from labsys.sheet.plan.headings import column_for
from labsys.sheet.plan.names import likeness
from labsys.sheet.salvage import nested, salvage
from labsys.sheet.shared import purpose_of
from labsys.sheet.values import sheet_values


def plan_of(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "plan").write_bytes(text.encode(encoding))
    return read_plan(read_worksheets(tmp_path / "plan"), **options)


def workbook(path, merged=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return read_plan(read_worksheets(path))


def values(row):
    table = nested(row.values) | ({"checkpoints": [row.checkpoint]} if row.checkpoint else {})
    content = salvage(table, "")
    assert not content.mistakes
    return {each.key: each.value for each in sheet_values(content.sheet)}


USUAL = {
    "specimen.material": "CuSn8",
    "counterbody.shape": "ball",
    "counterbody.diameter": 6000,
    "test.load": 2.5,
    "test.speed": 0.1,
    "test.track_radius": 15000,
}


@pytest.mark.parametrize(
    "headings",
    [
        "Sample;Material;Ball [mm];Load [N];Speed [m/s];Radius [mm]",
        "specimen_id;disc_material;ball_diameter_mm;normal_load_N;sliding_speed_m_s;track_radius_mm",
        "Proben-Nr.;Werkstoff;Kugeldurchmesser in mm;Prüfkraft in N;Gleitgeschwindigkeit in m/s;Spurradius in mm",
        "Pruefling;Probenwerkstoff;Kugel-Ø / mm;Normalkraft Fn / N;v / m/s;Reibradius / mm",
        "N° échantillon;Matériau;Diamètre de la bille (mm);Charge normale (N);Vitesse (m/s);Rayon de la piste (mm)",
        "Muestra;Material;Diámetro de bola, mm;Carga aplicada, N;Velocidad de deslizamiento, m/s;Radio, mm",
        "Provino;Materiale;Diametro sfera [mm];Carico [N];Velocità [m/s];Raggio traccia [mm]",
        "Amostra;Material;Diâmetro da esfera (mm);Força normal (N);Velocidade (m/s);Raio (mm)",
        "Proefstuk;Materiaal;Kogeldiameter (mm);Belasting (N);Glijsnelheid (m/s);Straal (mm)",
        "Nr próbki;Materiał;Średnica kulki [mm];Obciążenie [N];Prędkość [m/s];Promień [mm]",
        "Paraugs;Materiāls;Lodītes diametrs, mm;Slodze, N;Ātrums, m/s;Rādiuss, mm",
        "Näyte;Material;Ball (mm);Kuorma (N);Nopeus (m/s);Radius (mm)",
    ],
)
def test_headings_in_many_languages_and_styles(tmp_path, headings):
    plan = plan_of(tmp_path, f"Plan 2024\n\n{headings}\nB17;CuSn8;6;2,5;0,1;15\nB18;CuSn8;6;5;0,1;15\n", "utf-16")
    assert [row.name for row in plan.rows] == ["B17", "B18"]
    assert values(plan.rows[0]) == USUAL


@pytest.mark.parametrize(
    "heading",
    ["Friction force [N]", "Reibkraft [N]", "Max. load [N]", "Scan speed [m/s]", "Tip radius [µm]", "Disc radius [mm]"],
)
def test_a_heading_that_only_resembles_a_condition_is_left_alone(heading):
    assert not column_for(heading).key


def test_words_with_two_meanings_are_settled_by_their_neighbours(tmp_path):
    text = "Probe;Charge;Last [N];Time;No. of cycles;Kugel [mm];Contact pressure [GPa]\nA1;24-117;5;14:30;1000;6;1,2"
    (row,) = plan_of(tmp_path, text).rows
    assert (row.doubts, row.values["test.load"], row.values["test.total_distance"]) == ({}, "5 N", "1000 cycles")
    assert "test.pressure" not in row.values


def test_units_in_cells_and_below_the_headings_and_marks_for_no_value(tmp_path):
    text = (
        'ID,Load,Speed,Track diameter,Stroke,Ball,Temp.\n,N,mm/s,mm,mm,,°C\nA1,500 g,100,"30,0",-,100Cr6 Ø6 mm,23 ± 2\n'
    )
    first, second = plan_of(tmp_path, text + "A2,ditto,n/a,0,5,52100,RT\n").rows
    assert values(first) == pytest.approx(
        {"test.load": 4.903325, "test.speed": 0.1, "test.track_radius": 15000, "environment.temperature": 23}
        | {"counterbody.shape": "ball", "counterbody.diameter": 6000, "counterbody.material": "100Cr6"}
    )
    assert values(second) == pytest.approx(
        {"test.load": 4.903325, "test.stroke": 5000, "counterbody.shape": "ball", "counterbody.material": "52100"}
    )


def test_a_column_without_a_unit_is_asked_about_and_one_choice_settles_it(tmp_path):
    text = "Sample,Material,Load,Weight on arm\nA1,Bronze,5,200\n"
    assert plan_of(tmp_path, text).rows[0].doubts == {"test.load": "column “Load”: it has no unit"}
    chosen = plan_of(tmp_path, text, choices={"Load": Choice(""), "Weight on arm": Choice("test.load", "g")})
    assert values(chosen.rows[0])["test.load"] == pytest.approx(1.96133)


@pytest.mark.parametrize(
    ("speed", "load", "expected"), [("0,1", "1,500", 1.5), ("0,1", "1.500", 1500), ("0.1", "1.500", 1.5)]
)
def test_the_other_numbers_settle_a_mark_before_three_digits(tmp_path, speed, load, expected):
    assert values(plan_of(tmp_path, f"Sample;Speed [m/s];Load [N]\nA1;{speed};{load}").rows[0])["test.load"] == expected


def test_a_number_or_a_date_with_two_readings_is_not_guessed(tmp_path):
    row = plan_of(tmp_path, "Sample;Material;Load [N];Date\nA1;Bronze;1,500;03/04/2024").rows[0]
    assert set(row.doubts) == {"test.load", "tested"}
    rows = plan_of(tmp_path, "Sample;Material;Date\nA1;Bronze;03/04/2024\nA2;Bronze;25/04/2024").rows
    assert rows[0].values["tested"] == "2024-04-03"


def test_a_workbook_with_titles_groups_merged_cells_and_several_sheets(tmp_path):
    first = [
        ["Wear tests"],
        ["Customer:", "Example Ltd", None, "Speed [m/s]", 0.1],
        ["No.", "Sample", "Ball", None, "Conditions", None],
        [None, None, "Material", "Diameter [mm]", "Load [N]", "Date"],
        [1, "B17", "Al2O3", 6, 1.125, date(2024, 3, 4)],
        [2, "B18", None, None, None, None],
    ]
    second = [["Sample", "S4", "S5"], ["Load [N]", 5, 10], ["Stroke [mm]", 5, 5], ["Duration", time(2), time(0, 30)]]
    merged = ["A1:F1", "A3:A4", "B3:B4", "C3:D3", "E3:F3", "C5:C6", "D5:D6"]
    plan = workbook(tmp_path / "plan.xlsx", merged, discs=first, flats=second, notes=[["Ask before use"]])
    rows = {row.name: row for row in plan.rows}
    common = {"customer": "Example Ltd", "test.speed": 0.1, "counterbody.shape": "ball"}
    common |= {"counterbody.material": "Al2O3", "counterbody.diameter": 6000}
    assert list(rows) == ["B17", "B18", "S4", "S5"]
    assert values(rows["B17"]) == common | {"test.load": 1.125, "tested": "2024-03-04"}
    assert values(rows["B18"]) == common  # A blank cell that is not merged says nothing.
    assert rows["S5"].values == {"test.load": "10 N", "test.stroke": "5 mm", "test.total_distance": "1800 s"}


def test_a_second_table_on_one_sheet_has_its_own_columns(tmp_path):
    text = "Sample,Load [N],Radius [mm]\nA1,5,15\n\nFlats\nSample,Stroke [mm],Load [N]\nA2,4,10\n"
    assert values(plan_of(tmp_path, text).rows[1]) == {"test.stroke": 4000, "test.load": 10}


def test_weighings_and_scars_become_checkpoints(tmp_path):
    text = "Probe;Weg [m];Masse vorher [g];Masse nachher [g];Kugelkalotte 1 [mm];Kugelkalotte 2 [mm]\n"
    first, second = plan_of(tmp_path, text + "P1;500;12,3456;12,3444;0,21;0,23\n;1000;12,3456;12,3431;;\n").rows
    assert values(first) == pytest.approx(
        {"checkpoints.1.distance": 500, "checkpoints.1.mass_loss.1": 0.0012}
        | {"checkpoints.1.ball_scar.1": 210, "checkpoints.1.ball_scar.2": 230}
    )
    assert (second.name, values(second)["checkpoints.1.mass_loss.1"]) == ("P1", pytest.approx(0.0025))


@pytest.mark.parametrize(
    ("planned", "sample", "alike"),
    [
        *(("B17", name, 2) for name in ("b-17", "B 017", "B_17")),
        *(("Probe 3", name, 1) for name in ("3", "Sample no. 03", "Probe 3 (bearings)")),
        *(
            (one, other, 0)
            for one, other in (("B17", "B71"), ("1-1", "11"), ("B17", "B17a"), ("D3", "3"), ("2.5", "25"))
        ),
    ],
)
def test_names_may_be_spelt_differently_but_digits_may_not(planned, sample, alike):
    assert likeness(planned, sample) == alike


@pytest.mark.parametrize(
    ("name", "text", "purpose"),
    [
        ("a/Defaults.toml", "", "defaults"),
        ("overview.csv", "Sample,Material,Load [N]\nA1,Bronze,5\n", "plan"),
        ("Versuchsplan.csv", "Kuka;Mika\nA1;x\n", "plan"),
        (
            "log.csv",
            "Sample,Time [s],Load [N],Speed [m/s],COF\n" + "".join(f"{n},{n},5,0.1,0.3\n" for n in range(50)),
            None,
        ),
        (
            "a.csv",
            "Sample,Load [N],Speed [m/s]\nA1,5,0.1\nTime [s],COF\n" + "".join(f"{n},0.3\n" for n in range(50)),
            None,
        ),
        ("plan_surface.csv", "x [mm],z [um]\n" + "".join(f"{n / 100},{n % 7}\n" for n in range(99)), None),
        ("essai bille-plan.csv", "Time [s],COF\n", None),
        ("a.csv", "Sample,Load [N],Speed [m/s],Fx\n" + "A1,5,0.1,3\n" * 99, None),
        ("prices.csv", "Name,Price\nA1,5\n", None),
    ],
    ids=lambda value: value if len(str(value)) < 20 else "",
)
def test_a_plan_is_known_by_its_content_and_a_measurement_is_never_one(tmp_path, name, text, purpose):
    (tmp_path / "file").write_text(text)
    assert purpose_of(name, tmp_path / "file") == purpose


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Distance (10^3 m)", "2", {"test.total_distance": 2000}),
        ("Cycles (×10³)", "50", {"test.total_distance": 50_000}),
        ("Cycles x1000", "50", {"test.total_distance": 50_000}),
        ("Zyklen", "1.000.000", {"test.total_distance": 1e6}),
        ("Mass loss (10⁻⁴ g)", "3", {"checkpoints.1.mass_loss.1": 3e-4}),
        ("Mass loss x 10^3 (g)", "3", {}),
        ("Distance (103 m)", "2", {}),
        ("Stroke (± mm)", "2", {"test.stroke": 4000}),
        ("Frequenz f / Hz", "20", {"test.speed": 20}),
        ("Path length (mm);Cycles", "10;1000", {"test.total_distance": 1000}),
        ("Planned distance (m);Actual distance (m)", "1000;640", {"test.total_distance": 640}),
        ("Planned distance (m);Actual distance (m)", "1000;", {"test.total_distance": 1000}),
        ("Sintering (°C);Stirring speed (rpm)", "1200;400", {}),
        ("Wear scar diameter (mm)", "0.4", {"checkpoints.1.ball_scar.1": 400}),
        ("Hardness HV0.3;Density (g/cc)", "100;2.7", {"specimen.hardness": 980.665, "specimen.density": 2.7}),
        ("Pin mass before (g);Pin mass after (g)", "2.5;2.4", {"checkpoints.1.counterbody_mass_loss.1": 0.1}),
    ],
)
def test_a_heading_may_change_what_its_cells_mean(tmp_path, headings, cells, expected):
    (row,) = plan_of(tmp_path, f"Sample;Load [N];{headings}\nA1;5;{cells}").rows
    assert values(row) == pytest.approx({"test.load": 5} | expected)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Mass loss 500 m (mg);Mass loss after 2 h (mg)", "1;3"),
        ("Masse vorher [g];Masse nach 500 m [g];Masse nach 2 h [g]", "5;4,9990;4,9970"),
    ],
)
def test_a_column_for_each_distance_gives_a_checkpoint_for_each(tmp_path, headings, cells):
    rows = plan_of(tmp_path, f"Sample;Load [N];{headings}\nA1;5;{cells}").rows
    assert [row.checkpoint for row in rows[1:]] == [
        {"mass_loss": ["1 mg"], "distance": "500 m"},
        {"mass_loss": ["3 mg"], "distance": "2 h"},
    ]


def test_a_column_that_a_person_chose_as_wear_keeps_the_distance_in_its_heading(tmp_path):
    text, choice = "Sample;Distance (m);Abrieb @ 500 m\nA1;2000;3", Choice("checkpoints.mass_loss", "mg")
    rows = plan_of(tmp_path, text, choices={"Abrieb @ 500 m": choice}).rows
    assert rows[1].checkpoint == {"mass_loss": ["3 mg"], "distance": "500 m"}


PIN = {"specimen.shape": "pin", "specimen.material": "PEEK", "specimen.diameter": 8000, "counterbody.material": "EN31"}


@pytest.mark.parametrize(
    "headings",
    [
        "Pin material;Disc material;Pin diameter (mm);Pin weight loss (mg)",
        "Pin material;Counterface;Pin diameter (mm);Weight loss (mg)",
        "Material;Disc material;Pin diameter (mm);Weight loss (mg)",
    ],
)
def test_a_plan_may_show_that_the_pin_is_the_specimen(tmp_path, headings):
    (row,) = plan_of(tmp_path, f"Sample;{headings}\nA1;PEEK;EN31;8;2").rows
    assert values(row) == PIN | {"checkpoints.1.mass_loss.1": 0.002}


def test_a_mass_that_may_be_the_pins_or_the_discs_is_asked_about(tmp_path):
    text = "Sample;Pin material;Disc material;Weight loss (mg)\nA1;PEEK;EN31;2"
    (row,) = plan_of(tmp_path, text).rows
    assert (row.checkpoint, set(row.doubts)) == ({}, {"checkpoints"})
    choices = {"Pin material": Choice("pin material"), "Disc material": Choice("counterbody.material")}
    (row,) = plan_of(tmp_path, text, choices=choices).rows
    assert (row.values["specimen.shape"], row.checkpoint, row.doubts) == ("pin", {"mass_loss": ["2 mg"]}, {})


def open_document(path, *rows):
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    rest = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:body><table:table table:name="a">{table}{rest}</table:table></office:body>'
        )
    return read_plan(read_worksheets(path))


def test_an_open_document_plan_is_read_with_its_merged_cells(tmp_path):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    number = (
        '<table:table-cell office:value-type="float" office:value="1.125" table:number-{}></table:table-cell>'.format
    )
    rows = [text("Sample") + text("Load [N]"), text("A1") + number('rows-spanned="2"')]
    plan = open_document(tmp_path / "plan.ods", *rows, text("A2") + "<table:covered-table-cell/>")
    assert [(row.name, values(row)) for row in plan.rows] == [(name, {"test.load": 1.125}) for name in ("A1", "A2")]
    with pytest.raises(LabsysError, match="cells in a worksheet"):
        open_document(tmp_path / "plan.ods", number('columns-repeated="999999999"'))

import csv
import io
from datetime import UTC, datetime

import openpyxl
import pytest

from importers.findings import Finding
from labsys.operations.search.names import QueryError
from labsys.operations.search.queries import Query, run_query, search
from storage.results import Result
from tests.storage.search_records import index, measurement, record, result

FORMULA = '=HYPERLINK("x")'


@pytest.fixture
def lab(bench):
    def scan(day, **labels):
        return measurement(Result(), measured_at=datetime.fromisoformat(day), **labels)

    doubt = Result(findings=(Finding("units-assumed", "warning", ""),))
    index(
        bench.context.catalogue,
        record(
            "B-10",
            result(Sa=0.8, life=12.0, specific_wear_rate=2e-5),
            scan("2026-01-01T00:00:00", instrument="SJ-410"),
            sheet={"specimen.material": "CW307G", "test.load": 5.0, "customer": "Spriņģis & Łoś", "simulated": True},
            received_at=datetime(2026, 3, 4, 23, 30, tzinfo=UTC),
        ),
        record(
            "B-2",
            result(Sa=1.7, life=None),
            scan("2025-12-31T23:59:59"),
            measurement(doubt, path="B-2/100%_done.pro"),
            sheet={"specimen.material": "CW456K", "test.load": 10.0, "customer": FORMULA},
        ),
        record("C-1", result(Sa=800.0), sheet={"tested": "2026-01-31", "notes": "x " * 300 + "the end"}),
        record("D-1"),
    )
    return bench.context


def names(lab, *conditions, **options):
    return " ".join(row["sample"] for row in search(lab, conditions, **options))


def test_conditions(lab):
    expected = {
        "Sa < 1 um": "B-10",
        "sa<1000nm": "B-10",
        "Sa ≤ 0,8 µm": "B-10",
        "Sa < 0.8 um": "",
        "Sa > 1.7": "C-1",
        "Sa = 0.8 mm": "C-1",
        "Sa != 0.8 mm": "B-2 B-10",
        "0.8 um < Sa <= 0.8 mm": "B-2 C-1",
        "1 > Sa > 0.001 mm": "B-2 C-1",
        "Sa = 0.001..0.002 mm": "B-2",
        "load between 5 and 10 N": "B-2 B-10",
        "test.load = 0.01 kN": "B-2",
        "life > 700 min": "B-10",
        "life is missing": "B-2 C-1 D-1",
        "life is present": "B-10",
        "specific_wear_rate < 3e-14 m3/(N*m)": "B-10",
        "material = cw307g": "B-10",
        "material == 'CW456K'": "B-2",
        "material != CW307G": "B-2",
        "material = CW": "",
        "material in cw307g, CW456K,PEEK": "B-2 B-10",
        'customer IN "a, b", "Springis & Los"': "B-10",
        "customer = 'a or b = c'": "",
        "measured = 31.12.2025": "B-2",
        "measured = 1.1.2026..31.01.2026": "B-10 C-1",
        "measured < 2026/01": "B-2",
        "customer ~ ringis & los": "B-10",
        "customer !~ spr": "B-2",
        "notes ~ the end": "C-1",
        "notes = " + "x " * 300: "",
        "simulated = yes": "B-10",
        "instrument = sj-410": "B-10",
        "file ~ %": "B-2",
        "finding = units-assumed": "B-2",
        "finding != units-assumed": "B-10 C-1 D-1",
        "measured >= 2026-01-01": "B-10 C-1",
        "measured > 2026-01-01": "C-1",
        "measured <= 2025-12-31": "B-2",
        "measured = 2026-1": "B-10 C-1",
        "measured = 2025..2026-01-01": "B-2 B-10",
        "measured < 2026-01-01 00:01": "B-2 B-10",
        "received = 2026-03-04": "B-10",
        "sample = x' OR '1'='1": "",
        "Sku > 1": "",
        "bulaha.life > 1 h": "",
        "stroke < 5 mm": "",
    }
    assert {condition: names(lab, condition) for condition in expected} == expected
    assert names(lab, "Sa > 0.5 um", "load > 6 N") == "B-2"


def test_free_text(lab):
    expected = {"307": "B-10", "SPRINGIS b-10": "B-10", "b-1": "B-10", "%": "B-2", "cw zz": "", '"end the"': ""}
    assert {text: names(lab, text=text) for text in expected} == expected


def test_order_and_pages(lab):
    assert names(lab) == "B-2 B-10 C-1 D-1"
    assert names(lab, sort="-sample") == "D-1 C-1 B-10 B-2"
    assert names(lab, sort="Sa") == "B-10 B-2 C-1 D-1"
    assert names(lab, sort="-load", limit=3) == names(lab, sort="load desc", limit=3) == "B-2 B-10 C-1"
    page = run_query(lab, Query(limit=2, offset=1, columns=["load"]))
    assert (page.rows, page.more) == ([{"sample": "B-10", "load": 5}, {"sample": "C-1"}], True)


def test_mistakes_are_explained(lab):
    mistakes = {
        "materail = X": "Did you mean material",
        "wear_intensty > 0": "Did you mean wear_intensity",
        "friction < 0.2": "Did you mean mu_steady",
        "material = A or material = B": "each condition by itself",
        "Sa < 1 um and load > 2 N": "each condition by itself",
        "Sa = 1-2 um": "two dots",
        "load in 5, 10": "Give a range",
        "material in ,": "takes 1 to",
        "Sa < 1 kg": "not a unit that converts to µm",
        "Sa < fine": "does not start with a number",
        "Sa": "a name, a comparison and a value",
        "Sa <": "a value must follow",
        "Sa => 1": "not a comparison",
        "Sa = 2..1": "no value lies in this range",
        "1 < Sa > 2": "no value lies in this range",
        "material > 3": "material is text",
        "measured > 01/02/2026": "not a date",
        "measured > 2026-02-30": "not a date",
    }
    for condition, message in mistakes.items():
        with pytest.raises(QueryError, match=message):
            search(lab, [condition])


def test_command(lab, cli, tmp_path):
    folder = ("--lab", lab.layout.root)
    (row,) = cli("query", "Sa < 1 um", "--json", *folder).json
    assert (row["sample"], row["Sa"], row["load"], row["simulated"]) == ("B-10", 0.8, 5, True)
    assert "CW456K" in cli("query", *folder).stdout
    assert {"name": "Sa", "kind": "number", "unit": "µm"} in cli("query", "--names", "--json", *folder).json
    assert "None has a value for hardness" in cli("query", "hardness > 1 GPa", *folder).stdout
    refused = cli("query", "Saa < 1 um", *folder)
    assert refused.status == 1 and "Did you mean Sa" in refused.stderr

    cli("query", "sample = B-2", "--csv", tmp_path / "a.csv", "--xlsx", tmp_path / "a.xlsx", *folder)
    (line,) = csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text("utf-8-sig")))
    assert (line["customer"], line["Sa (µm)"]) == ("'" + FORMULA, "1.7")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]
    assert [cell.data_type for cell in cells if cell.value == FORMULA] == ["s"]


def test_a_data_frame(lab):
    frame = run_query(lab, Query()).to_frame().set_index("sample")
    assert list(frame.index[frame["measured"] >= datetime(2026, 1, 1)]) == ["B-10", "C-1"]
    assert (frame["Sa"].sum(), frame.attrs["units"]["Sa"]) == (802.5, "µm")
    nothing = run_query(lab, Query(["Sa < 0 um", "measured > 2000"])).to_frame()
    assert (len(nothing), nothing["Sa"].dtype, nothing["measured"].dtype.kind) == (0, float, "M")


def test_an_empty_lab_has_no_match(bench):
    assert search(bench.context, ["Sa < 1 um"], text="x", sort="life") == []

import io
from datetime import datetime

import openpyxl
import pytest

import labsys
from tests.reports.records import pages

AREAS = {"TiN": (900, 1000, 1100), "<b>DLC": (190, 200, 215), "CrN": (850, 1050, 1200)}


def sheet(material, area, customer="One", more=""):
    return (
        f'customer = "{customer}"\nseries = "{material}"\ntested = 2026-03-04\n{more}\n'
        f'[specimen]\nmaterial = "{material}"\n[test]\nload = "5 N"\nspeed = "0.1 m/s"\ntrack_radius = "10 mm"\n'
        f'[[checkpoints]]\ndistance = "1000 m"\ntrack_width = ["400 um", "400 um"]\n'
        f'track_area = ["{area - 9} um2", "{area + 9} um2"]\n'
    )


@pytest.fixture(scope="module")
def lab(new_bench, tmp_path_factory):
    bench = new_bench(tmp_path_factory.mktemp("groups"))
    bench.typeset = False
    for index, (material, areas) in enumerate(AREAS.items()):
        for number, area in enumerate(areas):
            bench.save(f"S{index}{number}/sample.toml", sheet(material, area, more='notes = "a\\uffffb"'))
    bench.save("Foreign/sample.toml", sheet("TiN", 400, "Two"))
    bench.save("Untested/sample.toml", 'customer = "Three"')
    with bench.context:
        bench.sync()
        yield bench


ONE = ("--where", "customer = One")


def test_the_command_and_python_tell_which_coatings_differ(lab, cli):
    found = cli("compare", "--by", "material", *ONE, "--lab", lab.lab, "--json").json
    assert [(each["name"], each["n"]) for each in found["groups"]] == [("<b>DLC", 3), ("CrN", 3), ("TiN", 3)]
    assert [each["significant"] for each in found["differences"]] == [True, True, False]
    assert found["differences"][1]["value"] == pytest.approx((190 * 200 * 215 / (900 * 1000 * 1100)) ** (1 / 3))
    with labsys.Lab(lab.lab) as opened:
        assert opened.compare("customer = One", by="material")["differences"] == found["differences"]
    assert "4.9 times that of <b>DLC" in cli("compare", "--by", "material", *ONE, "--lab", lab.lab).stdout
    assert "fall into 1 by load" in cli("compare", "--by", "load", "--lab", lab.lab).stderr


def test_a_comparison_never_mixes_customers_unmarked(lab, cli, tmp_path):
    def first_page(*arguments):
        assert cli("compare", *arguments, "--pdf", tmp_path / "c.pdf", "--lab", lab.lab).status == 0
        return pages((tmp_path / "c.pdf").read_bytes())[0].casefold()

    own = first_page("--by", "material", *ONE)
    assert "show no difference between crn and tin" in own and "foreign" not in own and "laboratory only" not in own
    assert "laboratory only" in first_page("S00", "Foreign")
    partly = first_page("S00", "S01", "S10", "S11", "Untested", "--by", "material")
    assert "untested" not in partly and "1 further sample" in partly
    refused = cli("compare", "--series", "TiN", "--pdf", tmp_path / "c.pdf", "--lab", lab.lab)
    assert "More than one customer" in refused.stderr


def test_two_customers_series_of_one_name_are_two_groups(lab, cli):
    groups = cli("compare", "--by", "series", "--lab", lab.lab, "--json").json["groups"]
    assert {each["name"]: each["n"] for each in groups} == {"<b>DLC": 3, "CrN": 3, "TiN (One)": 3, "TiN (Two)": 1}


def test_a_series_pools_only_its_own_customers_samples(lab):
    assert lab.show("S00").parts["series"].method["samples"] == ["S00", "S01", "S02"]
    assert "Foreign" not in str(lab.show("S00").to_json()) and "S00" not in str(lab.show("Foreign").to_json())


def test_a_workbook_has_dates_labels_units_and_intervals(lab, cli, tmp_path):
    cli("query", "sample = S00", "--xlsx", tmp_path / "a.xlsx", "--lab", lab.lab)
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "a.xlsx").read_bytes()))
    plain, labelled = (dict(zip(*each.values, strict=True)) for each in (book.worksheets[0], book.active))
    rate = lab.show("S00")["specific_wear_rate"]
    assert (plain["sample"], plain["tested"], plain["notes"]) == ("S00", datetime(2026, 3, 4), "a\ufffdb")
    assert plain["specific_wear_rate low (mm³/(N·m))"] == pytest.approx(rate.low, rel=1e-12, abs=0)
    assert labelled["Specific wear rate, 95 % to (mm³/(N·m))"] == pytest.approx(rate.high, rel=1e-12, abs=0)

import unicodedata

import numpy as np
import pytest

import importers
from tests.importers.files import talymap


def values(table, meaning):
    return [value.value for value in table.reported if value.meaning == meaning]


def test_hole_areas_of_a_real_wear_test(reference):
    (table,) = importers.read(reference / "surfaces/mountains-results/talymap_wear_data_1.csv")
    areas = values(table, "track_area")
    assert len(areas) == len(values(table, "pileup_area")) == 20
    assert (np.mean(areas), np.std(areas, ddof=1)) == pytest.approx((293.76279, 20.7532536))
    assert np.mean(values(table, "track_depth")) == pytest.approx(2.13281242)


def test_each_row_of_a_real_batch_is_one_scan_in_our_units(reference):
    tables = importers.read(reference / "surfaces/mountains-results/TH_Template_10_2025.csv")
    assert len(tables) == 4
    assert values(tables[0], "Ra") == [pytest.approx(10.75866618 * 0.0254)]
    assert tables[0].stated.cutoff == 800


@pytest.mark.parametrize("name", ["Pole otworu", "AREA OF THE HOLE", unicodedata.normalize("NFD", "Fläche des Lochs")])
def test_known_languages(read, name):
    (table,) = read(talymap(name))
    assert values(table, "track_area") == [300, 300]
    assert table.name == "disc 4"


def test_a_lab_maps_other_names(read):
    content = talymap("Площадь впадины")
    assert not values(read(content)[0], "track_area")
    assert values(read(content, result_names={"площадь впадины": "track_area"})[0], "track_area") == [300, 300]


def test_an_area_in_an_unknown_unit_is_not_used_as_one(read):
    assert not values(read(talymap().replace("mm²", "%"))[0], "track_area")


def test_missing_and_unreadable_values(read):
    missing, unreadable = (read(talymap().replace("0.0003", cell, 1)) for cell in ("*****", "0.0.3"))
    assert values(missing[0], "track_area") == values(unreadable[0], "track_area") == [None, 300]
    assert [finding.code for finding in missing.findings + unreadable.findings] == ["values-unreadable"]


def test_column_titles_in_another_language(read):
    german = talymap().replace("Name;Value;Unit;Context;Frame Number", "Name;Wert;Einheit;Kontext;Rahmennummer")
    assert read(german)[0].reported == read(talymap())[0].reported

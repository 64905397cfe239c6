import pytest

from importers.results.values import KNOWN_MEANINGS
from labsys.analysis.texture.pooling import pool_texture
from storage.results import Quantity, Result
from storage.vocabulary.quantities import AREAS, QUANTITIES, Life, row_of, unit_of
from storage.vocabulary.quantities.row import mean_direction


def test_rows_are_whole():
    rows = [row for area in AREAS.values() for row in area]
    assert len(rows) == len(QUANTITIES), "A name has two rows"
    for row in rows:
        assert row.label and row.definition.endswith("."), row.name
        assert not isinstance(row, Life) or unit_of(row.distance) == "m", row.name


def test_what_an_instrument_may_report_has_its_row():
    assert QUANTITIES.keys() >= KNOWN_MEANINGS


def test_a_counterbodys_quantity_takes_the_row_of_the_specimens():
    row = row_of("counterbody_RSm2")
    assert (row.title, row.unit, row.topic) == ("Spacing along the lay RSm2 of the counterbody", "µm", "texture")
    assert unit_of("best_counterbody_RSm2") == "µm"
    assert row_of("counterbody_colour") is None
    assert row_of("best_" * 5000 + "Sa") is None


def test_a_recipe_that_emits_a_quantity_without_a_row_fails_its_test(quantities_without_a_row):
    recipe = {"__name__": "labsys.analysis.new", "Result": Result, "Quantity": Quantity}
    exec("Result({'Sa': Quantity(1), 'Sfd': Quantity(2)})", recipe)
    pool_texture([Result({"Sa": Quantity(1.0, "µm")})])
    assert quantities_without_a_row == {"Sfd"}
    quantities_without_a_row.clear()


def test_directions_average_across_the_turn_from_180_to_0():
    assert mean_direction([2.5, 176.6]) == pytest.approx(179.55)
    assert mean_direction([0, 90]) is None

import math

import numpy as np
import pytest

from importers.measurements import Profile, Surface
from importers.results.values import KNOWN_MEANINGS
from labsys.analysis.record.budget import with_instrument_uncertainty
from labsys.analysis.record.components import Calibrations
from labsys.analysis.record.equipment import NO_EQUIPMENT
from labsys.analysis.texture import TextureOptions, prepare
from labsys.analysis.texture.areal import Areal
from labsys.analysis.texture.pooling import pool_texture
from labsys.analysis.texture.profile import Profiles
from labsys.operations.search.names import Names
from labsys.settings.reporting import ScaleUncertainty
from labsys.web.rendering import by_topic
from reports.glossary import plain_name
from storage.results import Quantity, Result
from storage.search.entries import entries_of
from storage.vocabulary.quantities import AREAS, QUANTITIES, Life, row_of, texture, unit_of
from storage.vocabulary.quantities.row import mean_direction
from tests.storage.search_records import measurement, record, result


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


def test_a_recipe_that_emits_a_quantity_without_a_row_fails_its_test(faults_in_results):
    recipe = {"__name__": "labsys.analysis.new", "Result": Result, "Quantity": Quantity}
    exec("Result({'Sa': Quantity(1), 'Sfd': Quantity(2)})", recipe)
    pool_texture([Result({"Sa": Quantity(1.0, "µm")})])
    assert faults_in_results == {"Give Sfd a row in storage/vocabulary/quantities."}
    faults_in_results.clear()


def test_no_texture_formula_lacks_its_row():
    """The recipe works through the rows, so such a formula would silently never run."""
    z = np.random.default_rng(0).normal(size=(64, 512))
    areal = Areal(prepare(Surface(z=z, dx=1.0, dy=1.0), TextureOptions()))
    assert set(areal.formulas()) <= {row.name for row in texture.AREAL}
    profiles = Profiles(prepare(Profile(z=z.ravel(), dx=1.0), TextureOptions()))
    suffixes = {suffix for trace in profiles.traces.values() for suffix in trace.formulas()}
    assert {suffix for suffix in suffixes if not any(row_of(letter + suffix) for letter in "PRW")} == set()
    assert all(map(row_of, profiles.formulas()))


def test_a_recipe_that_would_tell_a_customer_to_set_a_key_fails_its_test(faults_in_results):
    recipe = {"__name__": "labsys.analysis.new", "Result": Result, "Quantity": Quantity}
    exec("Result({'Sa': Quantity.undefined('add test.load'), 'Sq': Quantity.undefined('no surface.sur')})", recipe)
    assert faults_in_results == {"A customer would read 'add test.load'. Make it advice."}
    faults_in_results.clear()


def test_directions_average_across_the_turn_from_180_to_0():
    assert mean_direction([2.5, 176.6]) == pytest.approx(179.55)
    assert mean_direction([0, 90]) is None


def half_width(name, **scales):
    """In per cent, of a value that is known to ±1 % before the calibration is added."""
    result = Result({name: Quantity(100.0, unit_of(name), 99.0, 101.0)})
    return with_instrument_uncertainty(result, Calibrations(ScaleUncertainty(**scales), NO_EQUIPMENT))[name].high - 100


def test_one_number_under_two_names_gets_one_calibration():
    assert half_width("Vm", height="20 %") == half_width("Vmp", height="20 %") == pytest.approx(math.hypot(1, 20))
    assert half_width("counterbody_specific_wear_rate", load="3 %") == pytest.approx(math.hypot(1, 3))


def test_every_texture_parameter_with_a_length_in_its_unit_has_a_calibration():
    assert [row.name for row in texture.ROWS if "m" in row.unit and not row.powers] == []


@pytest.mark.parametrize(("angles", "found"), [((2.5, 176.6), [pytest.approx(179.55)]), ((0.0, 90.0), [])])
def test_a_search_averages_the_lay_as_the_sample_does(angles, found):
    scans = [measurement(result(Std=angle), stage="runin") for angle in angles]
    assert [entry.values[0] for entry in entries_of(record("S", None, *scans)) if entry.name == "runin.Std"] == found


def test_every_texture_parameter_has_a_label_stands_under_texture_and_is_searchable_in_an_empty_lab():
    names = [row.name for row in texture.ROWS]
    assert {"RPc", "A1", "Vmp"} < set(names)
    assert by_topic(names) == {"Texture": names}
    assert [name for name in names if plain_name(name) == name] == []
    assert [Names({}).find(name).unit for name in names] == list(map(unit_of, names))

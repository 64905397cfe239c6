import pytest

from importers.errors import LabsysError
from labsys.sheet import load_sheet


@pytest.mark.parametrize("typed", ["25 °C", "25°C", "25 C", "25 degC", "25 ℃", "25 ºC", "298.15 K", "77 °F"])
def test_temperatures_in_any_unit(typed):
    assert load_sheet({"environment": {"temperature": typed}}).environment.temperature == pytest.approx(25)


@pytest.mark.parametrize("typed", ["45 %", "45 %RH", "45 % r.F.", 45])
def test_humidity_as_people_write_it(typed):
    assert load_sheet({"environment": {"humidity": typed}}).environment.humidity == 45


@pytest.mark.parametrize("table", [{"humidity": 0.45}, {"temperature": 23}, {"temperature": "23 mm"}])
def test_what_has_two_readings_or_none_is_refused(table):
    with pytest.raises(LabsysError, match=next(iter(table))):
        load_sheet({"environment": table})


def test_a_labs_own_fields_are_text_under_searchable_names():
    assert load_sheet({"custom": {"Batch No.": 117, "ok": True}}).custom == {"batch_no": "117", "ok": "true"}

import numpy as np
import pytest

import importers
from importers.logs.record import record_doubts, serial_number, stated_record
from importers.measurements import Channel, FrictionLog


def log_with(header=None, **channels):
    columns = {name: Channel(np.full(10, value), unit) for name, (value, unit) in channels.items()}
    return FrictionLog(time=np.arange(10.0), mu=np.full(10, 0.1), header=header or {}, channels=columns)


def test_an_anton_paar_header_gives_the_bodies_and_the_surroundings(reference):
    (log,) = importers.read(reference / "tribometers/anton-paar-csm/full_header_1.txt")
    assert stated_record(log) == {
        "environment.temperature": "150.0 °C",
        "environment.humidity": "20 %",
        "environment.atmosphere": "Luft",
        "specimen.material": "100Cr6",
        "specimen.preparation": "Cleaning: Ethanol",
        "counterbody.material": "100Cr6",
        "counterbody.preparation": "Cleaning: Ethanol",
        "counterbody.shape": "ball",
        "counterbody.diameter": "6000 µm",
    }
    assert serial_number(log.header) == "0000-0000-0000-0000"
    assert not list(record_doubts(log))


def test_a_header_with_two_temperatures_is_a_doubt(reference):
    (log,) = importers.read(reference / "tribometers/anton-paar-csm/full_header_2.txt")
    (doubt,) = (finding for finding in log.findings if finding.code == "temperature-unclear")
    assert "25 °C" in doubt.message and "200 °C" in doubt.message


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (log_with({"Temperature (°F)": "212"}), "100.0 °C"),
        (log_with({"Temperatur": "296,15 K"}), "23.0 °C"),
        (log_with({"Temperature": "23"}), None),
        (log_with(**{"Oven temperature": (200, "°C"), "Sample temperature": (150, "degC")}), "150.0 °C"),
        (log_with(**{"Oven temperature": (200, "°C")}), None),
        (log_with({"Temperature": "23 °C"}, Temperature=(0, "°C")), "23.0 °C"),
        (log_with({"Temperature": "23 °C"}, Temperature=(26, "°C")), "23.0 °C"),
        (log_with({"Temperature": "23 °C"}, Temperature=(300, "°C")), "300.0 °C"),
    ],
)
def test_the_temperature_is_the_headers_unless_a_column_contradicts_it(log, expected):
    assert stated_record(log).get("environment.temperature") == expected
    assert bool(list(record_doubts(log))) == (expected == "300.0 °C")


def test_blanks_and_placeholders_state_nothing():
    assert stated_record(log_with({"Customer": "", "Liquid": "N/A", "RH": "", "Ball diameter": "Test"})) == {}

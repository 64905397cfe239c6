import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.rounding import Numbers
from storage.results import Quantity
from tests.reports.records import plain

NUMBERS = Numbers()


@pytest.mark.parametrize(
    ("quantity", "value", "interval"),
    [
        (Quantity(1.70312, "", 1.6412, 1.7633), "1.703", "1.641 to 1.764"),
        (Quantity(19217.0, "", 18822.0, 19631.0), "19 220", "18 820 to 19 640"),
        (Quantity(5.3312e-9, "", 5.2141e-9, 5.4483e-9), "5.33 × 10⁻⁹", "(5.21 to 5.45) × 10⁻⁹"),
        (Quantity(-0.004, "", -0.204, 0.196), "0.00", "−0.21 to 0.20"),
        (Quantity(17.83, "", 12.04, None), "17.8", "at least 12.0"),
        (Quantity(17.83, "", 12.04, 48731.0), "17.8", "12.0 to 48 800"),
        (Quantity(0.0, "", 0.0, 0.31), "0.00", "0.00 to 0.31"),
        (Quantity(2.0, "", 2.0, 2.0), "2.00", ""),
        (Quantity(9.9996), "10.0", ""),
        (Quantity(4699.2), "4699", ""),
        (Quantity(36), "36", ""),
        (Quantity(0.000999996), "0.00100", ""),
        (Quantity.undefined("why"), "—", ""),
    ],
)
def test_a_value_ends_at_the_second_digit_of_its_uncertainty(quantity, value, interval):
    rounded = NUMBERS.quantity(quantity)
    assert (plain(rounded.value), plain(rounded.interval)) == (value, interval)


def read_back(text):
    digits, _, power = plain(text).replace("−", "-").partition(" × 10")
    scale = 10.0 ** int(power.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")) or 0)
    return [float(re.sub(r"[ ()]", "", number)) * scale for number in digits.split(" to ")]


@given(st.floats(-9, 9), st.integers(-14, 14), st.floats(1e-7, 30), st.floats(1e-7, 3000))
def test_the_printed_interval_holds_the_true_one_and_the_printed_value(mantissa, power, below, above):
    value, low, high = (round(each, 8) * 10.0**power for each in (mantissa, mantissa - below, mantissa + above))
    rounded = NUMBERS.quantity(Quantity(value, "", low, high))
    (printed,), (first, last) = read_back(rounded.value), read_back(rounded.interval)
    slack = 1e-9 * max(abs(low), abs(high))
    assert first - slack <= low and high <= last + slack
    assert first - slack <= printed <= last + slack
    assert abs(printed - value) <= max(0.051 * min(value - low, high - value), 5.1e-4 * abs(value)) + slack


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (5.0, "N", "5 N"),
        (2100.0, "µm", "2.1 mm"),
        (0.3127, "", "0.3127"),
        (90.0, "°", "90°"),
        (115e3, "MPa", "115 000 MPa"),
    ],
)
def test_a_typed_value_keeps_its_digits(value, unit, text):
    assert plain(NUMBERS.typed(value, unit)) == text


def test_a_column_shares_its_decimal_places():
    assert NUMBERS.column([2.8612, 5.0, None, 12.349]) == ["2.86", "5.00", "—", "12.35"]
    assert NUMBERS.column([1000.0, 1500.0]) == ["1000", "1500"]
    assert NUMBERS.column([0.0021, 45.678, 912.34]) == ["0.0021", "45.7", "912"]


def test_a_decimal_comma_spares_names_and_references():
    text = Numbers(",").prose("Ssk is -0.58 in scan_1.5.sur, 1.5e-09 by eq. 5.17 and version 1.2.3, or 2.5.")
    assert plain(text) == "Ssk is −0,58 in scan_1.5.sur, 1,5 × 10⁻⁹ by eq. 5.17 and version 1.2.3, or 2,5."


def test_a_name_that_resembles_a_number_is_left_alone():
    assert NUMBERS.prose("B-17 and 12e45.pro and X-1e3 in 3e12_b") == "B-17 and 12e45.pro and X-1e3 in 3e12_b"

from datetime import datetime

import pytest

from importers.dates import parse_date


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T21:05:00+01:00",
        "14.03.26 21:05",
        "3/14/2026 9:05:00 PM",
        "14- Mar -2026 21:5",
        "21:05 March 14, 2026",
    ],
)
def test_clear_dates(text):
    assert parse_date(text) == (datetime(2026, 3, 14, 21, 5), ())


@pytest.mark.parametrize("text", ["", "1969-12-31T19:00:00", "01.01.1111 11:11:11", "00/00/0000", "31/02/2026"])
def test_what_programs_write_for_no_date(text):
    assert parse_date(text) == (None, ())


@pytest.mark.parametrize(("text", "month"), [("03/04/2026", 4), ("03.04.2026", 4), ("03/04/2026 9:00 AM", 3)])
def test_an_ambiguous_date_has_a_finding_until_the_order_is_given(text, month):
    date, (finding,) = parse_date(text)
    assert (date.month, finding.code) == (month, "date-ambiguous")
    assert parse_date(text, "month-first")[0].month == 3
    assert not parse_date(text, "day-first")[1]

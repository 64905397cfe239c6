from importers.measurements import ReportedValue, ResultTable
from labsys.analysis.reported import analyse_reported


def table(condition):
    values = (ReportedValue(name="Area", value=float(n), unit="µm²", condition=condition % n) for n in range(1, 22))
    return ResultTable(reported=tuple(values))


def test_values_repeated_for_each_section_are_summarised():
    tables = analyse_reported(table("frame %d")).tables
    assert tables["summary"].rows == (
        {"name": "Area", "count": 21, "mean": 11, "least": 1, "greatest": 21, "unit": "µm²"},
    )
    assert len(tables["reported"].rows) == 21


def test_values_under_different_settings_are_not_averaged():
    assert "summary" not in analyse_reported(table("c = %d µm")).tables

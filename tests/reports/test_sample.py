from dataclasses import replace

import pytest

from importers.findings import Finding
from labsys.analysis.conformity import with_conformity
from labsys.settings.reporting import ReportSettings
from labsys.sheet import Limit
from reports import HouseStyle
from reports.grids import grid
from reports.sample import sample_document
from storage.records import UnusedFile
from storage.results import Column, Quantity, Result, Table
from tests.reports.records import ISSUE, plot, scan, single_scan, wear_test, words


def with_values(record, **quantities):
    return replace(record, result=replace(record.result, quantities={**record.result.quantities, **quantities}))


def test_many_tracks_make_two_figures_and_one_remark():
    figures = sample_document(wear_test(), HouseStyle(), None).figures
    assert sum(figure.title.startswith("Track") for figure in figures) == 2
    text = words(wear_test())
    assert text.count("The track is only") == 1
    assert "35 other files" in text


def test_every_input_is_listed_with_its_hash():
    record = replace(wear_test(), sheet_sha256="c3" * 32, unused=(UnusedFile("B-17/a.pro", "", "excluded", "dust"),))
    text = words(record)
    assert all(each.path.removeprefix("B-17/") in text for each in record.measurements)
    assert text.count("5a" * 32) == 37
    assert "c3" * 32 in text and "a.pro Left out: dust" in text and "labsys 1.0" in text


def test_a_calibration_factor_stands_with_its_origin_in_the_opinion():
    opinion = words(wear_test()).rpartition("Opinion and interpretation")[2]
    assert "Cycles factor 46.3 implied by the thesis's example" in opinion


def test_only_simulated_data_is_called_so_and_nothing_accredited():
    assert "Simulated" in words(wear_test()) and "imulated" not in words(single_scan())
    assert "accredit" not in words(wear_test()).lower()


def test_a_single_scan_says_what_it_lacks_once():
    text = words(single_scan())
    assert text.count("no wear rate or life is given") == 1
    assert text.count("does not fall to 0.2") == 1
    assert text.count("1 scan is not enough") == 1
    assert "Opinion" not in text and "Conformity" not in text


def test_an_unknown_part_is_shown_in_full():
    table = Table("Waves", (Column("n", "Wave"), Column("force", "Force", "N")), ({"n": 1, "force": 12.3456},), "Ours.")
    inner = Result({"joint_stiffness": Quantity(72.71, "N/µm")}, tables={"waves": table}, plots={"p": plot("Approach")})
    part = Result(findings=(Finding("new", "warning", "A new doubt."),), parts={"flat_joint": inner})
    text = words(wear_test(new_topic=part))
    for expected in (
        "New topic",
        "A new doubt.",
        "Flat joint",
        "Joint stiffness 72.7 N/µm",
        "Force N",
        "12.3",
        "Approach",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("required", "verdict"),
    [(10, "is met over the whole"), (17.5, "probably met"), (18, "probably not met"), (20, "is not met")],
)
def test_the_required_life_is_held_against_the_interval(required, verdict):
    assert verdict in words(with_values(wear_test(), required_life=Quantity(required, "h")))


def test_a_value_just_over_its_limit_does_not_print_as_the_limit():
    record = with_values(single_scan(), Sq=Quantity(2.004, "µm"))
    record = replace(record, result=with_conformity(record.result, {"Sq": Limit(max="2 um")}, ReportSettings()))
    text = words(record)
    assert "2.004 µm at most 2 µm fail" in text and "ILAC-G8" in text


def test_calibration_is_named_as_included_or_left_out():
    record = wear_test()
    assert "calibration uncertainty is left out" in words(record)
    settings = ReportSettings(uncertainty={"height": "2 %"})
    text = words(replace(record, result=with_conformity(record.result, {}, settings)))
    assert "height scale ±2 %" in text and "lateral scale and distance is left out" in text


def test_a_table_too_wide_for_the_page_is_cut_and_loses_nothing():
    headings = [f"Column {number}" for number in range(20)]
    grids = grid(headings, [[f"{number}.000001" for number in range(20)]], "Wide")
    assert len(grids) > 1 and all(each.columns[0].heading == "Column 0" for each in grids)
    assert {column.heading for each in grids for column in each.columns} == set(headings)


def test_a_refused_file_is_counted_for_the_customer_and_named_for_the_operator():
    record = replace(wear_test(), unused=(UnusedFile("B-17/cut.sur", "", "refused", "it is cut short"),))
    draft = sample_document(record, HouseStyle(), None)
    assert [note.text for note in draft.to_do] == ["cut.sur refused: it is cut short."]
    first_page, _, rest = words(record, issue=ISSUE).partition("Test conditions and method")
    assert "The results leave out 1 file" in first_page and "cut.sur" not in first_page + rest


def test_lesser_values_keep_their_units_and_intervals():
    lesser = {"Sk": Quantity(5.3912, "µm", 5.21, 5.57), "pearson_type": Quantity(4)}
    text = words(with_values(single_scan(), **lesser), HouseStyle(preset="full"))
    assert "Sk 5.39 µm (5.21 to 5.57)" in text and "Pearson type IV" in text


@pytest.mark.parametrize(("across", "said"), [(1400, True), (4000, False)])
def test_an_evaluated_part_is_not_passed_off_as_the_whole_scan(across, said):
    (whole,) = single_scan().measurements
    method = {**whole.result.method, "coverage": {"area": across * 2000, "across": across, "along": 2000}}
    part = replace(whole, facts={"nx": 2000, "dx": 2, "ny": 100, "dy": 20}, result=replace(whole.result, method=method))
    text = words(replace(single_scan(), measurements=(part,)))
    assert ("evaluated over 1.4 mm across the lay and 2 mm along it" in text) == ("evaluated over" in text) == said


@pytest.mark.parametrize(
    ("level", "said"),
    [("arc", "an arc"), ("line", "a straight line"), ("tls", "total least squares"), ("line2", "a polynomial")],
)
def test_a_profiles_levelling_is_named_as_it_was_done(level, said):
    record = single_scan()
    levelled = replace(record.measurements[0], result=replace(scan(), method={"level": level}))
    assert f" by {said}" in words(replace(record, measurements=(levelled,)))

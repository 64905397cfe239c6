"""Adopting a share, and what a lab then does with its files."""

import pytest

from labsys.operations.editing import edit_sheet
from labsys.operations.inbox import inbox
from labsys.operations.reporting.issuing import issue_report
from labsys.operations.samples import show
from storage.history.issued import reports_of
from storage.samples import analysed_samples, find_sample, load_record
from tests.labs import sine
from tests.labsys.layout.shares import RATES, ball_track, log, picture, save_untidy


@pytest.fixture
def bench(bench):
    bench.typeset = False
    return bench


@pytest.fixture
def adopt(bench, cli):
    def run(*more):
        proposal = cli("adopt", "--yes", "--json", "--lab", bench.lab, *more).json
        bench.sync()
        return proposal

    return run


def names(bench):
    with bench.context.catalogue.reading() as session:
        return {sample.name for sample in analysed_samples(session)}


def codes(bench):
    return {item.code for item in inbox(bench.context) if item.severity != "info"}


@pytest.mark.trial
def test_an_untidy_share_gives_its_rates(bench, adopt):
    save_untidy(bench)
    proposal = adopt()
    assert (len(proposal["templates"]), proposal["doubts"]) == (4, [])
    assert {name: bench.show(name).value("specific_wear_rate") for name in names(bench)} == pytest.approx(
        RATES, rel=0.06
    )
    assert not codes(bench)


def test_without_yes_nothing_changes_and_init_suggests_adopting(bench, cli, tmp_path):
    save_untidy(bench)
    before = bench.context.layout.settings.read_text()
    assert {each["name"] for each in cli("adopt", "--json", "--lab", bench.lab).json["samples"]} == set(RATES)
    assert "--yes" in cli("adopt", "--lab", bench.lab).stdout
    assert bench.context.layout.settings.read_text() == before
    assert "adopt" in cli("init", tmp_path / "other", "--share", bench.share).stdout


def test_a_tidy_share_is_left_in_peace(bench, cli, tmp_path):
    for name in ("B-17", "B-18"):
        bench.save(f"{name}/track_500m.pro", ball_track(500))
    assert not cli("init", tmp_path / "other", "--share", bench.share, "--json").json["adopt_suggested"]
    assert cli("adopt", "--json", "--lab", bench.lab).json["templates"] == ["{sample}/**"]


def test_later_files_join_their_samples_and_rename_none(bench, adopt):
    bench.save("2021/bearings/Probe 3 Spur 500m.pro", ball_track(500))
    bench.save("2021/bearings/Probe 4 Übersicht.jpg", picture())
    adopt()
    assert names(bench) == {"Probe 3"}
    bench.save("2021/bearings/probe_3 Spur 900m.pro", ball_track(900))
    bench.save("2021/bearings/Probe 4 Spur 500m.pro", ball_track(400))
    bench.save("2022/gears/Probe 3 Spur 500m.pro", ball_track(300))
    bench.save("odd/deep/down/x.pro", sine())
    bench.sync()
    assert names(bench) == {"Probe 3", "Probe 4", "Probe 3 (gears)"}
    assert "fits none" in bench.reasons()["odd/deep/down/x.pro"]
    assert record(bench, "Probe 3 (gears)").sheet_value("custom.year") == "2022"
    assert len(record(bench, "Probe 3").measurements) == 2
    assert len(record(bench, "Probe 4").attachments) == 1
    before = bench.context.settings.naming.templates
    assert tuple(adopt()["templates"][: len(before)]) == before
    assert len(names(bench)) == 4


def record(bench, name):
    with bench.context.catalogue.reading() as session:
        return load_record(session, find_sample(session, name))


def test_regrouping_keeps_edits_and_issued_reports(bench, adopt):
    bench.typeset = True
    for name, area in (("B17_track_500m", 500), ("B17_track_900m", 900), ("B18_track_500m", 300)):
        bench.save(f"bushes/{name}.pro", ball_track(area))
    bench.sync()
    assert names(bench) == {"bushes"}
    edit_sheet(bench.context, "bushes", {"exclude": "dust"}, "Ann", "bushes/B17_track_900m.pro")
    edit_sheet(bench.context, "bushes", {"test.load": "5 N"}, "Ann")
    bench.sync()
    number = issue_report(bench.context, "bushes", "Ann").number
    bench.typeset = False
    adopt()
    assert names(bench) == {"B17", "B18"}
    assert [(each.state, each.reason) for each in record(bench, "B17").unused] == [("excluded", "dust")]
    assert [show(bench.context, name).value("load") for name in ("B17", "B18")] == [5, 5]
    with bench.context.catalogue.reading() as session:
        assert [report.number for report in reports_of(session, find_sample(session, "B17").id)] == [number]


def test_a_groove_is_a_track_only_in_a_wear_test_until_the_lab_adopts(bench, adopt):
    bench.save("A1/m01.pro", ball_track(500))
    bench.save("A2/m01.pro", ball_track(600))
    bench.save("A2/m02.pro", sine())
    bench.save("A2/rig.csv", log(0.2, 100))
    bench.sync()
    assert [each.role for each in record(bench, "A1").measurements] == ["texture"]
    assert sorted(each.role for each in record(bench, "A2").measurements) == ["friction", "texture", "track"]
    adopt("--template", "{sample}/**")
    assert [(each.role, each.role_source) for each in record(bench, "A1").measurements] == [("track", "content")]


def test_distances_without_a_unit_or_with_two_readings_are_asked_for(bench):
    for name in ("A/track_500", "A/track_1000", "B/track_4_5km", "C/track_90", "C/track_180"):
        bench.save(f"{name}.pro", ball_track(len(name) * 50, seed=len(name)))
    bench.sync()
    refused = {item.path for item in inbox(bench.context) if item.code == "refused"}
    assert refused == {"A/track_500.pro", "A/track_1000.pro", "B/track_4_5km.pro"}
    edit_sheet(bench.context, "B", {"distance": "4500 m"}, "Ann", "B/track_4_5km.pro")
    bench.sync()
    assert record(bench, "B").measurements[0].distance == 4500


def test_logs_that_start_afresh_are_not_pooled_until_someone_says_so(bench):
    bench.save("R/pin1.csv", log(0.3, 60))
    bench.save("R/pin2.csv", log(0.5, 60))
    bench.sync()
    assert (bench.show("R").value("mu_steady"), bench.show("R").value("mu_mean")) == (None, None)
    assert codes(bench) == {"logs-unclear"}
    edit_sheet(bench.context, "R", {"test.logs": "one test"}, "Ann")
    bench.sync()
    assert bench.show("R").value("mu_mean") == pytest.approx(0.4, rel=0.01)
    assert "logs-unclear" not in codes(bench)


@pytest.mark.parametrize(
    ("logs", "track", "metres"),
    [
        ({"c": (0, 50), "a": (50, 50), "b": (100, 50)}, "track", 150),
        ({"a": (0, 50), "b": (0, 50)}, "track_100m", 100),
        ({"log_50m": (0, 50), "log_150m": (0, 100)}, "track", 150),
        ({"a": (0, 50), "b": (0, 50)}, "track_50m", None),
        ({"log_50m": (0, 50), "log_100m": (0, 100)}, "track", None),
        ({"a": (10, 50), "b": (10, 50)}, "track", None),
    ],
)
def test_logs_are_joined_where_they_run_on_or_add_up_to_the_checkpoints(bench, logs, track, metres):
    for seed, (name, (start, length)) in enumerate(logs.items()):
        bench.save(f"L/{name}.csv", log(0.2, length, start, seed))
    bench.save(f"L/{track}.pro", ball_track(500))
    bench.sync()
    assert record(bench, "L").result.parts["friction"].value("distance") == (metres and pytest.approx(metres, rel=0.01))
    assert ("logs-unclear" in codes(bench)) == (metres is None)


def test_real_logs_of_force_alone_take_their_load_from_their_names(bench, adopt, field):
    bench.set_shares(field / "real/shares/alloys")
    adopt()
    assert [bench.show(name).value("load") for name in names(bench)] == [50] * 6
    assert all(0.3 < bench.show(name).value("mu_mean") < 0.7 for name in names(bench))
    assert not any(record(bench, name).sheet_value("test.total_distance") for name in names(bench))
    assert sorted(record(bench, name).sheet_value("series") for name in names(bench)) == ["0"] * 3 + ["2.5"] * 3


@pytest.mark.trial
def test_real_scans_and_logs_in_a_folder_for_each_instrument(bench, adopt, field):
    bench.set_shares(field / "real/shares/by-instrument")
    adopt()
    assert names(bench) == {"C1", "C5"}
    # The log gives 18.98 mm for each lap, 3 N and 80 m. The groove is about 15 µm² across.
    assert bench.show("C1").value("specific_wear_rate") == pytest.approx(15e-6 * 18.98 / (3 * 80), rel=0.1)
    assert bench.show("C5").value("specific_wear_rate")


@pytest.mark.trial
def test_real_pins_in_one_folder(bench, adopt, field):
    bench.set_shares(field / "real/shares/pins")
    adopt()
    series = [record(bench, name).sheet_value("series") for name in sorted(names(bench))]
    assert (len(series), len(set(series)), series[1]) == (6, 5, series[2])
    assert bench.show("PPS+15PTFE_60N_200RPM_30MINS_1").value("linear_wear") == pytest.approx(406, rel=0.1)

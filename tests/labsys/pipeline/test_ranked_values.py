import math
import os

import pytest

from labsys.operations.editing import edit_sheet
from labsys.operations.inbox import inbox
from storage.vocabulary.findings import stops_issue
from tests.labs import friction_log, groove, sine

PLAN = "Sample,Material,Load [N],Radius [mm]\n"


def sheet(bench, sample):
    return {each.key: (each.value, each.source) for each in bench.show(sample).sheet}


def codes(bench, sample):
    return [finding.code for finding in bench.show(sample).findings]


def waiting(bench):
    return [(item.code, item.sample) for item in inbox(bench.context)]


def analysed(jobs):
    return {path for kind, path in jobs if kind == "sample"}


def test_each_origin_overrules_those_below_it_and_is_named(bench):
    bench.save("A/track_1000m.pro", groove(3))
    bench.save("defaults.toml", 'customer = "Far"\noperator = "Top"\n[test]\nload = "1 N"\nspeed = "1 m/s"')
    bench.save("A/defaults.toml", 'customer = "Near"')
    bench.save("Test plan.csv", PLAN + "a,Bronze,2,10\n")
    bench.save("A/sample.toml", '[test]\ntrack_radius = "15 mm"\n[specimen]\nhardness = "100 HV"')
    bench.sync()
    edit_sheet(bench.context, "A", {"specimen.hardness": "900 MPa"}, "Ann")
    bench.sync()
    assert sheet(bench, "A") == {
        "customer": ("Near", "defaults.toml in A"),
        "operator": ("Top", "defaults.toml"),
        "specimen.hardness": (900, "edit by Ann"),
        "specimen.material": ("Bronze", "test plan Test plan.csv"),
        "test.load": (2, "test plan Test plan.csv"),
        "test.speed": (1, "defaults.toml"),
        "test.track_radius": (15000, "sample.toml"),
    }
    shown = bench.show("A")
    assert shown["load"].source == "test plan Test plan.csv"
    assert shown.value("specific_wear_rate") == pytest.approx(1200e-6 * 2 * math.pi * 15 / 2 / 1000, rel=0.03)
    warnings = [finding.keys for finding in shown.findings if finding.code == "sheet-disagrees"]
    noted = {finding.keys[0] for finding in shown.findings if finding.code == "value-overruled"}
    assert (warnings, noted) == ([("test.track_radius",)], {"customer", "test.load", "specimen.hardness"})
    assert (bench.status()["files"]["refused"], bench.status()["samples"], waiting(bench)) == (0, 1, [])


def test_a_value_typed_in_labsys_is_not_attributed_to_a_file(bench):
    bench.save("A/track_1000m.pro", groove(3))
    bench.sync()
    edit_sheet(bench.context, "A", {"test.load": "5 N", "test.friction": "0.2"}, "Ann")
    bench.sync()
    assert {bench.show("A")[name].source for name in ("load", "mu_steady")} == {"edit by Ann"}


def test_a_default_does_not_outlive_what_it_was_typed_for(bench):
    bench.save("A/surface.pro", sine())
    bench.save("defaults.toml", '[specimen]\nmaterial = "Bronze"\ndensity = "8.8 g/cm3"\n[test]\ntrack_radius = "9 mm"')
    bench.save("A/sample.toml", '[specimen]\nmaterial = "PEEK"\n[test]\nstroke = "5 mm"')
    bench.sync()
    assert set(sheet(bench, "A")) == {"specimen.material", "test.stroke"}


def test_a_changed_plan_or_defaults_redoes_just_its_samples(bench):
    for name in "ABC":
        bench.save(f"{name}/track_1000m.pro", groove(3, seed=ord(name)))
    plan = bench.save("plan.csv", PLAN + "A,Bronze,2,10\nB,Bronze,2,10\n")
    bench.sync()
    bench.save("plan.csv", PLAN + "Z,Steel,1,1\nA,Bronze,2,10\nB,Bronze,4,10\n")
    assert bench.sync() == [("sample", "B"), ("summary", "B"), ("draft", "B")]
    bench.save("C/defaults.toml", '[test]\nload = "3 N"')
    assert analysed(bench.sync()) == {"C"}
    plan.unlink()
    assert analysed(bench.sync()) == {"A", "B"}
    assert (sheet(bench, "A"), bench.sync()) == ({}, [])


@pytest.mark.trial
def test_a_plan_that_is_cleared_off_the_share_with_its_sample_still_counts(bench):
    files = [bench.save("A/track_1000m.pro", groove(3)), bench.save("A/plan.csv", PLAN + "A,Bronze,2,10\n")]
    bench.save("B/surface.pro", sine())
    bench.sync()
    for file in files:
        file.unlink()
    bench.sync()
    assert bench.show("A").value("load") == 2


def test_rows_go_to_the_right_one_of_two_namesakes_or_to_neither(bench):
    bench.configure("naming", r"sample = '^\d+/(?P<sample>[^/]+)/'")
    for number, folder in enumerate(
        ("2019/Probe 3", "2021/Sample 3", "2019/Probe 4", "2021/Test 4", "2019/X1", "2021/Y1")
    ):
        bench.save(f"{folder}/surface.pro", sine(number + 1))
    bench.save("plan.csv", "No.,Year,Load [N]\n3,2021,21\n3,2019,19\n4,,4\n")
    bench.save("2019/docs/plan.csv", PLAN + "X1,Bronze,1,10\nY1,Bronze,1,10\n")
    bench.sync()
    loads = {name: bench.show(name).value("load") for name in ("Probe 3", "Sample 3", "Probe 4", "Test 4", "X1", "Y1")}
    assert loads == {"Probe 3": 19, "Sample 3": 21, "Probe 4": None, "Test 4": None, "X1": 1, "Y1": None}
    assert sorted(waiting(bench)) == [("plan-row-unclear", "Probe 4"), ("plan-row-unclear", "Test 4")]


@pytest.mark.trial
def test_the_newer_of_two_plans_counts_and_an_unclear_cell_gives_no_value(bench):
    bench.save("A/surface.pro", sine())
    os.utime(bench.save("plan old.csv", PLAN + "A,Bronze,2,10\n"), (1e9, 1e9))
    bench.save("plan new.csv", PLAN + "A,Bronze,3,ten\n")
    bench.sync()
    assert (bench.show("A").value("load"), bench.show("A").value("track_radius")) == (3, None)
    assert "sheet-disagrees" in codes(bench, "A")
    assert [(item.code, item.sheet_keys) for item in inbox(bench.context)] == [
        ("plan-value-refused", ("test.track_radius",))
    ]


GOOD = 'simulated = true\ncustomer = "C"\n[test]\nload = "5 N"\nspeed = "1 m/s"\n[files."b.pro"]\nexclude = "dust"\n'


@pytest.mark.parametrize(
    ("right", "wrong", "lost"),
    [
        ("customer", "custmer", {"customer"}),
        ('"5 N"', '"5 Nn"', {"test.load"}),
        ('"5 N"', "5 N", {"test.load"}),
        ("[test]\nload", "load", {"test.load", "test.speed"}),
        ("[test]", "[tset]", {"test.load", "test.speed"}),
        ("simulated", "simlated", set()),
        ("exclude", "exlude", {"files.b.pro.exclude"}),
    ],
)
def test_a_mistake_costs_its_value_and_no_default_takes_its_place(bench, right, wrong, lost):
    bench.save("A/a.pro", sine())
    bench.save("A/b.pro", sine(2))
    bench.save("A/sample.toml", GOOD.replace(right, wrong))
    bench.save("defaults.toml", 'customer = "Other"\n[test]\nload = "1 N"')
    bench.sync()
    shown = bench.show("A")
    assert set(sheet(bench, "A")) == {"simulated", "customer", "test.load", "test.speed", "files.b.pro.exclude"} - lost
    assert [each.path for each in shown.measurements] == ["A/a.pro"]
    assert any(map(stops_issue, shown.findings))
    assert set(waiting(bench)) == {("sheet-value-refused", "A")}


def test_giving_the_value_in_labsys_settles_a_mistake(bench):
    bench.save("A/a.pro", sine())
    bench.save("A/sample.toml", 'custmer = "C"')
    bench.sync()
    assert inbox(bench.context)[0].sheet_keys == ("customer",)
    edit_sheet(bench.context, "A", {"customer": "C"}, "Ann")
    bench.sync()
    assert not waiting(bench)


def test_a_checkpoint_that_loses_its_distance_is_left_out_whole(bench):
    checkpoint = '[[checkpoints]]\ndistance = "{}"\nlinear_wear = "{} um"\n'
    bench.save("A/sample.toml", checkpoint.format("1000 mx", 1) + checkpoint.format("2000 m", 2))
    bench.save("B/sample.toml", checkpoint.format("1000 m", "one"))
    bench.sync()
    assert [codes(bench, name).count("sheet-value-refused") for name in "AB"] == [1, 1]
    assert {key: value for key, (value, _) in sheet(bench, "A").items()} == {
        "checkpoints.1.distance": 2000,
        "checkpoints.1.linear_wear.1": 2,
    }


@pytest.mark.parametrize(("key", "right"), [("specimen.shape", "pin"), ("service.pressure", "1 MPa")])
def test_no_life_is_given_while_a_value_that_it_rests_on_has_a_mistake(bench, key, right):
    text = (
        '[specimen]\nshape = "pin"\ndiameter = "2 mm"\n[test]\nspeed = "1 m/s"\npressure = "1 MPa"\n'
        '[service]\nallowable_wear = "9 um"\nrequired_life = "1 s"\npressure = "1 MPa" # in service\n'
        '[[checkpoints]]\ndistance = "3600 m"\nlinear_wear = "3 um"'
    )
    bench.save("A/sample.toml", text.replace(*(('"pin"', '"pinn"') if right == "pin" else ('a" #', 'aa" #'))))
    bench.sync()
    assert (bench.show("A").value("life"), waiting(bench)) == (None, [("sheet-value-refused", "A")])
    assert "no life until" in inbox(bench.context)[0].reason
    edit_sheet(bench.context, "A", {key: right}, "Ann")
    bench.sync()
    assert bench.show("A").value("life") == pytest.approx(3)


def test_a_sheet_that_cannot_be_trusted_gives_way_to_the_last_good_one(bench):
    bench.save("A/a.pro", sine())
    bench.save("A/b.pro", sine(2))
    bench.save("A/sample.toml", GOOD)
    bench.sync()
    before = sheet(bench, "A")
    for broken in (GOOD.replace("[test]", "[test"), GOOD.replace("[files.", "[fiels.")):
        bench.save("A/sample.toml", broken)
        bench.sync()
        assert sheet(bench, "A") == before
        (finding,) = filter(stops_issue, bench.show("A").findings)
        assert "last good version" in finding.message
        assert waiting(bench) == [("refused", "A")]


def test_a_sheet_under_another_name_is_recognised(bench):
    bench.save("A/sample.txt", GOOD)
    bench.sync()
    assert "Rename it to sample.toml" in inbox(bench.context)[0].reason


def test_pictures_and_documents_are_attachments(bench):
    bench.configure("naming", 'templates = ["{sample}/*"]')
    bench.save("A/surface.pro", sine())
    for name, content in (
        ("Spur 50x.JPG", b"\xff\xd8\xff\xe0x"),
        ("order.pdf", b"%PDF-1.4"),
        ("notes.txt", "Cleaned."),
    ):
        bench.save(f"A/{name}", content)
    bench.sync()
    shown = bench.show("A")
    kinds = [(each["path"], each["kind"]) for each in shown.to_json()["attachments"]]
    assert kinds == [("A/notes.txt", "document"), ("A/order.pdf", "document"), ("A/Spur 50x.JPG", "picture")]
    assert (shown.unused, waiting(bench), bench.status()["files"]["refused"]) == ((), [], 0)


def test_the_inbox_asks_for_what_the_test_could_give_and_nothing_else(bench):
    bench.save("friction/log.txt", friction_log(300))
    bench.save("texture/scan.pro", sine())
    bench.save("wear/track_1000m.pro", groove(3))
    bench.save("wear/sample.toml", '[test]\ntrack_radius = "15 mm"')
    bench.sync()
    assert [(item.sample, item.sheet_keys) for item in inbox(bench.context)] == [("wear", ("test.load",))]
    assert len(inbox(bench.context, sample="wear", optional=True)) > 1


def test_a_log_outranks_a_name_and_a_name_that_disagrees_with_itself_is_asked_about(bench):
    bench.save("A/log_10N.txt", friction_log(300))
    bench.save("B/track_1000m_10N.pro", groove(3))
    bench.save("C/surface_10N.pro", sine())
    bench.save("C/surface_20N.pro", sine(2))
    bench.sync()
    assert [bench.show(name).value("load") for name in "ABC"] == [5, 10, None]
    assert "sheet-disagrees" in codes(bench, "A")
    assert bench.show("B")["load"].source == "file name"
    assert ("name-value-unclear", "C") in waiting(bench)


@pytest.mark.trial
def test_a_log_that_was_taken_for_a_plan_while_it_was_empty_becomes_a_log(bench):
    log = friction_log(300)
    bench.save("A/plan 1.txt", "Time\tFriction\nstarted\tnow\n")
    bench.sync()
    bench.save("A/plan 1.txt", log)
    bench.sync()
    assert [each.kind for each in bench.show("A").measurements] == ["friction"]


@pytest.mark.trial
def test_a_plan_that_format_1_refused_counts_once_the_share_is_adopted(bench, monkeypatch):
    bench.save("A/surface.pro", sine())
    bench.save("plan.csv", PLAN + "A,Bronze,2,10\n")
    with monkeypatch.context() as patch:
        patch.setattr("labsys.pipeline.intake.archiving.purpose_of", lambda *_: None)
        bench.sync()
    assert (bench.sync(), waiting(bench)) == ([], [("refused", None)])
    bench.configure("naming", 'templates = ["{sample}/*"]')
    bench.sync()
    assert (bench.show("A").value("load"), waiting(bench)) == (2, [])

"""A sample keeps its edits, history and issued reports through whatever people do to its folder."""

import shutil
from datetime import timedelta

import pytest
from sqlmodel import select

from labsys.operations.editing import edit_sheet
from labsys.operations.inbox import retry
from labsys.operations.reporting.issuing import IssueRefused, issue_report
from labsys.pipeline.intake import archiving
from storage.history.audit import audit_trail
from storage.samples import UnknownSample
from storage.tables.files import ShareFile
from tests.labs import groove, sine


def stock(bench, sample, first):
    """Three scans, of which the last is excluded, and a customer."""
    for number in range(3):
        bench.save(f"{sample}/surface_{number}.pro", sine(first + number))
    bench.sync()
    edit_sheet(bench.context, sample, {"customer": f"of {sample}"}, "operator")
    edit_sheet(bench.context, sample, {"exclude": "dust"}, "operator", f"{sample}/surface_2.pro")
    bench.sync()


def state(bench, sample):
    shown = bench.show(sample)
    customer = next((each.value for each in shown.sheet if each.key == "customer"), None)
    return customer, len(shown.measurements), [each.state for each in shown.unused]


def actions(bench, sample):
    with bench.context.catalogue.reading() as session:
        return [entry.action for entry in audit_trail(session, sample)]


def doubts(bench, sample):
    ours = ("deleted-file-counts", "file-in-two-samples", "names-differ-in-case", "edit-inherited", "edits-left-behind")
    ours += ("sheet-in-doubt", "duplicate-file")
    return [finding.code for finding in bench.show(sample).findings if finding.code in ours]


def rename(bench, *steps):
    for old, new in steps:
        (bench.share / new).parent.mkdir(exist_ok=True)
        (bench.share / old).rename(bench.share / new)
    bench.sync()


def let_a_day_pass(bench):
    with bench.context.catalogue.writing() as session:
        for file in session.exec(select(ShareFile)):
            for name in ("first_seen", "known_since", "missing_since"):
                if getattr(file, name):
                    setattr(file, name, getattr(file, name) - timedelta(days=1))


def wear_test(bench, sample, sheet="", seed=0):
    """The groove deepens by 1 µm in 1000 m, but its last scan is twice as deep as that."""
    for distance, depth in ((1000, 1), (2000, 2), (3000, 3), (4000, 8)):
        bench.save(f"{sample}/track_{distance}m.pro", groove(depth, seed=seed + distance))
    test = '[test]\nload = "5 N"\nspeed = "0.5 m/s"\ntrack_radius = "15 mm"\nrunning_in = "1000 m"'
    bench.save(f"{sample}/sample.toml", f'{sheet}\n{test}\n[service]\nallowable_wear = "60 um"')


def test_the_life_and_the_issued_report_survive_a_renamed_folder(bench):
    wear_test(bench, "W-1")
    bench.sync()
    unedited = bench.show("W-1").value("life")
    edit_sheet(bench.context, "W-1", {"service.allowable_wear": "90 um"}, "operator")
    edit_sheet(bench.context, "W-1", {"exclude": "dust"}, "operator", "W-1/track_4000m.pro")
    bench.sync()
    life, first = bench.show("W-1").value("life"), issue_report(bench.context, "W-1", "approver")
    assert life > 2 * unedited
    rename(bench, ("W-1", "W-01"))
    assert bench.show("W-01").value("life") == life and not doubts(bench, "W-01")
    assert actions(bench, "W-01") == ["edit", "edit", "issue", "rename"]
    assert [report["number"] for report in bench.show("W-01").reports] == [first.number]
    with pytest.raises(UnknownSample, match="goes on as W-01"):
        bench.show("W-1")
    with pytest.raises(IssueRefused, match=first.number):
        issue_report(bench.context, "W-01", "approver")
    assert issue_report(bench.context, "W-01", "approver", "New name").replaces == first.number


@pytest.mark.parametrize("batch", [1, 100])
@pytest.mark.parametrize(
    ("steps", "where"),
    [
        ([("A", "a")], {"a": "A", "B": "B"}),
        ([("B", "C"), ("A", "B")], {"B": "A", "C": "B"}),
        ([("A", "spare"), ("B", "A"), ("spare", "B")], {"A": "B", "B": "A"}),
    ],
)
@pytest.mark.slow
def test_folders_can_take_each_others_names(bench, monkeypatch, batch, steps, where):
    stock(bench, "A", 1)
    stock(bench, "B", 4)
    monkeypatch.setattr(archiving, "_BATCH_FILES", batch)
    rename(bench, *steps)
    for now, before in where.items():
        assert (state(bench, now), doubts(bench, now)) == ((f"of {before}", 2, ["excluded"]), [])


@pytest.mark.slow
def test_a_name_that_is_used_again_starts_afresh_and_one_that_is_taken_back_does_not(bench):
    stock(bench, "A", 1)
    rename(bench, ("A", "B"))
    edit_sheet(bench.context, "B", {"customer": "later"}, "operator")
    rename(bench, ("B", "A"))
    assert state(bench, "A") == ("later", 2, ["excluded"])
    assert actions(bench, "A") == ["edit", "edit", "rename", "edit", "rename"]
    bench.save("B/surface_0.pro", sine(9))
    bench.sync()
    assert (state(bench, "B"), actions(bench, "B")) == ((None, 1, []), [])


def test_a_folder_that_is_copied_and_then_deleted_was_renamed(bench):
    stock(bench, "A", 1)
    shutil.copytree(bench.share / "A", bench.share / "B")
    bench.sync()
    edit_sheet(bench.context, "A", {"exclude": "scratched"}, "operator", "A/surface_1.pro")
    shutil.rmtree(bench.share / "A")
    bench.sync()
    assert (state(bench, "B"), doubts(bench, "B")) == (("of A", 1, ["excluded"] * 2), [])


@pytest.mark.slow
def test_a_deleted_file_goes_on_counting_under_the_new_name(bench):
    stock(bench, "A", 1)
    (bench.share / "A/surface_0.pro").unlink()
    bench.sync()
    let_a_day_pass(bench)
    rename(bench, ("A", "B"))
    assert (state(bench, "B"), bench.status()["samples"]) == (("of A", 2, ["excluded"]), 1)


def test_a_merger_keeps_exclusions_and_asks_about_values_for_the_whole_sample(bench):
    stock(bench, "A", 1)
    bench.save("B/surface.pro", sine(9))
    bench.sync()
    rename(bench, *((f"A/surface_{number}.pro", f"B/surface_{number}.pro") for number in range(3)))
    assert (state(bench, "B"), doubts(bench, "B")) == (("of A", 3, ["excluded"]), ["edit-inherited"])
    edit_sheet(bench.context, "B", {"customer": "of both"}, "operator")
    bench.sync()
    assert (actions(bench, "B"), doubts(bench, "B")) == (["edit", "edit", "merge", "edit"], [])


@pytest.mark.slow
def test_a_new_rule_that_splits_a_sample_gives_each_part_its_edits_and_one_the_reports(bench):
    stock(bench, "A", 1)
    bench.save("A/surface_2_again.pro", sine(7))
    bench.sync()
    issue_report(bench.context, "A", "approver")
    bench.configure("naming", r"sample = '_(?P<sample>\d)'")
    bench.sync()
    assert [state(bench, name) for name in "02"] == [("of A", 1, []), ("of A", 1, ["excluded"])]
    assert [len(bench.show(name).reports) for name in "012"] == [0, 0, 1]
    assert doubts(bench, "0") == ["edit-inherited"]


@pytest.mark.slow
def test_a_stray_file_takes_nothing_along_even_when_its_sample_is_cleared_away(bench):
    stock(bench, "A", 1)
    rename(bench, ("A/surface_2.pro", "B/surface_2.pro"))
    assert (state(bench, "B"), doubts(bench, "B")) == ((None, 1, []), ["edits-left-behind"])
    edit_sheet(bench.context, "B", {"exclude": False}, "operator", "B/surface_2.pro")
    shutil.rmtree(bench.share / "A")
    bench.sync()
    assert [state(bench, name) for name in "AB"] == [("of A", 2, []), (None, 1, [])]
    assert doubts(bench, "A") == doubts(bench, "B") == []


def test_a_file_in_two_samples_is_asked_about_until_one_gives_it_up(bench):
    for name, amplitude in (("A", 1), ("B", 2)):
        bench.save(f"{name}/surface.pro", sine(amplitude))
    misplaced = bench.save("A/surface_b.pro", sine(3))
    bench.sync()
    shutil.copy(misplaced, bench.share / "B")
    bench.sync()
    assert doubts(bench, "A") == doubts(bench, "B") == ["file-in-two-samples"]
    let_a_day_pass(bench)
    misplaced.unlink()
    bench.sync()
    assert doubts(bench, "A") == ["deleted-file-counts"]
    assert any(
        "deleted from the share" in reason and "B/surface_b.pro" in reason for reason in bench.reasons().values()
    )
    edit_sheet(bench.context, "A", {"exclude": "it is B's"}, "operator", "A/surface_b.pro")
    bench.sync()
    assert doubts(bench, "A") == doubts(bench, "B") == []


def test_folders_that_differ_only_in_case_are_asked_about(bench):
    other = bench.share.with_name("other")
    bench.save("Ünit-1/surface.pro", sine(1))
    bench.sync()
    moved = bench.save("../other/üNIT-1/surface_2.pro", sine(2))
    bench.set_shares(bench.share, other)
    bench.sync()
    assert doubts(bench, "Ünit-1") == doubts(bench, "üNIT-1") == ["names-differ-in-case"]
    moved.rename(bench.share / "Ünit-1" / moved.name)
    bench.sync()
    assert (doubts(bench, "Ünit-1"), bench.status()["samples"]) == ([], 1)


def test_notes_on_one_replicate_redo_its_draft_alone(bench):
    for seed in range(3):
        wear_test(bench, f"S-{seed}", f'series = "{"".join(map(str, range(1000)))}"', seed)
    bench.sync()
    issue_report(bench.context, "S-0", "approver")
    edit_sheet(bench.context, "S-1", {"notes": "Cleaned twice"}, "operator")
    assert [path for kind, path in bench.sync() if kind == "draft"] == ["S-1"]
    assert bench.show("S-0").parts["series"].value("specimens") == 3
    wear_test(bench, "S-3", 'series = "Another"', 3)
    assert [path for kind, path in bench.sync() if kind == "draft"] == ["S-3"]
    retry(bench.context, "S-0", "operator")
    assert "draft" not in dict(bench.sync())
    assert not bench.show("S-0").reports[0]["out_of_date"]


def reports(bench, sample):
    return [report["number"] for report in bench.show(sample).reports]


@pytest.mark.parametrize(
    ("there", "back", "where"),
    [
        ([[("A", "B/A")]], [[("B/A", "A")]], "AB"),
        ([[("A", "B/A")], [("B", "C")]], [[("C/A", "D")]], "DC"),
        ([[("A", "old/A")], [("B", "old/B")]], [[("old/A", "A"), ("old/B", "B")]], "AB"),
        ([[("A", "old/A"), ("B", "old/B")]], [[("old/A", "A")], [("old/B", "B")]], "AB"),
    ],
)
@pytest.mark.slow
def test_a_folder_that_is_dragged_into_another_and_out_again_takes_back_what_it_brought(bench, there, back, where):
    stock(bench, "A", 1)
    stock(bench, "B", 4)
    issued = [issue_report(bench.context, name, "approver").number for name in "AB"]
    for steps in there:
        rename(bench, *steps)
    assert doubts(bench, there[-1][0][1].partition("/")[0]) == ["edit-inherited"]
    for steps in back:
        rename(bench, *steps)
    for now, before, number in zip(where, "AB", issued, strict=True):
        assert (state(bench, now), doubts(bench, now)) == ((f"of {before}", 2, ["excluded"]), [])
        assert reports(bench, now) == [number]
    assert issue_report(bench.context, where[0], "approver", "Moved back").replaces == issued[0]


@pytest.mark.slow
def test_samples_that_a_wrong_rule_has_joined_part_again_as_they_were(bench):
    stock(bench, "A-1", 1)
    stock(bench, "A-2", 4)
    issued = {name: issue_report(bench.context, name, "approver").number for name in ("A-1", "A-2")}
    for rule in ("'^(?P<sample>A)'", "'^(?P<sample>[^/]+)/'"):
        bench.configure("naming", f"sample = {rule}")
        bench.sync()
    for name, number in issued.items():
        assert (state(bench, name), doubts(bench, name)) == ((f"of {name}", 2, ["excluded"]), [])
        assert reports(bench, name) == [number]


def test_a_folder_that_takes_the_name_of_a_deleted_one_is_asked_about_its_edits(bench):
    stock(bench, "B", 4)
    for number in range(3):
        bench.save(f"A/surface_{number}.pro", sine(1 + number))
    bench.sync()
    shutil.rmtree(bench.share / "B")
    rename(bench, ("A", "B"))
    assert (state(bench, "B"), doubts(bench, "B")) == (("of B", 3, []), ["edit-inherited"])


def test_a_copied_folder_carries_the_sample_on_however_late_the_old_one_is_deleted(bench):
    stock(bench, "A", 1)
    shutil.copytree(bench.share / "A", bench.share / "B")
    bench.sync()
    let_a_day_pass(bench)
    shutil.rmtree(bench.share / "A")
    bench.sync()
    assert (state(bench, "B"), doubts(bench, "B"), bench.status()["samples"]) == (("of A", 2, ["excluded"]), [], 1)


def test_most_of_a_sample_does_not_leave_its_edits_behind_unasked(bench):
    stock(bench, "A", 1)
    rename(bench, *((f"A/surface_{number}.pro", f"B/surface_{number}.pro") for number in range(2)))
    assert doubts(bench, "B") == ["edits-left-behind"] and "customer" in bench.reasons()["B/surface_0.pro"]
    edit_sheet(bench.context, "B", {"customer": "of B"}, "operator")
    bench.sync()
    assert doubts(bench, "B") == []


def test_a_copy_does_not_undo_an_exclusion_unasked(bench):
    stock(bench, "A", 1)
    shutil.copy(bench.share / "A/surface_2.pro", bench.share / "A/surface_2 - Copy.pro")
    bench.sync()
    assert doubts(bench, "A") == ["duplicate-file"]
    edit_sheet(bench.context, "A", {"exclude": "dust"}, "operator", "A/surface_2 - Copy.pro")
    bench.sync()
    assert doubts(bench, "A") == []


def test_clearing_a_sample_away_does_not_settle_an_earlier_deletion(bench):
    stock(bench, "A", 1)
    (bench.share / "A/surface_0.pro").unlink()
    bench.sync()
    let_a_day_pass(bench)
    shutil.rmtree(bench.share / "A")
    bench.sync()
    assert doubts(bench, "A") == ["deleted-file-counts"]


def test_a_deleted_sheet_and_a_second_one_are_asked_about(bench):
    bench.save("A/surface.pro", sine())
    sheet = bench.save("A/sample.toml", 'customer = "one"')
    bench.sync()
    sheet.unlink()
    bench.sync()
    assert doubts(bench, "A") == ["sheet-in-doubt"]
    bench.save("A/sample.toml", "")
    bench.sync()
    assert (state(bench, "A")[0], doubts(bench, "A")) == (None, [])
    bench.save("A/other/sample.toml", 'customer = "another"')
    bench.sync()
    assert doubts(bench, "A") == ["sheet-in-doubt"]

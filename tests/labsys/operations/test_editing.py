import pytest

from importers.errors import LabsysError
from labsys.operations.editing import edit_sheet, sheet_state
from labsys.operations.inbox import count_inbox, inbox, retry
from labsys.workspace.sheets import sheet_in_force
from storage.history.audit import audit_trail
from storage.history.edits import add_edit
from storage.samples import find_sample
from storage.share_files import files_of
from tests.labs import groove, sine


@pytest.fixture(autouse=True)
def without_drafts(bench):
    bench.typeset = False


def edit(bench, values, path=None):
    edit_sheet(bench.context, "S", values, "Operator", path)


def typed(bench):
    return {each.key: (each.value, each.source) for each in sheet_state(bench.context, "S").in_force.values()}


def test_an_edit_wins_over_the_sheet_until_it_is_withdrawn(bench):
    bench.save("S/sample.toml", '[Test]\nLoad = "5 N"\n')
    bench.sync()
    edit(bench, {"test.load": "0.01 kN", "limits.Sa.max": "2 um"})
    bench.sync()
    assert bench.show("S").to_json()["sheet"]["test.load"] == {"value": 10, "unit": "N", "source": "edit by Operator"}
    edit(bench, {"test.load": None, "limits.Sa.max": None})
    assert typed(bench) == {"test.load": (5, "sample.toml")}


def test_a_refused_edit_stores_nothing(bench):
    bench.save("S/a.sur", "not a scan")
    bench.sync()
    mistakes = [
        ({"customer": "fine", "test.load": "5"}, None, "needs a unit"),
        ({"test.load": "-5 N"}, None, "greater than 0"),
        ({"test.lod": "5 N"}, None, "Did you mean test.load"),
        ({"files.a.role": "track"}, None, "not a key"),
        ({"limits.Sa.max": "small"}, None, "does not start with a number"),
        ({"notes": "a\0b"}, None, "printable"),
        ({}, None, "Nothing was filled in"),
        ({"role": "banana"}, "S/a.sur", "is not one of"),
        ({"position": "3 kg"}, "S/a.sur", "not an angle"),
        ({"units": "volts"}, "S/a.sur", "units of length"),
        ({"track_start": "2 mm", "track_end": "1 mm"}, "S/a.sur", "start"),
        ({"role": "track"}, "S/../b.sur", "no file"),
    ]
    for values, path, message in mistakes:
        with pytest.raises(LabsysError, match=message):
            edit(bench, values, path)
    with pytest.raises(LabsysError, match="Give your name"):
        edit_sheet(bench.context, "S", {"customer": "x"}, " ")
    with bench.context.catalogue.reading() as session:
        assert not audit_trail(session)
        assert find_sample(session, "S").current


def test_an_edit_that_no_longer_fits_spoils_no_other(bench):
    bench.save("S/sample.toml", "")
    bench.sync()
    with bench.context.catalogue.writing() as session:
        sample = find_sample(session, "S")
        add_edit(session, sample, "test.load", "heavy", "Operator")
    edit(bench, {"customer": "Works"})
    with bench.context.catalogue.reading() as session:
        state = sheet_in_force(session, bench.context, sample.id, files_of(session, sample.id))
    assert (state.sheet.customer, [finding.code for finding in state.findings]) == ("Works", ["edit-refused"])


def test_an_edit_is_about_one_file_and_follows_it(bench):
    bench.save("S/sample.toml", '[files."a.sur"]\nrole = "initial"\n')
    for amplitude, path in enumerate(("S/a.sur", "S/sub/a.sur", "S/b c.sur", "S/b-c.sur"), start=1):
        bench.save(path, sine(amplitude))
    bench.sync()
    edit(bench, {"role": "final"}, "S/a.sur")
    edit(bench, {"role": "runin"}, "S/b c.sur")
    edit(bench, {"role": "final"}, "S/b-c.sur")
    (bench.share / "S/b c.sur").rename(bench.share / "S/d.sur")
    bench.sync()
    stages = {each.path: each.stage for each in bench.show("S").measurements}
    assert stages == {"S/a.sur": "final", "S/sub/a.sur": "initial", "S/d.sur": "runin", "S/b-c.sur": "final"}
    edit(bench, {"role": None}, "S/d.sur")
    assert "files.d.sur.role" not in typed(bench)


def test_files_with_the_same_bytes_are_excluded_one_by_one(bench):
    for path in ("S/a.txt", "S/b.txt", "loose.txt"):
        bench.save(path, "not a scan")
    bench.sync()
    for path in ("S/a.txt", "S/b.txt"):
        assert (path, "refused", False) in [(item.path, item.code, item.pending) for item in inbox(bench.context)]
        edit(bench, {"exclude": "a note"}, path)
        assert all(item.pending for item in inbox(bench.context, sample="S"))
        bench.sync()
    assert [(item.sample, item.path) for item in inbox(bench.context)] == [(None, "loose.txt")]
    assert count_inbox(bench.context, 10) == 1


def test_an_exclusion_passes_neither_to_a_copy_nor_to_new_content(bench):
    for path in ("S/a.sur", "S/b.sur", "S/c.sur"):
        bench.save(path, sine())
    bench.sync()
    for path in ("S/a.sur", "S/c.sur"):
        edit(bench, {"exclude": "a copy"}, path)
    (bench.share / "S/a.sur").unlink()
    bench.save("S/c.sur", sine(2))
    bench.sync()
    assert [each.path for each in bench.show("S").measurements] == ["S/b.sur", "S/c.sur"]


def test_the_inbox_comes_in_pages(bench):
    for sample in "ABC":
        for name in ("x.sur", "y.sur"):
            bench.save(f"{sample}/{name}", f"not a scan: {sample} {name}")
        bench.save(f"{sample}/scan.sur", sine(ord(sample)))
    bench.save("loose.txt", "not a scan")
    bench.sync()
    assert [item.sample for item in inbox(bench.context)] == [None, *"CCBBAA"]
    whole = inbox(bench.context, optional=True)
    assert [item.sample for item in whole] == [None, *"CCBBAA", *"CBA"]
    assert [
        item for start in range(0, 12, 3) for item in inbox(bench.context, limit=3, offset=start, optional=True)
    ] == whole
    assert (count_inbox(bench.context, 3), count_inbox(bench.context, 99)) == (3, 7)


def test_the_inbox_names_the_missing_keys_and_empties_once_they_are_given(bench):
    for number, distance in enumerate((1000, 2000, 3000), start=1):
        bench.save(f"S/track_{distance}m.sur", groove(2.0 * number, seed=number))
    bench.save("S/sample.toml", '[test]\ntrack_radius = "15 mm"')
    bench.sync()
    assert "test.load" in {key for item in inbox(bench.context) for key in item.sheet_keys}
    edit(bench, {"test.load": "5 N"})
    bench.sync()
    assert not any("add test.load" in item.reason for item in inbox(bench.context))


def test_a_failed_job_is_listed_once_and_can_be_tried_again(bench, monkeypatch):
    bench.save("S/surface.sur", sine())
    with monkeypatch.context() as patch:
        patch.setattr("labsys.pipeline.workers.work.analyse_stored", lambda *_: 1 / 0)
        bench.sync()
    assert [(item.code, item.path) for item in inbox(bench.context)] == [("failed", "S/surface.sur")]
    retry(bench.context, "S", "Operator")
    bench.sync()
    assert inbox(bench.context) == []
    assert len(bench.show("S").measurements) == 1

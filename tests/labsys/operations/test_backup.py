"""`labsys backup` and `labsys restore`. With --postgres, the labs that are backed up keep their catalogues there."""

import errno
import json
import math
import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import select

from labsys.operations.editing import edit_sheet
from labsys.operations.reporting.issuing import issue_report
from labsys.operations.upkeep.backup import back_up
from labsys.operations.upkeep.restore import restore
from labsys.operations.upkeep.verification import verify
from labsys.workspace.context import LabContext
from storage.tables import all_tables
from storage.upkeep import backups, snapshots
from tests.formats.furnished import furnish
from tests.labs import Bench, sine
from tests.labsys.operations.damage import flip_a_byte
from tests.processes import serving, wait_until


@pytest.fixture(scope="module")
def furnished(new_bench, tmp_path_factory):
    """Tests must leave it as it is."""
    bench = new_bench(tmp_path_factory.mktemp("furnished"))
    with bench.context:
        bench.typeset = False
        furnish(bench)
        yield bench


@pytest.fixture
def backup(furnished, tmp_path):
    return back_up(furnished.context, tmp_path / "backup ž").folder


@pytest.fixture
def small(bench):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.sync()
    return bench


def contents(lab):
    """Every row and every file, except those that say where the lab and its catalogue are."""
    with LabContext.open(lab) as context, context.catalogue.reading() as session:
        tables = all_tables().tables
        rows = {name: sorted(map(repr, session.connection().execute(select(table)))) for name, table in tables.items()}
        rows["meta"] = [row for row in rows["meta"] if not row.startswith("('home',")]
        settings = context.settings.model_dump(exclude={"catalogue"})
    files = [path for path in lab.rglob("[!.]*") if path.is_file() and path.suffix != ".lock"]
    kept = [path for path in files if not path.name.startswith(("catalogue.sqlite", "labsys.toml"))]
    return rows, settings, {path.relative_to(lab): path.read_bytes() for path in kept}


def only(folder, pattern):
    (path,) = folder.rglob(pattern)
    return path


def interrupt(items, description):
    yield from items[:2]
    raise KeyboardInterrupt


def assert_goes_on_working(lab, share):
    """New rows get free ids, and report numbers carry on."""
    with LabContext.open(lab) as context:
        bench = Bench(lab.parent / "new share", context, typeset=False)
        shutil.copytree(share, bench.share)
        bench.set_shares(bench.share)
        assert bench.sync() == []
        bench.save("N/surface.pro", sine(5.0))
        bench.sync()
        edit_sheet(context, "N", {"customer": "another"}, "operator")
        assert {path.partition("/")[0] for _, path in bench.sync()} == {"N"}
        assert issue_report(context, "N", "approver").number == "SIM-002"
        assert verify(context).problems == []


def test_a_restored_lab_equals_the_original_and_goes_on_working(furnished, backup, cli, tmp_path):
    lab = tmp_path / "restored ž"
    outcome = cli("restore", backup, lab)
    assert (outcome.status, "last issued report is SIM-001" in outcome.stdout) == (0, True)
    assert contents(lab) == contents(furnished.lab)
    assert (lab / "catalogue.sqlite").exists()
    assert cli("verify", "--recompute", "--lab", lab, "--json").json["samples_recomputed"] == 3
    assert_goes_on_working(lab, furnished.share)


def test_a_lab_moves_to_postgres_and_back(furnished, backup, cli, tmp_path, postgres):
    url, there, back = postgres.new_database(), tmp_path / "there", tmp_path / "back"
    assert cli("restore", backup, there, "--catalogue", url).status == 0
    assert not (there / "catalogue.sqlite").exists()
    assert cli("backup", tmp_path / "second", "--lab", there).status == 0
    assert cli("restore", tmp_path / "second", back).status == 0
    assert postgres.password not in (back / "labsys.toml").read_text(encoding="utf-8")
    assert only(tmp_path / "second", "labsys.toml").stat().st_mode & 0o077 == 0
    assert contents(there) == contents(back) == contents(furnished.lab)
    assert_goes_on_working(there, furnished.share)

    refused = cli("restore", backup, tmp_path / "again", "--catalogue", url)
    assert ("is not empty" in refused.stderr, postgres.password in refused.stderr) == (True, False)
    assert not (tmp_path / "again").exists()


def test_a_lab_folder_that_is_moved_opens_whole(backup, cli, tmp_path):
    before = contents(restore(backup, tmp_path / "here").lab)
    moved = (tmp_path / "here").rename(tmp_path / "else where #1 100%")
    assert contents(moved) == before
    assert cli("verify", "--recompute", "--lab", moved, "--json").json["ok"]
    assert cli("show", "S-1", "--lab", moved, "--json").json["reports"][0]["pdf"].startswith(str(moved))


def test_backups_taken_while_files_arrive_are_each_whole(bench, tmp_path):
    for table, line in (("watch", 'rescan = "0.3 s"'), ("workers", "count = 1")):
        bench.configure(table, line)
    amplitudes, folders = {"S0": 1.0}, []
    bench.typeset = False
    bench.save("S0/surface.pro", sine())
    bench.sync()

    def a_file_arrives(items, description):
        name = f"S{len(amplitudes)}"
        amplitudes[name] = 1.0 + len(amplitudes) / 4
        bench.save(f".{name}/surface.pro", sine(amplitudes[name])).parent.rename(bench.share / name)
        wait_until(lambda: len([*(bench.lab / "originals").glob("*/*")]) == len(amplitudes))
        return items

    with serving(bench):
        for number in range(2):
            done = back_up(bench.context, tmp_path / "backup", a_file_arrives)
            assert done.problems == []
            folders.append(shutil.copytree(done.folder, tmp_path / f"backup {number}"))
    for number, folder in enumerate(folders):
        with LabContext.open(restore(folder, tmp_path / f"restored {number}").lab) as context:
            assert verify(context).problems == []
            restored = Bench(bench.share, context, typeset=False)
            restored.sync()
            for name, amplitude in amplitudes.items():
                assert restored.show(name).value("Ra") == pytest.approx(2 / math.pi * amplitude, rel=2e-3)
                assert context.layout.draft(name, "pdf").exists()


def test_a_draft_that_is_replaced_during_the_backup_is_made_again(small, tmp_path):
    def overwritten(items, description):
        small.save("A/surface.pro", sine(2.0))
        small.sync()
        return items

    back_up(small.context, tmp_path / "backup", overwritten)
    with LabContext.open(restore(tmp_path / "backup", tmp_path / "restored").lab) as context:
        assert not context.layout.draft("A", "pdf").exists()
        restored = Bench(small.share, context, typeset=False)
        assert not restored.show("A").current
        assert ("draft", "A") in restored.sync()


def test_later_runs_copy_only_what_is_new_and_check_mends_the_rest(furnished, backup, cli):
    def copied(*options):
        return cli("backup", backup, *options, "--lab", furnished.lab, "--json").json["copied"]

    assert copied() == copied("--check") == 5  # The catalogue, settings, materials, logo and template.
    assert len(list((backup / "snapshots").iterdir())) == 1
    report = only(backup, "SIM-001.pdf")
    flip_a_byte(report)
    assert copied("--check") == 6
    assert report.read_bytes() == only(furnished.lab, "SIM-001.pdf").read_bytes()


def test_an_interrupted_backup_is_refused_and_then_carried_on(furnished, cli, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        back_up(furnished.context, tmp_path / "backup", interrupt)
    assert "never finished" in cli("restore", tmp_path / "backup", tmp_path / "restored").stderr
    done = back_up(furnished.context, tmp_path / "backup")
    assert done.copied == done.files - 2


def test_a_full_backup_disk_leaves_the_earlier_backup_whole(furnished, backup, cli, tmp_path, monkeypatch):
    def full(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(backups, "copy_hashing", full)
        assert "cannot be written (No space left" in cli("backup", backup, "--lab", furnished.lab).stderr
    assert contents(restore(backup, tmp_path / "restored").lab) == contents(furnished.lab)


def test_a_backup_does_not_fill_the_labs_own_disk(backup, cli, tmp_path, monkeypatch):
    lab = restore(backup, tmp_path / "restored").lab
    monkeypatch.setattr(snapshots, "has_room", lambda folder, size: False)
    assert "does not fit" in cli("backup", backup, "--lab", lab).stderr


def test_an_interrupted_restore_is_no_lab_until_it_is_run_again(furnished, backup, cli, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        restore(backup, tmp_path / "restored", progress=interrupt)
    assert "is not a lab" in cli("status", "--lab", tmp_path / "restored").stderr
    assert contents(restore(backup, tmp_path / "restored").lab) == contents(furnished.lab)


@pytest.mark.parametrize("name", ["backup.json", "files.json", "catalogue.sqlite", "labsys.toml"])
@pytest.mark.parametrize("damage", [os.unlink, lambda path: path.write_bytes(path.read_bytes()[:-9])])
def test_a_backup_without_its_essentials_is_refused_and_nothing_is_written(backup, cli, tmp_path, name, damage):
    damage(only(backup, name))
    outcome = cli("restore", backup, tmp_path / "restored")
    assert (outcome.status, name in outcome.stderr) == (1, True)
    assert not (tmp_path / "restored").exists()


def test_a_changed_name_in_the_index_is_noticed(backup, cli, tmp_path):
    index = only(backup, "files.json")
    index.write_bytes(index.read_bytes().replace(b'"materials.toml"', b'"materiams.toml"'))
    assert "files.json has changed" in cli("restore", backup, tmp_path / "restored").stderr


def test_damaged_files_are_named_and_do_not_cost_the_others(furnished, backup, cli, tmp_path):
    flip_a_byte(only(backup, "SIM-001.pdf"))
    next((backup / "drafts").iterdir()).unlink()
    outcome = cli("restore", backup, tmp_path / "restored")
    assert outcome.status == 1
    assert "reports/issued/SIM-001.pdf: its copy in the backup has changed" in outcome.stderr
    with LabContext.open(tmp_path / "restored") as context:
        assert [each.reason for each in verify(context).problems] == ["the pdf file of report SIM-001 is missing"]
        assert [kind for kind, _ in Bench(furnished.share, context, typeset=False).sync()] == ["draft"]


@pytest.mark.parametrize("damage", [flip_a_byte, lambda path: (path.unlink(), path.mkdir())])
def test_a_file_damaged_in_the_lab_is_named_and_never_replaces_a_good_copy(small, cli, tmp_path, damage):
    back_up(small.context, tmp_path / "earlier")
    damage(only(small.lab, "*.h5"))
    outcome = cli("backup", tmp_path / "new", "--lab", small.lab)
    assert (outcome.status, "the HDF5 file of A/surface.pro" in outcome.stderr) == (1, True)
    assert (
        restore(tmp_path / "new", tmp_path / "partly").files == back_up(small.context, tmp_path / "earlier").files - 1
    )
    with LabContext.open(restore(tmp_path / "earlier", tmp_path / "restored").lab) as context:
        assert verify(context).problems == []


def test_a_damaged_catalogue_never_replaces_a_good_backup(backup, cli, tmp_path):
    lab, manifest = restore(backup, tmp_path / "restored").lab, (backup / "backup.json").read_bytes()
    with closing(sqlite3.connect(lab / "catalogue.sqlite")) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'result'").fetchone()
        (size,) = connection.execute("PRAGMA page_size").fetchone()
    with (lab / "catalogue.sqlite").open("rb+") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))
    assert "damaged" in cli("backup", backup, "--lab", lab).stderr
    assert (backup / "backup.json").read_bytes() == manifest


def test_an_older_copy_of_the_lab_does_not_replace_a_backup_with_more_reports(small, cli, tmp_path):
    older = restore(back_up(small.context, tmp_path / "backup").folder, tmp_path / "older").lab
    issue_report(small.context, "A", "approver")
    back_up(small.context, tmp_path / "backup")
    assert "which this lab has not issued" in cli("backup", tmp_path / "backup", "--lab", older).stderr


def test_a_backup_from_a_newer_version_is_refused(furnished, backup, cli, tmp_path):
    (backup / "backup.json").write_text(json.dumps({"format": 999, "other keys": True}))
    assert "newer labsys" in cli("restore", backup, tmp_path / "restored").stderr
    assert "newer labsys" in cli("backup", backup, "--lab", furnished.lab).stderr


def test_places_that_hold_something_else_are_refused(furnished, backup, small, cli, tmp_path):
    (tmp_path / "used").mkdir()
    (tmp_path / "used" / "thesis.txt").write_text("kept")
    for folder, cause in {
        tmp_path / "used": "neither an empty folder nor a backup",
        tmp_path / "used" / "thesis.txt": "neither an empty folder nor a backup",
        small.lab / "copy": "in the lab's own folder",
        small.share / "copy": "on a watched share",
        backup: "backup of another lab",
    }.items():
        assert cause in cli("backup", folder, "--lab", small.lab).stderr
    for folder in (tmp_path / "used", tmp_path / "used" / "thesis.txt", small.lab):
        assert "is not empty" in cli("restore", backup, folder).stderr
    assert "backup's own folder" in cli("restore", backup, backup / "lab").stderr
    assert [path.read_text() for path in (tmp_path / "used").iterdir()] == ["kept"]


def test_a_second_backup_at_the_same_time_is_refused(small, cli, tmp_path):
    def another_starts(items, description):
        assert "Another backup" in cli("backup", tmp_path / "second", "--lab", small.lab).stderr
        return items

    assert back_up(small.context, tmp_path / "first", another_starts).problems == []


def test_files_that_the_settings_name_are_kept_even_if_hidden_or_else_reported(small, cli, tmp_path):
    (small.lab / ".password").write_text("secret")
    small.configure("reports.signing", "password_file = '.password'")
    small.configure("reports.signing", "certificate = '../lab.p12'")
    done = cli("backup", tmp_path / "backup", "--lab", small.lab, "--json").json
    assert done["elsewhere"] == [str(small.lab.parent / "lab.p12")]
    assert (restore(tmp_path / "backup", tmp_path / "restored").lab / ".password").read_text() == "secret"


def test_a_mistake_in_the_settings_does_not_stop_the_backups(small, cli, tmp_path):
    small.configure("watch", "settel = 3")
    outcome = cli("backup", tmp_path / "backup", "--lab", small.lab)
    assert (outcome.status, "last good settings" in outcome.stderr) == (1, True)
    assert cli("show", "A", "--lab", restore(tmp_path / "backup", tmp_path / "restored").lab).status == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_saved_by_a_windows_editor_are_restored(small, tmp_path, encoding):
    small.configure("lab", 'name = "Prüflabor für Verschleiß"')
    settings = small.context.layout.settings
    settings.write_text(settings.read_text(encoding="utf-8"), encoding=encoding, errors="ignore", newline="\r\n")
    back_up(small.context, tmp_path / "backup")
    with LabContext.open(restore(tmp_path / "backup", tmp_path / "restored").lab) as context:
        assert (context.settings.lab.name, context.settings.catalogue.url) == ("Prüflabor für Verschleiß", None)

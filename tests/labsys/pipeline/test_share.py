"""What shares do, one scan at a time. test_serving.py meets the same with a running service."""

import errno
import os
import shutil
import sys
from datetime import timedelta

import pytest
from sqlmodel import select

from labsys.pipeline.intake import archiving, changes, scanning
from storage.tables.columns import now
from storage.tables.files import ShareFile
from tests.labs import friction_log, sine

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs links and names that only Linux allows")


def paths(bench, sample="A"):
    return [each.path for each in bench.show(sample).measurements]


def rows(bench):
    with bench.context.catalogue.reading() as session:
        return [(row.path, row.missing_since, row.replaced) for row in session.exec(select(ShareFile))]


@pytest.fixture
def clock(monkeypatch):
    """`clock(60)` lets a minute pass for the files that wait."""
    passed = [timedelta()]
    for module in (changes, archiving):
        monkeypatch.setattr(module, "now", lambda: now() + sum(passed, timedelta()))
    return lambda seconds: passed.append(timedelta(seconds=seconds))


def test_a_share_that_vanishes_or_comes_back_empty_is_offline_and_loses_nothing(bench):
    bench.save("A/scan.pro", sine())
    bench.sync()
    last_scan = bench.status()["shares"][0]["last_scan"]
    away = bench.share.rename(bench.share.with_name("away"))
    for state in ("cannot be reached", "not mounted"):
        assert bench.sync() == []
        (share,) = bench.status()["shares"]
        assert (share["online"], share["last_scan"]) == (False, last_scan) and state in share["problem"]
        assert rows(bench) == [("A/scan.pro", None, None)]
        bench.share.mkdir(exist_ok=True)
    bench.share.rmdir()
    away.rename(bench.share)
    assert bench.sync() == [] and bench.status()["shares"][0]["online"]


def test_a_share_that_people_have_cleared_is_online(bench):
    bench.save("A/notes.txt", "not a measurement")
    bench.sync()
    shutil.rmtree(bench.share / "A")
    bench.sync()
    assert bench.status()["shares"][0]["online"] and not bench.reasons()


def test_a_share_at_a_new_path_doubles_nothing(bench, tmp_path):
    bench.save("A/kept.pro", sine(1))
    bench.save("A/redone.pro", sine(2))
    deleted = bench.save("A/deleted.pro", sine(3))
    bench.sync()
    deleted.unlink()
    bench.set_shares(tmp_path / "remounted")
    bench.sync()
    bench.share = shutil.copytree(bench.share, tmp_path / "remounted", copy_function=shutil.copyfile)
    bench.save("A/redone.pro", sine(4))
    assert [job for job in bench.sync() if job[0] == "read"] == [("read", "A/redone.pro")]
    assert paths(bench) == ["A/deleted.pro", "A/kept.pro", "A/redone.pro"]
    assert bench.status()["files"]["ingested"] == 3


def test_several_shares_even_nested_ones_and_an_outbox_among_them_count_each_file_once(bench, tmp_path):
    bench.set_shares(bench.share, bench.share / "rig", bench.share / "rig" / "..", tmp_path / "second")
    bench.configure("reports", f"outbox = '{bench.share}'")
    bench.save("A/one.pro", sine(1))
    bench.save("rig/A/two.pro", sine(2))
    bench.save("../second/A/three.pro", sine(3))
    bench.sync()
    assert (bench.share / "drafts" / "A.pdf").exists()
    assert bench.sync() == []
    assert paths(bench) == ["A/one.pro", "A/three.pro", "A/two.pro"]
    assert (bench.status()["samples"], bench.status()["files"]["ingested"], bench.reasons()) == (1, 3, {})


def test_temporary_lock_and_hidden_files_are_passed_over(bench):
    bench.configure("watch", 'ignore = ["*.jpg"]')
    for name in ("~$book.xlsx", ".hidden", "x.TMP", "x.pro.part", "Thumbs.db", ".~lock.x#", "photo.JPG", ".git/x"):
        bench.save(f"A/{name}", "noise")
    assert bench.sync() == [] and rows(bench) == []


@on_linux
def test_links_and_pipes_are_not_followed_and_say_so(bench, tmp_path):
    bench.save("A/scan.pro", sine())
    outside = bench.save("../outside/secret.pro", sine(2))
    (bench.share / "A/loop").symlink_to(bench.share)
    (bench.share / "A/out.pro").symlink_to(outside)
    (bench.share / "B").symlink_to(outside.parent)
    os.mkfifo(bench.share / "A/pipe")
    bench.sync()
    assert [row[0] for row in rows(bench)] == ["A/scan.pro"]
    assert {path for path, reason in bench.reasons().items() if "link" in reason} == {"A/loop", "A/out.pro", "B"}
    assert "A/pipe" in bench.reasons()


@on_linux
def test_odd_and_long_names_are_taken_in_once(bench):
    names = ["A/caf\udce9.pro", "A/new\nline 100% 'q\"\\.pro", f"A/{'ž' * 120}.pro", "\udcff/scan.pro"]
    for number, name in enumerate(names, start=1):
        bench.save(name, sine(number))
    bench.save("A/" + "/".join(["d" * 250] * 9) + "/deep.pro", sine(9))
    bench.sync()
    assert bench.sync() == []
    assert bench.status()["files"] == {"ingested": 4, "waiting": 0, "refused": 0}
    assert "A/caf\\udce9.pro" in paths(bench) and len(paths(bench, "\\udcff")) == 1
    assert ["longer than" in reason for reason in bench.reasons().values()] == [True]


def test_a_file_that_vanishes_during_the_listing_takes_no_other_with_it(bench, monkeypatch):
    files = [bench.save(f"A/{number}.txt", "x") for number in range(3)]

    def ignored(name):
        if name == "1.txt":
            files[1].unlink()

    listing = scanning.Listing(bench.share, "")
    scanning._list_folder(listing, "A", ignored)
    assert {"A/0.txt", "A/2.txt"} <= set(listing.files) and not listing.unreadable


def test_nothing_is_concluded_about_a_folder_that_cannot_be_listed(bench, monkeypatch):
    def scandir(path, real=os.scandir):
        if os.fspath(path).endswith(f"{os.sep}A"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path)

    bench.save("A/scan.pro", sine())
    bench.sync()
    monkeypatch.setattr(os, "scandir", scandir)
    bench.sync()
    assert rows(bench) == [("A/scan.pro", None, None)] and "Permission denied" in bench.reasons()["A"]


def test_a_locked_file_is_tried_ever_less_often_and_holds_up_nothing(bench, monkeypatch, clock):
    tries = []

    def archive(layout, source, *stamp, real=archiving.archive_original):
        if source.name == "locked.pro" and len(tries) < 6:
            tries.append(source)
            raise PermissionError(errno.EACCES, "in use by another process")
        return real(layout, source, *stamp)

    monkeypatch.setattr(archiving, "archive_original", archive)
    bench.save("A/locked.pro", sine(1))
    bench.save("A/free.pro", sine(2))
    for _ in range(20):
        bench.sync()
        clock(2)
    assert len(tries) in (5, 6) and paths(bench) == ["A/free.pro"] and "in use" in bench.reasons()["A/locked.pro"]
    for _ in range(2):
        clock(300)
        bench.sync()
    assert len(paths(bench)) == 2 and not bench.reasons()


def test_an_empty_file_is_refused_until_it_is_filled(bench):
    bench.save("A/scan.pro", b"")
    bench.save("B/scan.pro", b"")
    bench.sync()
    assert ["empty" in reason for reason in bench.reasons().values()] == [True, True]
    bench.save("A/scan.pro", sine())
    bench.sync()
    assert paths(bench) == ["A/scan.pro"] and list(bench.reasons()) == ["B/scan.pro"]


def test_a_burst_makes_one_report(bench, clock):
    bench.configure("watch", 'settle = "5 s"')
    jobs = []
    for number in range(1, 9):
        bench.save(f"A/scan{number}.pro", sine(number)) if number < 6 else None
        jobs += bench.sync()
        clock(3)
    assert jobs.count(("draft", "A")) == 1 and len(paths(bench)) == 5


def test_a_log_that_grows_for_hours_is_copied_a_few_times_and_holds_up_nothing(bench, clock):
    bench.configure("watch", 'settle = "5 s"')
    bench.sync()
    lines = friction_log(2000).splitlines(keepends=True)
    for step in range(30):
        bench.save("A/log.txt", b"".join(lines[: len(lines) * (step + 3) // 32]))
        if step == 15:
            bench.save("A/scan.pro", sine())
        for seconds in (230, 10):
            archiving.scan_share(bench.context, bench.share)
            clock(seconds)
    bench.sync()
    assert paths(bench) == ["A/log.txt", "A/scan.pro"] and "has grown" in bench.reasons()["A/log.txt"]
    clock(90)
    bench.sync()
    assert [each.facts["rows"] for each in bench.show("A").measurements if each.kind == "friction"] == [2000]
    assert len(rows(bench)) <= 9 and "A/log.txt" not in bench.reasons()


def test_a_file_that_never_settles_shows_in_the_status_and_holds_up_nothing(bench, clock):
    bench.configure("watch", 'settle = "5 s"')
    bench.save("A/scan.pro", sine())
    for size in range(1, 9):
        bench.save("A/log.txt", "x" * size)
        bench.sync()
        clock(4)
    assert paths(bench) == ["A/scan.pro"] and "keeps changing" in bench.reasons()["A/log.txt"]
    assert bench.status()["files"] == {"ingested": 1, "waiting": 1, "refused": 0}

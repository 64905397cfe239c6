"""A moved file counts once, where it now is; a deleted one goes on counting."""

import os
import shutil

import numpy as np
import pytest

from importers.measurements import Profile
from labsys.pipeline.intake import archiving
from labsys.pipeline.intake.lineage import lineage_of
from storage.errors import UnknownSample
from tests.labs import friction_log, sine


def counted(bench, sample="A"):
    try:
        return [each.path for each in bench.show(sample).measurements]
    except UnknownSample:
        return []


def rough(seed):
    return Profile(z=np.random.default_rng(seed).normal(size=9600), dx=0.5)


@pytest.fixture(params=["with lineage", "by content alone"])
def bench(bench, request, monkeypatch):
    if request.param == "by content alone":
        monkeypatch.setattr(archiving, "lineage_of", lambda path: None)
    return bench


def test_a_new_name_need_not_settle_so_no_moment_has_both(bench):
    first = bench.save("A/scan.pro", sine())
    bench.sync()
    bench.configure("watch", 'settle = "1 h"')
    first.rename(first.with_name("surface_runin.pro"))
    bench.sync()
    assert counted(bench) == ["A/surface_runin.pro"]


def test_a_file_saved_under_a_new_name_with_a_small_edit_counts_once(bench):
    first = bench.save("A/scan.pro", rough(1))
    bench.sync()
    content = bytearray(first.read_bytes())
    content[30:36] = b"edited"
    bench.save("A/surface.pro", bytes(content))
    first.unlink()
    bench.sync()
    assert counted(bench) == ["A/surface.pro"]


def test_a_file_renamed_and_wholly_rewritten_counts_once_where_the_file_system_can_tell(bench):
    first = bench.save("A/scan.pro", rough(1))
    bench.sync()
    other = bench.save("../other.pro", rough(2)).read_bytes()
    renamed = first.rename(first.with_name("surface.pro"))
    renamed.write_bytes(other)
    bench.sync()
    known = archiving.lineage_of is lineage_of and lineage_of(renamed)
    assert counted(bench) == (["A/surface.pro"] if known else ["A/scan.pro", "A/surface.pro"])


def test_a_new_measurement_does_not_displace_one_deleted_at_the_same_moment(bench):
    first = bench.save("A/one.pro", rough(1))
    bench.sync()
    first.unlink()
    bench.save("A/two.pro", rough(2))
    bench.sync()
    assert counted(bench) == ["A/one.pro", "A/two.pro"]


def test_two_files_of_one_size_and_time_can_swap_names(bench):
    initial, runin = bench.save("A/surface_initial.pro", sine(1)), bench.save("A/surface_runin.pro", sine(2))
    for path in (initial, runin):
        os.utime(path, (1e9, 1e9))
    bench.sync()
    before = [each.sha256 for each in bench.show("A").measurements]
    spare = initial.rename(initial.with_name("spare"))
    runin.rename(initial)
    spare.rename(runin)
    bench.sync()
    assert [each.sha256 for each in bench.show("A").measurements] == before[::-1]


@pytest.mark.parametrize("away", ["../outside.pro", "loose.pro", "B/scan.pro"])
@pytest.mark.parametrize("back", ["A/scan.pro", "A/other.pro", "C/scan.pro"])
@pytest.mark.slow
def test_a_file_moved_out_and_back_counts_once(bench, away, back):
    file = bench.save("A/scan.pro", sine())
    bench.sync()
    for path in (away, back):
        (bench.share / path).parent.mkdir(exist_ok=True)
        file = file.rename(bench.share / path)
        bench.sync()
        assert sum(len(counted(bench, sample)) for sample in "ABC") == 1
    assert counted(bench, back[0]) == [back]


def test_a_copy_followed_by_a_deletion_is_a_move_and_takes_the_sheet_along(bench):
    bench.save("TYPO/scan.pro", sine())
    bench.save("TYPO/sample.toml", 'customer = "none"')
    bench.sync()
    shutil.copytree(bench.share / "TYPO", bench.share / "A")
    bench.sync()
    shutil.rmtree(bench.share / "TYPO")
    bench.sync()
    assert (bench.status()["samples"], bench.status()["files"]["ingested"]) == (1, 2)
    assert not bench.context.layout.draft("TYPO", "pdf").exists()


def test_clearing_a_sample_away_leaves_it_what_it_shared_with_others(bench):
    for sample in "AB":
        bench.save(f"{sample}/reference.pro", sine())
    bench.save("A/sample.toml", 'customer = "none"')
    bench.sync()
    shutil.rmtree(bench.share / "A")
    bench.save("B/sample.toml", 'customer = "none"')
    bench.sync()
    assert counted(bench) == ["A/reference.pro"] and [each.value for each in bench.show("A").sheet] == ["none"]


def test_a_longer_log_supersedes_copies_taken_while_it_ran(bench):
    whole = friction_log(600)
    for name, size in (("header.txt", 200), ("early.txt", len(whole) // 2), ("log.txt", len(whole))):
        bench.save(f"A/{name}", whole[:size])
    bench.save("A/second test.txt", friction_log(300, seed=1))
    bench.sync()
    assert counted(bench) == ["A/log.txt", "A/second test.txt"]
    assert [(each.path, each.state) for each in bench.show("A").unused] == [
        ("A/early.txt", "superseded"),
        ("A/header.txt", "superseded"),
    ]

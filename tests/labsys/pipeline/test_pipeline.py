import math
import shutil

import pytest

from storage.durable import sha256_of
from storage.errors import UnknownSample
from tests.labs import groove, sine

SHEET = '[counterbody]\nshape = "flat"\ndiameter = "{}"\n[test]\nspeed = "0.5 m/s"\n[service]\nallowable_wear = "{}"\n'


def save_tracks(bench):
    # Linear wear is 2/3 of the depth: 2, 4 and 6 µm.
    for distance, depth in ((1000, 3), (2000, 6), (3000, 9)):
        bench.save(f"W/track_{distance}m.pro", groove(depth, seed=depth))


def kinds(jobs):
    return sorted(kind for kind, _ in jobs)


def test_a_scan_with_no_telling_name_is_stored_analysed_and_reported(bench):
    bench.typeset = True
    source = bench.save("A/whatever.pro", sine())
    bench.sync()
    (measurement,) = bench.show("A").measurements
    assert measurement.result.value("Ra") == pytest.approx(2 / math.pi, rel=0.01)
    assert bench.context.layout.original(measurement.sha256).read_bytes() == source.read_bytes()
    assert bench.context.layout.draft("A", "pdf").read_bytes().startswith(b"%PDF")
    assert bench.status()["files"] == {"ingested": 1, "waiting": 0, "refused": 0}
    assert bench.sync() == []


def test_the_sheet_may_come_last_and_an_edit_redoes_only_what_depends_on_it(bench):
    save_tracks(bench)
    bench.save("W/surface_initial.pro", sine())
    bench.sync()
    assert bench.show("W").value("life") is None

    bench.save("W/sample.toml", SHEET.format("0.6 mm", "36 um"))
    assert kinds(bench.sync()) == ["draft", "sample", "summary", "track", "track", "track"]
    assert bench.show("W").value("life") == pytest.approx(18_000 / 0.5 / 3600, rel=0.01)

    bench.save("W/sample.toml", SHEET.format("0.6 mm", "72 um"))
    assert kinds(bench.sync()) == ["draft", "sample", "summary"]
    assert bench.show("W").value("life") == pytest.approx(36_000 / 0.5 / 3600, rel=0.01)


def test_a_bad_file_is_listed_with_its_cause_and_stops_nothing(bench):
    whole = bench.save("A/surface.pro", sine()).read_bytes()
    cut = bench.save("A/cut.pro", whole[:2000])
    bench.save("A/sample.toml", '[test\nload = "5 N"')
    bench.save("loose.pro", sine(2))
    bench.sync()
    reasons = {item["path"]: item["reason"] for item in bench.status()["attention"]}
    assert set(reasons) == {"A/cut.pro", "A/sample.toml", "loose.pro"}
    assert "not valid TOML" in reasons["A/sample.toml"]
    assert bench.status()["files"] == {"ingested": 1, "waiting": 0, "refused": 3}
    assert "sheet-refused" in {finding.code for finding in bench.show("A").findings}

    cut.unlink()
    bench.save("A/sample.toml", 'customer = "none"')
    bench.sync()
    assert [item["path"] for item in bench.status()["attention"]] == ["loose.pro"]


def test_a_rename_relabels_a_copy_counts_once_and_a_deletion_loses_nothing(bench):
    first = bench.save("A/scan.pro", sine())
    bench.sync()
    renamed = first.rename(first.with_name("surface_runin.pro"))
    copy = shutil.copy(renamed, renamed.with_name("surface_runin - Copy.pro"))
    assert "read" not in kinds(bench.sync())
    assert [(each.path, each.stage) for each in bench.show("A").measurements] == [("A/surface_runin.pro", "runin")]

    copy.unlink()
    renamed.unlink()
    bench.sync()
    assert [each.path for each in bench.show("A").measurements] == ["A/surface_runin.pro"]


def test_a_renamed_folder_takes_its_sample_along(bench):
    bench.save("TYPO/scan.pro", sine())
    bench.sync()
    (bench.share / "TYPO").rename(bench.share / "A")
    bench.sync()
    assert len(bench.show("A").measurements) == 1
    with pytest.raises(UnknownSample):
        bench.show("TYPO")


def test_an_overwritten_file_is_replaced_and_its_first_bytes_are_kept(bench):
    before = sha256_of(bench.save("A/scan.pro", sine(1)))
    bench.sync()
    bench.save("A/scan.pro", sine(2))
    bench.sync()
    assert [each.result.value("Ra") for each in bench.show("A").measurements] == [pytest.approx(4 / math.pi, rel=0.01)]
    assert bench.context.layout.original(before).exists()


def test_the_sheet_assigns_and_excludes_files_and_a_mistyped_entry_is_noticed(bench):
    bench.save("A/odd name.pro", groove(3))
    bench.save("A/dusty.pro", sine())
    entries = '[files."Odd Name.pro"]\nrole = "track"\ndistance = "1 km"\n[files."dusty.pro"]\nexclude = "dust"\n'
    bench.save("A/sample.toml", entries + '[files."gone.pro"]\nexclude = "dust"')
    bench.sync()
    shown = bench.show("A")
    assert [(each.role, each.distance) for each in shown.measurements] == [("track", 1000)]
    assert [(each.path, each.state, each.reason) for each in shown.unused] == [("A/dusty.pro", "excluded", "dust")]
    assert "sheet-entry-unmatched" in {finding.code for finding in shown.findings}


def test_a_change_of_settings_reaches_stored_samples(bench):
    bench.save("A/spur_1000m.pro", groove(3))
    bench.sync()
    bench.configure("naming", "track = 'spur'")
    bench.sync()
    assert bench.show("A").measurements[0].result.value("track_area") == pytest.approx(1200, rel=0.02)


def test_the_share_is_never_written_to(bench):
    def snapshot():
        return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in (bench.share, *bench.share.rglob("*"))}

    bench.save("A/scan.pro", sine())
    before = snapshot()
    bench.sync()
    assert snapshot() == before

import hashlib
import json
import os
import zipfile

import pytest
from sqlmodel import select

from labsys.operations.reporting.issuing import issue_report
from storage.result_store import content_hash
from storage.tables.analyses import StoredResult
from tests.labs import sine
from tests.labsys.operations.damage import flip_a_byte


@pytest.fixture
def stocked(bench):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.save("A/notes.txt", "not a measurement")
    bench.sync()
    return bench


def test_an_untouched_lab_verifies_and_recomputes(stocked, cli):
    outcome = cli("verify", "--recompute", "--json", "--lab", stocked.lab).json
    assert outcome == {"ok": True, "files_checked": 3, "samples_recomputed": 1, "problems": [], "strays": []}


@pytest.mark.parametrize("folder", ["originals", "measurements"])
@pytest.mark.parametrize(("damage", "word"), [(flip_a_byte, "has changed"), (lambda path: path.unlink(), "is missing")])
def test_one_changed_byte_or_lost_file_fails_the_check_and_the_export(stocked, cli, tmp_path, folder, damage, word):
    victim = max(
        (path for path in (stocked.lab / folder).rglob("*") if path.is_file()), key=lambda path: path.stat().st_size
    )
    damage(victim)
    outcome = cli("verify", "--lab", stocked.lab)
    assert outcome.status == 1
    assert f"A/surface.pro {word}" in outcome.stderr
    assert cli("export", "A", tmp_path / "a.zip", "--lab", stocked.lab).status == 1
    assert not (tmp_path / "a.zip").exists()


def test_one_changed_byte_in_any_file_of_an_issued_report_fails_the_check_and_the_export(stocked, cli, tmp_path):
    report = issue_report(stocked.context, "A", "approver")
    for kind in ("pdf", "html", "data"):
        flip_a_byte(getattr(report, kind))
        outcome = cli("verify", "--lab", stocked.lab, "--json")
        assert outcome.status == 1
        (problem,) = json.loads(outcome.stdout)["problems"]
        assert problem["reason"] == f"the {kind} file of report {report.number} has changed"
        assert cli("export", "A", tmp_path, "--lab", stocked.lab).status == 1
        flip_a_byte(getattr(report, kind))
    assert cli("verify", "--lab", stocked.lab).status == 0


@pytest.mark.parametrize("hash_forged_too", [False, True])
def test_an_altered_number_is_caught(stocked, cli, hash_forged_too):
    with stocked.context.catalogue.writing() as session:
        row = session.exec(select(StoredResult).where(StoredResult.recipe == "texture")).one()
        document = json.loads(row.document)
        document["quantities"]["Ra"]["value"] *= 1.001
        row.document = json.dumps(document)
        if hash_forged_too:
            row.sha256 = content_hash(row.document, row.arrays)
    assert cli("verify", "--lab", stocked.lab).status == (0 if hash_forged_too else 1)
    assert "Ra is stored as" in cli("verify", "--recompute", "--lab", stocked.lab).stderr


def test_an_export_holds_everything_with_its_hashes(stocked, cli, tmp_path):
    path = cli("export", "A", tmp_path, "--json", "--lab", stocked.lab).json["archive"]
    with zipfile.ZipFile(path) as archive:
        sums = dict(reversed(line.split("  ", 1)) for line in archive.read("SHA256SUMS").decode().splitlines())
        assert {name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()[:-1]} == sums
        assert {"hdf5/A/surface.pro.0.h5", "reports/draft.pdf", "results.csv"} < sums.keys()
        assert archive.read("originals/A/surface.pro") == (stocked.share / "A/surface.pro").read_bytes()
        assert json.loads(archive.read("results.json"))["quantities"]["Ra"]["value"] == stocked.show("A").value("Ra")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot make these names")
def test_an_export_unpacks_on_windows(bench, cli, tmp_path):
    bench.typeset = False
    for number, name in enumerate(("con.pro", "a:b.pro", "A?B.pro", "console.pro")):
        bench.save(f"AUX/{name}", sine(1.0 + number))
    bench.sync()
    with zipfile.ZipFile(cli("export", "AUX", tmp_path, "--json", "--lab", bench.lab).json["archive"]) as archive:
        originals = {name.removeprefix("originals/") for name in archive.namelist() if name.startswith("originals/")}
    assert originals == {"_AUX/_con.pro", "_AUX/A_B.pro", "_AUX/a_b (2).pro", "_AUX/console.pro"}


def test_an_export_cannot_take_the_place_of_the_labs_own_files(stocked, cli):
    assert "End its name in .zip" in cli("export", "A", stocked.lab / "labsys.toml", "--lab", stocked.lab).stderr

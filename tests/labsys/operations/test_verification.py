import hashlib
import json
import zipfile

import pytest
from sqlmodel import select

from storage.result_store import content_hash
from storage.tables.analyses import StoredResult
from tests.labs import sine


@pytest.fixture
def stocked(bench):
    bench.save("A/surface.pro", sine())
    bench.save("A/notes.txt", "not a measurement")
    bench.sync()
    return bench


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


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

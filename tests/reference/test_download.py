import hashlib
import json
import subprocess

import pytest

from tests.reference.download import ANSWERS, HERE, download, listed_files

CONTENT = b"x,z\r\n0,1\xb5\r\n"


@pytest.fixture
def published(tmp_path):
    """A file's entry, for a local repository in which a later commit has changed the file."""
    repository = tmp_path / "host" / "owner" / "scans"
    (repository / "my data").mkdir(parents=True)

    def git(*arguments):
        options = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "core.autocrlf=false")
        return subprocess.check_output(["git", "-C", repository, *options, *arguments], text=True).strip()

    git("init", "-q")
    git("config", "uploadpack.allowFilter", "true")
    for content in (CONTENT, b"changed"):
        (repository / "my data" / "a.csv").write_bytes(content)
        git("add", ".")
        git("commit", "-qm", "Save a scan")
    source = {"repo": "owner/scans", "commit": git("rev-parse", "HEAD~1"), "path": "my data/a.csv"}
    return {"file": "reference/surfaces/a.csv", **source, "sha256": hashlib.sha256(CONTENT).hexdigest()}


def test_a_file_comes_from_its_commit_with_the_answers_and_only_once(published, tmp_path):
    assert download([published], tmp_path / "out", (tmp_path / "host").as_uri()) == []
    assert (tmp_path / "out" / published["file"]).read_bytes() == CONTENT
    assert all((tmp_path / "out" / place).is_file() for place in ANSWERS.values())
    assert download([published], tmp_path / "out", (tmp_path / "gone").as_uri()) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"sha256": "0" * 64}, "another hash"), ({"path": "b.csv"}, "has no b.csv"), ({"commit": "1" * 40}, "fetched")],
)
def test_anything_else_is_reported_and_not_kept(published, tmp_path, change, cause):
    (problem,) = download([published | change], tmp_path / "out", (tmp_path / "host").as_uri())
    assert cause in problem
    assert not (tmp_path / "out").exists()


def test_the_list_describes_the_files_that_the_tests_use(reference, field):
    for file in listed_files():
        content = (reference.parent / file["file"].replace("reference", reference.name, 1)).read_bytes()
        assert file["sha256"] in (None, hashlib.sha256(content).hexdigest()), file["file"]


def test_every_file_with_answers_is_listed():
    manifest, answers = (json.loads((HERE / name).read_text(encoding="utf-8")) for name in ANSWERS)
    named = [f"reference/{each['file']}" for each in manifest["files"]] + [f"field/real/{e['file']}" for e in answers]
    listed = [file["file"] for file in listed_files()]
    assert [name for name in named if not any(file.startswith(name) for file in listed)] == []

"""A copied or restored lab, which must not pass for the live one."""

import shutil

import pytest

from labsys.operations.reporting.issuing import issue_report
from labsys.workspace.context import LabContext
from storage.durable import write_once
from tests.labs import sine
from tests.labsys.web.shortcuts import client_for


@pytest.fixture
def live(bench, tmp_path):
    bench.typeset = False
    bench.configure("reports", f"outbox = '{tmp_path / 'outbox'}'")
    bench.save("A/surface.pro", sine())
    bench.save("B/surface.pro", sine(2))
    bench.sync()
    return bench


@pytest.mark.parametrize("sample", ["A", "B"])
def test_a_restored_lab_says_so_and_replaces_nothing_in_the_outbox(live, cli, tmp_path, sample):
    def outbox():
        return {path: path.read_bytes() for path in (tmp_path / "outbox" / "issued").iterdir()}

    trial = tmp_path / "trial"
    cli("backup", tmp_path / "backup", "--lab", live.lab)
    assert "confirm" not in (issue_report(live.context, "A", "approver").warning or "")
    sent = outbox()
    cli("restore", tmp_path / "backup", trial)
    outcome = cli("issue", sample, "--by", "trainee", "--lab", trial)
    assert outcome.status == 0 and "restored from a backup" in outcome.stderr and "another report" in outcome.stderr
    assert cli("report", sample, "--issued", "--pdf", min(sent).with_suffix(".pdf"), "--lab", trial).status == 1
    assert outbox() == sent and len(sent) == 2
    assert cli("confirm", "--by", "head", "--lab", trial).status == 0
    assert cli("status", "--json", "--lab", trial).json["copy"] is None
    assert cli("audit", "--json", "--lab", trial).json[-1]["action"] == "confirm"


def test_neither_a_draft_nor_an_export_can_be_saved_over_an_issued_report(live, cli, tmp_path):
    for issued in (issue_report(live.context, "A", "approver").pdf, *(tmp_path / "outbox" / "issued").glob("*.pdf")):
        sent = issued.read_bytes()
        for command in (("report", "A", "--pdf"), ("report", "B", "--html"), ("export", "A")):
            assert cli(*command, issued, "--lab", live.lab).status == 1
        assert issued.read_bytes() == sent


def test_a_copied_folder_says_so_on_its_pages_until_it_is_confirmed(live, tmp_path):
    shutil.copytree(live.lab, tmp_path / "copy")
    assert "is a copy" not in client_for(live.context).get("/").text
    with LabContext.open(tmp_path / "copy") as context:
        client = client_for(context)
        assert all("is a copy of the one in" in client.get(page).text for page in ("/", "/inbox", "/samples/A"))
        token = client.get("/").text.partition('name="token" value="')[2].partition('"')[0]
        client.post("/confirm", data={"token": token, "by": "head"})
        assert "is a copy" not in client.get("/").text


def test_a_renamed_lab_is_no_copy(tmp_path, cli):
    cli("init", tmp_path / "lab", "--share", tmp_path / "share")
    (tmp_path / "lab").rename(tmp_path / "renamed")
    assert cli("status", "--json", "--lab", tmp_path / "renamed").json["copy"] is None


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_is_written_once_stays(tmp_path, monkeypatch, has_links):
    def unsupported(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr("os.link", unsupported)
    target = tmp_path / "issued" / "1.pdf"
    assert [write_once(target, content) for content in (b"one", b"two", b"one")] == [True, False, True]
    assert [path.read_bytes() for path in target.parent.iterdir()] == [b"one"]

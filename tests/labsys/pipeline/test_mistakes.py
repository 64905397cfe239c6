"""People's mistakes from the field, on one real `labsys serve` with real workers, its API and real commands."""

import hashlib
import os
import shutil
import subprocess
import sys

import httpx
import pytest
from sqlalchemy import text

from tests.labs import sine
from tests.labsys.pipeline.test_identity import let_a_day_pass
from tests.processes import ENVIRONMENT, free_port, is_idle, serving, wait_until

pytestmark = pytest.mark.trial


@pytest.fixture(scope="module")
def live(new_bench, tmp_path_factory, field):
    bench = new_bench(tmp_path_factory.mktemp("mistakes"))
    for line in ('settle = "0.3 s"', 'rescan = "0.3 s"'):
        bench.configure("watch", line)
    bench.configure("workers", "count = 1")
    bench.cases, bench.outbox, port = field / "made" / "faults", bench.share.with_name("outbox"), free_port()
    bench.configure("reports", f"outbox = '{bench.outbox}'")
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False)
    with bench.context, serving(bench, port), client as bench.web:
        yield bench


def arrive(live, *folders):
    """The cases have the same scans, so each folder's get a mark of their own in the header's spare bytes."""
    for folder in (live.cases / name for name in folders):
        for file in folder.iterdir():
            content = file.read_bytes()
            if file.suffix == ".pro":
                content = content[:24] + folder.name.encode().ljust(30) + content[54:]
            live.save(f"{folder.name}/{file.name}", content)


def shown(live, sample, holds=lambda shown: True):
    """As the API gives it, once the service has nothing left to do and the condition holds."""

    def settled():
        found = live.web.get(f"/api/samples/{sample}").json()
        return found.get("current") and is_idle(live) and holds(found) and found

    return wait_until(settled, 200)


def life(sample):
    return sample["quantities"]["life"]["value"]


def asked(live, sample):
    return {item["code"] for item in live.web.get("/api/inbox", params={"sample": sample}).json()}


def why(live, sample):
    return " ".join(item["reason"] for item in live.web.get("/api/inbox", params={"sample": sample}).json())


def edit(live, sample, values, **of_file):
    live.web.post(
        "/api/edits", json={"sample": sample, "values": values, "by": "operator", **of_file}
    ).raise_for_status()


def issue(live, sample, **reason):
    return live.web.post("/api/reports", json={"sample": sample, "by": "head", **reason})


def labsys(*arguments):
    command = [sys.executable, "-m", "labsys", *map(str, arguments)]
    return subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)


def test_a_renamed_folder_keeps_its_life_history_and_report(live):
    arrive(live, "folder-rename/W-1")
    assert life(shown(live, "W-1")) == pytest.approx(9.564, rel=0.01)
    edit(live, "W-1", {"service.allowable_wear": "90 um"})
    edit(live, "W-1", {"exclude": "dust"}, path="W-1/track_4000m.pro")
    shown(live, "W-1")
    number = issue(live, "W-1").json()["number"]
    (live.share / "W-1").rename(live.share / "W-01")
    assert life(shown(live, "W-01")) == pytest.approx(14.2, rel=0.01)
    trail = live.web.get("/api/audit", params={"sample": "W-01"}).json()
    assert [entry["action"] for entry in trail] == ["edit", "edit", "issue", "rename"]
    assert issue(live, "W-01").status_code == 400
    assert issue(live, "W-01", reason="New name").json()["replaces"] == number


def test_a_file_that_was_copied_to_its_right_sample_and_deleted_later_is_asked_about(live):
    arrive(live, "deleted-file/WRONG-2", "deleted-file/RIGHT-2")
    shown(live, "WRONG-2")
    shutil.copy(live.share / "WRONG-2/track_5000m.pro", live.share / "RIGHT-2")
    shown(live, "WRONG-2", lambda _: "file-in-two-samples" in asked(live, "WRONG-2"))
    let_a_day_pass(live)
    (live.share / "WRONG-2/track_5000m.pro").unlink()
    shown(live, "WRONG-2", lambda _: "deleted-file-counts" in asked(live, "WRONG-2"))
    edit(live, "WRONG-2", {"exclude": "it is RIGHT-2's"}, path="WRONG-2/track_5000m.pro")
    assert life(shown(live, "WRONG-2")) == pytest.approx(9.57, rel=0.01)


def test_two_files_of_one_size_and_time_swap_their_names(live):
    def hashes(sample):
        return [each["sha256"] for each in sample["measurements"]]

    first, second = live.save("SWAP/surface_initial.pro", sine(1)), live.save("SWAP/surface_runin.pro", sine(2))
    for path in (first, second):
        os.utime(path, (1e9, 1e9))
    before = hashes(shown(live, "SWAP", lambda found: len(hashes(found)) == 2))
    spare = first.rename(first.with_name("spare.tmp"))
    second.rename(first)
    spare.rename(second)
    shown(live, "SWAP", lambda found: hashes(found) == before[::-1])


def test_folders_that_differ_only_in_case_are_asked_about(live):
    arrive(live, "folder-case/a/Case-1", "folder-case/b/CASE-1")
    shown(live, "CASE-1", lambda _: all("names-differ-in-case" in asked(live, name) for name in ("Case-1", "CASE-1")))


@pytest.mark.parametrize("sample", ["KM-1", "KM-3", "TH-1"])
def test_a_distance_with_two_readings_is_asked_for(live, sample):
    arrive(live, f"distance-in-name/{sample}")
    assert life(shown(live, sample)) == pytest.approx(9.57, rel=0.02)
    assert "can be read in two ways" in why(live, sample)


def test_a_point_between_thousands_is_asked_about_and_gives_no_plain_pass(live):
    arrive(live, "thousands-point/DOT-2", "thousands-point/DOT-3")
    for sample in ("DOT-2", "DOT-3"):
        shown(live, sample)
        assert "number-unclear" in asked(live, sample)
    assert [row["decision"] for row in live.show("DOT-2").parts["conformity"].tables["decisions"].rows] == [
        "conditional pass"
    ]


def test_a_sheet_with_a_typo_keeps_its_other_values_and_is_not_issued(live):
    arrive(live, "sheet-typo/TYPO-1")
    found = shown(live, "TYPO-1")
    assert life(found) == pytest.approx(9.57, rel=0.01) and found["sheet"]["simulated"]["value"]
    assert "custmer" in issue(live, "TYPO-1").json()["error"]


def test_odd_sheets_and_a_half_written_scan_hold_up_nothing(live):
    arrive(live, "note-after-unit/R-1", "toml/SH-3")
    for name in ("nest", "longint", "dotted"):
        live.save(f"{name}/sample.toml", (live.cases / "toml" / f"{name}.toml").read_bytes())
    whole = live.save("../whole.pro", sine()).read_bytes()
    live.save("HALF/surface.pro", whole[: len(whole) // 2].ljust(len(whole), b"\0"))
    live.save("HALF/sample.toml", f'series = "{hashlib.shake_128().hexdigest(1500)}"')
    shown(live, "HALF", lambda _: "ends in zeros" in why(live, "HALF"))
    assert "more than a unit" in why(live, "R-1") and "Rename it to sample.toml" in why(live, "SH-3")
    assert all("too much" in why(live, name) for name in ("nest", "longint", "dotted"))
    assert live.web.get("/api/samples", params={"where": "load < 5 N (dead weight, " + "x " * 40}).status_code == 400
    many = {"sample": "HALF", "by": "operator", "values": {f"custom.field{number}": "x" for number in range(3000)}}
    assert "at a time" in live.web.post("/api/edits", json=many).json()["error"]
    assert live.web.get("/health").status_code == 200


def test_an_edit_redoes_only_the_drafts_that_it_changes(live):
    def redone(values):
        before = drafts()
        edit(live, "S-1", values)
        shown(live, "S-1")
        return [name for name, written in drafts().items() if written != before[name]]

    def drafts():
        return {name: live.context.layout.draft(name, "pdf").stat().st_mtime_ns for name in ("S-0", "S-1", "S-2")}

    arrive(live, "series/S-0", "series/S-1", "series/S-2")
    shown(live, "S-2")
    issue(live, "S-0").raise_for_status()
    assert redone({"customer": "Fourth Ltd"}) == redone({"notes": "Cleaned twice"}) == ["S-1"]
    assert not shown(live, "S-0")["reports"][0]["out_of_date"]
    # Replicates share a customer, so this one joins the others' mean.
    assert redone({"customer": shown(live, "S-0")["sheet"]["customer"]["value"]}) == ["S-0", "S-1", "S-2"]


def test_a_trial_restore_replaces_nothing_in_the_outbox_and_its_hdf5_files_can_be_rebuilt(live, tmp_path):
    arrive(live, "one-sample/OK-1")
    shown(live, "OK-1")
    assert labsys("backup", tmp_path / "backup", "--lab", live.lab).returncode == 0
    issue(live, "OK-1").raise_for_status()
    sent = {path: path.read_bytes() for path in (live.outbox / "issued").iterdir()}
    assert labsys("restore", tmp_path / "backup", tmp_path / "trial").returncode == 0
    warned = labsys("issue", "OK-1", "--by", "trainee", "--lab", tmp_path / "trial").stderr
    assert "restored from a backup" in warned and "another report" in warned
    assert {path: path.read_bytes() for path in (live.outbox / "issued").iterdir()} == sent
    min((live.lab / "measurements").rglob("*.h5")).write_bytes(b"damaged")
    repaired = labsys("verify", "--repair", "--lab", live.lab)
    assert repaired.returncode == 0 and "Rebuilt the HDF5 file" in repaired.stdout


def test_a_share_whose_scans_keep_failing_fails_the_health_check_until_one_succeeds(live):
    def execute(statement):
        with live.context.catalogue.writing() as session:
            session.execute(text(statement))

    # Two waiting files of one size then make each scan fail, with an error that nothing expects.
    execute("CREATE UNIQUE INDEX spoiler ON waiting_file (size)")
    for name in "ab":
        live.save(f"../FAILING/{name}.jpg", "x")
    live.share.with_name("FAILING").rename(live.share / "FAILING")
    wait_until(lambda: live.web.get("/health").status_code == 503)
    assert "keep failing" in live.web.get("/health").json()["problems"][0]
    execute("DROP INDEX spoiler")
    wait_until(lambda: live.web.get("/health").status_code == 200)

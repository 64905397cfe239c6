"""`verify --repair`, and `verify --recompute` on an untouched lab."""

import json
import subprocess
import sys

import pytest
from sqlmodel import select

from labsys.operations.reporting.issuing import issue_report
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from storage.tables.analyses import StoredResult
from storage.tables.samples import Sample
from tests.labs import sine
from tests.labsys.operations.damage import flip_a_byte
from tests.processes import ENVIRONMENT


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def test_all_that_something_intact_still_holds_is_rebuilt(bench, cli, tmp_path):
    bench.typeset = False
    bench.configure("reports", f"outbox = '{tmp_path / 'outbox'}'")
    for name, amplitude in (("A", 1), ("B", 2)):
        bench.save(f"{name}/surface.pro", sine(amplitude))
    bench.sync()
    report = issue_report(bench.context, "A", "approver")
    before = [bench.show(name).to_json() for name in "AB"]
    for victim in (files_in(bench.lab / "originals")[0], *files_in(bench.lab / "measurements"), report.pdf):
        flip_a_byte(victim)
    bench.context.layout.draft("A", "pdf").write_bytes(b"%PDF-1.7 cut short")
    bench.context.layout.draft("B", "pdf").unlink()
    with bench.context.catalogue.writing() as session:
        session.exec(select(StoredResult).where(StoredResult.recipe == "texture")).first().document += " "
        session.exec(select(Sample)).first().record += " "
    assert "--repair" in cli("verify", "--lab", bench.lab).stderr
    outcome = cli("verify", "--repair", "--recompute", "--json", "--lab", bench.lab).json
    assert (len(outcome["repaired"]), outcome["problems"], outcome["strays"]) == (8, [], [])
    assert [bench.show(name).to_json() for name in "AB"] == before
    assert all(b"%%EOF" in bench.context.layout.draft(name, "pdf").read_bytes() for name in "AB")


def test_what_nothing_holds_is_still_reported_and_nothing_is_thrown_away(bench, cli):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.sync()
    (bench.share / "A/surface.pro").unlink()
    for folder in ("originals", "measurements"):
        flip_a_byte(files_in(bench.lab / folder)[0])
    outcome = cli("verify", "--repair", "--json", "--lab", bench.lab)
    assert (outcome.status, len(json.loads(outcome.stdout)["problems"])) == (1, 2)
    assert files_in(bench.lab / "measurements") and bench.show("A").current


def test_a_reanalysis_rebuilds_a_damaged_hdf5_file(bench, cli):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.sync()
    flip_a_byte(files_in(bench.lab / "measurements")[0])
    assert cli("reanalyse", "--lab", bench.lab).status == cli("verify", "--lab", bench.lab).status == 0


@pytest.mark.trial
def test_an_untouched_lab_recomputes_with_any_number_of_threads(bench):
    def run(threads, *arguments):
        environment = ENVIRONMENT | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
        command = [sys.executable, "-m", "labsys", *arguments, "--lab", bench.lab]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    write_wear_test(bench.share / "A", SimulatedTest(scan_points=(1000, 1000), checkpoints=(1000.0,), positions=(0,)))
    assert run(2, "sync").returncode == 0
    for threads in (1, 4):
        outcome = run(threads, "verify", "--recompute")
        assert outcome.returncode == 0, outcome.stderr

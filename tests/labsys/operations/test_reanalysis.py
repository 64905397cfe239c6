import math
from collections import Counter

import pytest
from sqlmodel import select

from labsys.cli import lab_output
from labsys.operations.reporting.issuing import issue_report
from labsys.operations.upkeep.reanalysis import reanalyse
from labsys.pipeline import service
from storage.tables.analyses import StoredResult
from tests.labs import friction_log, sine
from tests.processes import serving, wait_until
from tests.reanalysing import in_this_process, raise_version

AMPLITUDES = {"A": 1.0, "B": 2.0, "C": 3.0}


@pytest.fixture
def stocked(bench, monkeypatch):
    bench.typeset = False
    in_this_process(monkeypatch, bench)
    for name, amplitude in AMPLITUDES.items():
        bench.save(f"{name}/surface.pro", sine(amplitude))
    bench.save("A/log.txt", friction_log(200))
    service.sync(bench.context)
    bench.jobs = []
    bench.before_job = lambda task: bench.jobs.append(task.kind)
    return bench


def results(bench):
    with bench.context.catalogue.reading() as session:
        return set(session.exec(select(StoredResult.key, StoredResult.sha256)).all())


def asks_for_it(bench):
    service.sync(bench.context)
    return any("labsys reanalyse" in item["reason"] for item in bench.status()["attention"])


def test_with_no_change_of_method_nothing_is_computed(stocked, cli):
    done = cli("reanalyse", "--json", "--lab", stocked.lab).json
    assert done == {"samples": 3, "changed": [], "out_of_date": [], "failed": []}
    assert stocked.jobs == []


def test_a_new_method_redoes_what_it_bears_on_and_keeps_old_results_and_reports(stocked, cli, monkeypatch):
    report = issue_report(stocked.context, "A", "approver")
    issued, before = report.pdf.read_bytes(), results(stocked)
    raise_version(monkeypatch, "texture")
    assert asks_for_it(stocked)
    assert stocked.jobs == []

    monkeypatch.setattr(lab_output, "_LINE_SECONDS", 0)
    outcome = cli("reanalyse", "--json", "--lab", stocked.lab)
    assert outcome.json == {"samples": 3, "changed": ["A", "B", "C"], "out_of_date": [report.number], "failed": []}
    assert "Analysing samples: 3/3" in outcome.stderr
    assert Counter(stocked.jobs) == {"texture": 3, "sample": 3, "summary": 3, "draft": 3}
    assert before < results(stocked)
    assert report.pdf.read_bytes() == issued
    assert not asks_for_it(stocked)
    assert cli("verify", "--recompute", "--lab", stocked.lab).status == 0


@pytest.mark.parametrize("carry_on", [reanalyse, service.sync])
def test_an_interrupted_run_is_carried_on_and_computes_nothing_twice(stocked, monkeypatch, carry_on):
    def ctrl_c(task):
        if len(stocked.jobs) == 6:
            raise KeyboardInterrupt
        count(task)

    raise_version(monkeypatch, "texture")
    count, stocked.before_job = stocked.before_job, ctrl_c
    with pytest.raises(KeyboardInterrupt):
        reanalyse(stocked.context)
    stocked.before_job = count
    assert not all(stocked.show(name).current for name in AMPLITUDES)
    carry_on(stocked.context)
    assert Counter(stocked.jobs) == {"texture": 3, "sample": 3, "summary": 3, "draft": 3}
    for name, amplitude in AMPLITUDES.items():
        assert stocked.show(name).current
        assert stocked.show(name).value("Ra") == pytest.approx(2 / math.pi * amplitude, rel=2e-3)
    assert reanalyse(stocked.context).changed == []


def test_named_samples_leave_the_others_alone(stocked, cli, monkeypatch):
    raise_version(monkeypatch, "texture")
    assert cli("reanalyse", "b", "--json", "--lab", stocked.lab).json["changed"] == ["B"]
    assert stocked.jobs.count("texture") == 1
    assert asks_for_it(stocked)
    assert "There is no sample 'Z'" in cli("reanalyse", "Z", "--lab", stocked.lab).stderr


def test_a_failed_job_is_named_and_tried_again(stocked, cli):
    stocked.save("D/surface.pro", sine(4.0))
    stocked.before_job = lambda task: task.kind == "texture" and 1 / 0
    stocked.sync()
    outcome = cli("reanalyse", "--lab", stocked.lab)
    assert (outcome.status, "for D." in outcome.stderr) == (1, True)
    stocked.before_job = lambda task: None
    assert reanalyse(stocked.context).changed == ["D"]
    assert stocked.status()["jobs"]["failed"] == 0


@pytest.mark.parametrize("method", ["texture", "sample"])
def test_recomputing_tells_a_new_method_from_damage(stocked, cli, monkeypatch, method):
    raise_version(monkeypatch, method)
    assert cli("verify", "--lab", stocked.lab).status == 0
    assert cli("verify", "--recompute", "--lab", stocked.lab).stderr.count("was analysed. Run `labsys reanalyse`") == 3


def test_a_running_service_does_the_work_unless_it_is_another_version(bench, cli, monkeypatch):
    bench.configure("workers", "count = 1")
    bench.save("A/surface.pro", sine())
    bench.typeset = False
    with monkeypatch.context() as earlier_release:
        raise_version(earlier_release, "sample")
        bench.sync()
    with serving(bench):
        wait_until(lambda: bench.status()["service"]["since"])
        assert reanalyse(bench.context).changed == ["A"]
        assert bench.show("A").current
        raise_version(monkeypatch, "texture")
        assert "Restart it" in cli("reanalyse", "--lab", bench.lab).stderr

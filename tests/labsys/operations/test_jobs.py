import hashlib
import json
import random
import re
import zipfile
from datetime import date

import pytest
from scipy import stats
from sqlalchemy import text

import labsys
import reports
from importers.errors import LabsysError
from labsys.operations.export import export_job, export_sample
from labsys.operations.reporting import issuing
from labsys.operations.reporting.issued import issued_file, issued_for_job
from labsys.operations.reporting.issuing import IssueRefused, issue_job, issue_report
from labsys.operations.reporting.jobs import job_draft, list_jobs, show_job
from labsys.operations.reporting.readiness import job_gaps, sample_gaps
from labsys.pipeline.intake.watcher import scan_shares
from labsys.workspace.job_drafts import JobDrafts
from reports import rendering
from tests.labs import groove, sine
from tests.reports.records import document_words, pages

YEAR = date.today().year
RATES = {"soft": (4e-5, 5e-5, 6.6e-5), "hard": (1e-5, 1.1e-5, 1.3e-5)}


def sheet(rate, distance=1000, extra="", **values):
    """A weighed specimen of density 8 g/cm³ under 10 N, with this specific wear rate."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in values.items() if value]
    lines += ['specimen.density = "8 g/cm3"', 'test.load = "10 N"', extra]
    return "\n".join(
        [*lines, f'checkpoints = [{{distance = "{distance} m", mass_loss = "{rate * 80 * distance} mg"}}]']
    )


@pytest.fixture
def as_text(monkeypatch):
    """Every report is its words alone, which spares the typesetting."""

    def render(document, style):
        words = document_words(document)
        return reports.RenderedReport(words.encode(), words)

    monkeypatch.setattr(rendering, "render", render)


@pytest.fixture
def lab(bench):
    bench.typeset = False
    for series, rates in RATES.items():
        for number, rate in enumerate(rates, start=1):
            job = "Order 7/ä" if number < 3 else " order  7/Ä"
            bench.save(f"{series}-{number}/sample.toml", sheet(rate, customer="Works", job=job, series=series))
    bench.save("soft-9/sample.toml", sheet(9e-4, customer="Works", job="Another", series="soft"))
    bench.sync()
    return bench


def test_page_one_gives_each_series_mean_from_the_jobs_own_specimens(lab, cli, tmp_path):
    series = cli("jobs", "ORDER 7/ä", "--lab", lab.lab, "--json").json["parts"]["series"]["parts"]
    for name, rates in RATES.items():
        mean = series[name]["quantities"]["specific_wear_rate"]
        low, high = stats.t.interval(0.95, 2, sum(rates) / 3, stats.sem(rates))
        assert (mean["value"], mean["low"], mean["high"]) == pytest.approx((sum(rates) / 3, low, high))
    assert cli("report", "--job", "order 7/ä", "--pdf", tmp_path / "job.pdf", "--lab", lab.lab).status == 0
    texts = pages((tmp_path / "job.pdf").read_bytes())
    assert re.search(r"soft soft-1, soft-2, soft-3 3 5\.2 × 10.{1,2} \(1\.9 to 8\.5\)", texts[0])
    assert "soft is 4.5 times that of hard" in texts[0] and "repeatability" in texts[0]
    assert "soft-9" not in " ".join(texts)


def test_a_job_is_issued_amended_verified_and_exported_in_the_samples_numbering(lab, as_text, cli, tmp_path):
    assert issue_report(lab.context, "soft-1", "Ann").number == f"{YEAR}-0001"
    first = cli("issue", "--job", "order 7/ä", "--by", "Ann", "--lab", lab.lab, "--json").json
    assert (first["number"], first["job"], first["sample"]) == (f"{YEAR}-0002", "Order 7/ä", None)
    assert first["number"] in cli("issue", "--job", "Order 7/ä", "--by", "Ann", "--lab", lab.lab).stderr

    lab.save("hard-4/sample.toml", sheet(2e-5, customer="works", job="Order 7/ä", series="hard"))
    scan_shares(lab.context)
    with pytest.raises(IssueRefused, match=r"hard-4.*still being analysed"):
        issue_job(lab.context, "Order 7/ä", "Ann", "One more")
    lab.sync()
    assert {each.job.name: each.out_of_date for each in list_jobs(lab.context)} == {"Order 7/ä": True, "Another": False}
    with labsys.Lab(lab.lab) as python:
        second = python.issue(job="Order 7/ä", by="Bob", reason="One more")
    assert (second["number"], second["replaces"]) == (f"{YEAR}-0003", first["number"])
    said = issued_file(lab.context, second["number"], "html").decode()
    assert "Specimens added: hard-4" in said and "Means of hard: specific wear rate from" in said
    assert [each["number"] for each in lab.show("soft-1").reports] == [f"{YEAR}-0001"]

    assert cli("export", "--job", "Order 7/ä", tmp_path / "job.zip", "--lab", lab.lab).status == 0
    with zipfile.ZipFile(tmp_path / "job.zip") as archive:
        sums = [line.split("  ") for line in archive.read("SHA256SUMS").decode().splitlines()]
        assert all(hashlib.sha256(archive.read(name)).hexdigest() == sha256 for sha256, name in sums)
        assert {f"reports/issued/{YEAR}-0003.pdf", "samples/hard-4/results.json"} <= set(archive.namelist())
    assert cli("verify", "--lab", lab.lab).status == 0
    issued_for_job(lab.context, "Order 7/ä")[0].pdf.write_bytes(b"changed")
    assert cli("verify", "--lab", lab.lab).status == 1
    with pytest.raises(Exception, match="append-only"), lab.context.catalogue.writing() as session:
        session.exec(text("UPDATE issued_report SET job = 'x'"))


def test_a_sample_that_joins_while_the_report_is_typeset_stops_it(lab, monkeypatch):
    def render(job, style, issue):
        lab.save("late/sample.toml", sheet(1e-5, customer="Works", job="Another"))
        lab.sync()
        return reports.RenderedReport(b"", "")

    monkeypatch.setattr(issuing, "render_job", render)
    with pytest.raises(IssueRefused, match="changed while"):
        issue_job(lab.context, "Another", "Ann")


@pytest.mark.parametrize("customer", ["Rivals", None])
def test_a_job_has_one_customer_and_loses_its_draft_otherwise(lab, as_text, cli, customer):
    lab.configure("reports", 'outbox = "out"')
    lab.sync()
    drafts = JobDrafts(lab.context)
    drafts.refresh()
    assert len(list(lab.lab.rglob("jobs/*.pdf"))) == 4
    lab.save("stray/sample.toml", sheet(1e-5, customer=customer, job="Another"))
    lab.sync()
    drafts.refresh()
    assert len(list(lab.lab.rglob("jobs/*.pdf"))) == 2
    for words in (("report",), ("issue", "--by", "Ann"), ("export", lab.lab / "job.zip")):
        refusal = cli(*words, "--job", "Another", "--lab", lab.lab)
        assert refusal.status == 1 and "one customer" in refusal.stderr and "stray" in refusal.stderr


def test_wrong_usage_and_an_unknown_job(lab, cli):
    assert [cli("report", *words, "--lab", lab.lab).status for words in ((), ("soft-1", "--job", "Another"))] == [2, 2]
    assert "Did you mean Another?" in cli("report", "--job", "Anther", "--lab", lab.lab).stderr
    with pytest.raises(LabsysError, match="no job"):
        job_draft(lab.context, "")


def test_unlike_tests_and_amounts_at_other_distances_are_not_pooled(bench, as_text):
    common = {"job": "J", "series": "S"}
    bench.save("a/sample.toml", sheet(1e-5, **common))
    bench.save("b/sample.toml", sheet(2e-5, distance=3000, **common))
    bench.save("oiled/sample.toml", sheet(1e-7, extra='environment.lubricant = "PAO"', **common))
    bench.save("rough/sample.toml", 'job = "J"')
    bench.save("rough/surface.pro", sine())
    bench.sync()
    series = show_job(bench.context, "J").series
    assert {label: each.method["samples"] for label, each in series.items()} == {
        "S (1)": ["a", "b"],
        "S (2)": ["oiled"],
        "rough": ["rough"],
    }
    assert series["S (1)"].value("specific_wear_rate") == pytest.approx(1.5e-5)
    assert "different distances" in series["S (1)"]["wear_volume"].reason
    assert "differ in lubricant" in job_draft(bench.context, "J").html.read_text(encoding="utf-8")


def test_what_clause_7_8_lacks_warns_and_only_required_keys_or_a_refused_sheet_refuse(lab, as_text, cli):
    checked = cli("report", "--job", "Another", "--check", "--lab", lab.lab, "--json").json
    keys = {gap["key"] for gap in checked}
    assert {"lab.name", "method", "tested", "environment.temperature"} <= keys and "customer" not in keys
    assert "lacks the method" in cli("issue", "soft-9", "--by", "Ann", "--lab", lab.lab).stderr

    lab.configure("reports", 'required = ["customer", "Method"]')
    lab.save("soft-1/sample.toml", sheet(4e-5, customer="Works", job="Order 7/ä", method="ASTM G99"))
    lab.sync()
    gap = job_gaps(lab.context, "Order 7/ä")[0]
    assert (gap.key, gap.refuses, len(gap.samples)) == ("method", True, 5)
    with pytest.raises(IssueRefused, match="lacks the method"):
        issue_job(lab.context, "Order 7/ä", "Ann")
    assert not any(gap.refuses for gap in sample_gaps(lab.context, "soft-1"))

    lab.save("soft-1/sample.toml", sheet(4e-5, customer="Works", method="ASTM G99", extra='test.speed = "fast"'))
    lab.sync()
    with pytest.raises(IssueRefused, match="speed"):
        issue_report(lab.context, "soft-1", "Ann")
    assert len(list(lab.context.layout.issued.glob("*.pdf"))) == 1


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.trial) for seed in range(1, 6))])
def test_no_report_or_export_holds_another_customers_sample(bench, as_text, tmp_path, seed):
    """Customers share series' names, jobs' names, a test plan and even a scan. Then a sample changes hands."""
    chance = random.Random(seed)
    customers = ["Alphaworks", "Betaworks", "Gammaworks", None]
    owners = {f"item{number:02}x": chance.choice(customers) for number in range(10)}
    bench.save("plan.csv", "sample;description;load\n" + "".join(f"{name};Disc {name};10 N\n" for name in owners))

    def save(name):
        job = chance.choice([f"J{customers.index(owners[name])}"] * 4 + ["Common"])
        values = {"customer": owners[name], "series": chance.choice("AB"), "job": job}
        bench.save(f"{name}/sample.toml", sheet(chance.uniform(1e-5, 2e-5), extra="test.stroke = '5 mm'", **values))

    def check(contents, owner):
        foreign = [name for name, whose in owners.items() if whose != owner]
        for word in (*foreign, *(customer for customer in customers if customer and customer != owner)):
            assert not [name for name, content in contents.items() if word.encode() in content], word

    def unpacked(export, name):
        export(bench.context, name, tmp_path / "export.zip")
        with zipfile.ZipFile(tmp_path / "export.zip") as archive:
            return {member: member.encode() + archive.read(member) for member in archive.namelist()}

    def frozen(report):
        return {kind: issued_file(bench.context, report.number, kind) for kind in ("pdf", "data")}

    for name in owners:
        save(name)
        bench.save(f"{name}/track_1000m.pro", groove(3, seed=chance.randrange(3)))
    jobs = 0
    for moved in (None, chance.choice(list(owners))):
        if moved:
            owners[moved] = chance.choice([customer for customer in customers[:3] if customer != owners[moved]])
            save(moved)
        bench.sync()
        for name, owner in owners.items():
            check(frozen(issue_report(bench.context, name, "Ann", "Again")), owner)
            check(unpacked(export_sample, name), owner)
        for job in (each.job for each in list_jobs(bench.context)):
            if len({owners[name] for name in job.samples}) > 1:
                with pytest.raises(LabsysError, match="one customer"):
                    job_draft(bench.context, job.name)
                continue
            jobs += 1
            check(frozen(issue_job(bench.context, job.name, "Ann", "Again")), owners[job.samples[0]])
            check(unpacked(export_job, job.name), owners[job.samples[0]])
    assert jobs >= 4

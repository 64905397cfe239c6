import io
import json
import multiprocessing
import os
import sys
from contextlib import nullcontext
from datetime import UTC, date, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

import reports
from importers.errors import LabsysError
from labsys.operations.reporting import issuing
from labsys.operations.reporting.issued import issued_file, issued_reports
from labsys.operations.reporting.issuing import IssueRefused, issue_report
from labsys.pipeline.intake.watcher import scan_shares
from labsys.workspace.context import LabContext
from storage.history.audit import audit_trail
from storage.samples import mark_changed
from tests.labs import sine
from tests.reports.records import pages

YEAR = date.today().year


@pytest.fixture(autouse=True)
def quick_drafts(monkeypatch):
    monkeypatch.setattr(reports, "render_draft", lambda record, style: reports.RenderedReport(b"draft", ""))


@pytest.fixture
def untypeset(monkeypatch):
    monkeypatch.setattr(issuing, "render_issued", lambda record, style, issue: reports.RenderedReport(b"pdf", "html"))


@pytest.fixture
def lab(bench):
    bench.save("A/surface.pro", sine())
    bench.sync()
    return bench


def issuer(folder, mode, start):
    """Typesetting is replaced, to make the race tight. Without the lock, the catalogue alone keeps the order."""
    issuing.render_issued = lambda record, style, issue: reports.RenderedReport(issue.number.encode(), "")
    if mode == "unlocked":
        issuing.FileLock = lambda path: nullcontext()
    if mode == "crash":
        issuing.record_action = lambda *arguments: os._exit(9)
    with LabContext.open(folder) as context:
        start.wait(120)
        for sample in "ABAB":
            issue_report(context, sample, mode, "again")


def run_issuers(bench, *modes):
    # A forked process starts at once, but must inherit no connection.
    bench.context.catalogue.close()
    system = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    start = system.Barrier(len(modes))
    processes = [system.Process(target=issuer, args=(bench.lab, mode, start)) for mode in modes]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return [process.exitcode for process in processes]


def test_an_issued_report_never_changes_and_an_amendment_cites_it(lab, cli):
    first = cli("issue", "a", "--by", "The approver", "--lab", lab.lab, "--json").json
    assert first["number"] == f"{YEAR}-0001"
    frozen = {kind: issued_file(lab.context, first["number"], kind) for kind in ("pdf", "html", "data")}
    (text,) = pages(frozen["pdf"])
    assert f"No. {YEAR}-0001" in text and "Authorised by The approver" in text and "DRAFT" not in text.upper()

    lab.save("A/surface.pro", sine(2))
    lab.save("A/sample.toml", 'customer = "Example"\n[limits]\nRa = { max = "1 um" }')
    lab.configure("lab", 'name = "Example Laboratory"')
    lab.sync()
    assert issued_reports(lab.context, "A")[0].out_of_date
    refusal = cli("issue", "A", "--by", "The approver", "--reason", " ", "--lab", lab.lab)
    assert refusal.status == 1 and first["number"] in refusal.stderr and "--reason" in refusal.stderr

    second = issue_report(lab.context, "A", "The deputy", "Scanned again")
    text = " ".join(pages(second.pdf.read_bytes()))
    assert (second.number, second.out_of_date) == (f"{YEAR}-0002", False)
    for expected in (
        f"replaces report No. {YEAR}-0001",
        "Scanned again",
        "Files replaced: surface.pro",
        "Ra from 0.63",
    ):
        assert expected in text
    assert "customer from not given to “Example”" in text and "Ra from no limit to fail" in text
    old = issued_reports(lab.context, "A")[0]
    assert old.replaced_by == second.number
    assert {kind: getattr(old, kind).read_bytes() for kind in frozen} == frozen
    assert json.loads(frozen["data"])["quantities"]["Ra"]["value"] == pytest.approx(0.6366, rel=2e-3)
    trail = cli("audit", "A", "--lab", lab.lab, "--json").json
    assert [(entry["action"], entry["by"]) for entry in trail] == [("issue", "The approver"), ("amend", "The deputy")]
    assert "Scanned again" in cli("audit", "--lab", lab.lab).stdout


def test_a_refusal_spends_no_number(lab, untypeset):
    def refused(message, by="X", **options):
        with pytest.raises(IssueRefused, match=message):
            issue_report(lab.context, "A", by, **options)

    refused("who authorises", by=" ")
    refused("since you looked", record_key="older")
    settings = lab.context.layout.settings
    original = settings.read_text(encoding="utf-8")
    lab.configure("reports.uncertainty", 'height = "2 %"')
    refused("pending")
    settings.write_text(original.replace('"0 s"', '"1 h"'), encoding="utf-8")
    with lab.context.catalogue.writing() as session:
        mark_changed(session)
    refused("pending")
    lab.save("A/second.pro", sine(3))
    with LabContext.open(lab.lab) as context:
        scan_shares(context)
    refused(r"second\.pro")
    assert not issued_reports(lab.context, "A") and not list(lab.context.layout.issued.glob("*"))


def test_a_change_while_the_report_is_typeset_is_refused(lab, monkeypatch):
    def render(record, style, issue):
        lab.save("A/surface.pro", sine(2))
        lab.sync()
        return reports.RenderedReport(b"", "")

    monkeypatch.setattr(issuing, "render_issued", render)
    with pytest.raises(IssueRefused, match="changed while"):
        issue_report(lab.context, "A", "X")


def test_numbers_are_gapless_through_a_crash_and_concurrent_processes(bench):
    for name in "AB":
        bench.save(f"{name}/surface.pro", sine())
    bench.sync()
    assert run_issuers(bench, "crash") == [9]
    assert list(bench.context.layout.issued.glob("*.pdf")) and not issued_reports(bench.context, "A")

    assert run_issuers(bench, "locked", "unlocked", "unlocked") == [0, 0, 0]
    chains = [issued_reports(bench.context, name) for name in "AB"]
    numbers = [f"{YEAR}-{number:04}" for number in range(1, 13)]
    assert sorted(report.number for chain in chains for report in chain) == numbers
    assert all([each.replaces for each in chain] == [None, *(each.number for each in chain[:-1])] for chain in chains)
    assert all(issued_file(bench.context, number, "pdf") == number.encode() for number in numbers)
    assert len(list(bench.context.layout.issued.iterdir())) == 36
    with bench.context.catalogue.reading() as session:
        assert [entry.details["number"] for entry in audit_trail(session)] == numbers


def test_a_report_that_an_older_catalogue_does_not_know_is_not_overwritten(lab, untypeset):
    sent = lab.context.layout.issued / f"{YEAR}-0001.pdf"
    sent.parent.mkdir(parents=True, exist_ok=True)
    sent.write_bytes(b"sent")
    with pytest.raises(LabsysError, match="older than"):
        issue_report(lab.context, "A", "X")
    assert sent.read_bytes() == b"sent"


def test_the_outbox_gets_a_copy_and_its_failure_does_not_undo_the_issue(lab, untypeset, cli, tmp_path):
    lab.configure("reports", 'outbox = "out"\nnumber_format = "../TR/{number}"')
    lab.configure("lab", 'name = "Example Laboratory"')
    lab.sync()
    first = issue_report(lab.context, "A", "X")
    assert (first.number, first.pdf.parent, first.warning) == ("../TR/1", lab.context.layout.issued, None)
    assert sorted(path.read_bytes() for path in (lab.lab / "out/issued").iterdir()) == [b"html", b"pdf"]

    (lab.lab / "out").rename(lab.lab / "gone")
    (lab.lab / "out").touch()
    second = issue_report(lab.context, "A", "X", "A typing error")
    assert "could not be copied" in second.warning
    assert json.loads(second.data.read_bytes())["report"]["changes"] == ["The sample's measured results are unchanged."]
    assert cli("report", "A", "--issued", "--pdf", tmp_path / "a.pdf", "--lab", lab.lab).status == 0
    assert (tmp_path / "a.pdf").read_bytes() == b"pdf"


def test_a_changed_file_is_not_handed_out_but_can_be_replaced(lab, untypeset, cli):
    report = issue_report(lab.context, "A", "X")
    assert "never change" in cli("report", "A", "--issued", "--html", report.pdf, "--lab", lab.lab).stderr
    for path in (report.pdf, report.data):
        path.write_bytes(b"PDF")
    assert "changed since" in cli("report", "A", "--issued", "--lab", lab.lab).stderr
    assert "could not be compared" in issue_report(lab.context, "A", "X", "Damaged").data.read_text()


def certificate(path, days):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Example Laboratory")])
    now = datetime.now(UTC)
    made = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(9), now + timedelta(days))
        .add_extension(x509.KeyUsage(True, True, *[False] * 7), critical=True)
        .sign(key, hashes.SHA256())
    )
    encryption = serialization.BestAvailableEncryption("ķēde".encode())
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"lab", key, made, None, encryption))
    return made.public_bytes(serialization.Encoding.DER)


@pytest.mark.filterwarnings("ignore:DSA is deprecated")
def test_a_signed_report_validates_against_the_labs_certificate(lab, monkeypatch):
    from asn1crypto.x509 import Certificate
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    lab.configure("reports.signing", "certificate = 'lab.p12'")
    certificate(lab.lab / "lab.p12", days=-1)
    for password, cause in (("wrong", "password is wrong"), ("ķēde", "valid only from")):
        monkeypatch.setenv("LABSYS_SIGNING_PASSWORD", password)
        with pytest.raises(IssueRefused, match=rf"lab\.p12.*{cause}"):
            issue_report(lab.context, "A", "X")

    monkeypatch.delenv("LABSYS_SIGNING_PASSWORD")
    (lab.lab / "password.txt").write_text("ķēde\r\n", encoding="utf-16")
    lab.configure("reports.signing", "password_file = 'password.txt'")
    lab.sync()
    trusted = Certificate.load(certificate(lab.lab / "lab.p12", days=1))
    pdf = issued_file(lab.context, issue_report(lab.context, "A", "X").number, "pdf")
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    status = validate_pdf_signature(signature, ValidationContext(trust_roots=[trusted], allow_fetching=False))
    assert status.bottom_line and status.coverage.name == "ENTIRE_FILE"
    assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"
    assert f"No. {YEAR}-0001" in pages(pdf)[0]

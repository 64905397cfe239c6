"""Labs as each released format wrote them. Never freeze one again to get a pass: write a migration."""

import hashlib
import math
import tarfile
import zipfile
from datetime import timedelta
from pathlib import Path

import h5py
import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

import importers
import labsys
from labsys.operations.accounts import log_in
from labsys.operations.lookups import sample_row
from labsys.operations.reporting.issued import issued_for_job
from labsys.operations.reporting.issuing import IssueRefused, issue_report
from labsys.operations.upkeep.reanalysis import reanalyse
from labsys.workspace.context import LabContext
from storage.tables import all_tables
from storage.version import FORMAT_VERSION
from tests.formats.freeze import archive_of
from tests.formats.furnished import ACCOUNT, PASSWORD, waves
from tests.labs import Bench
from tests.reanalysing import in_this_process, raise_version


@pytest.fixture(params=range(1, FORMAT_VERSION + 1), ids="format-{}".format)
def frozen(request, tmp_path):
    """A folder with `lab`, its `share` and its `backup`."""
    with tarfile.open(archive_of(request.param)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path / "frozen")
    return tmp_path / "frozen"


def has_a_job(frozen):
    """From format 2 on, a test plan makes a job of C-1 and C-2."""
    return (frozen / "share" / "plan.csv").exists()


def assert_whole(cli, lab, frozen):
    def run(*arguments):
        return cli(*arguments, "--lab", lab, "--json").json

    verified = run("verify")
    assert (verified["ok"], verified["strays"]) == (True, [])
    assert verified["files_checked"] >= 9 + 5 + 3  # Originals, HDF5 files and the report's, those overwritten too.

    shown = run("show", "S-1")
    results = {Path(each["path"]).stem: each["quantities"] for each in shown["measurements"]}
    assert results["surface_runin"]["Ra"]["value"] == pytest.approx(2 / math.pi, rel=2e-3)
    assert results["track_1000m"]["track_area"]["value"] == pytest.approx(2 / 3 * 6 * 600, rel=0.01)
    assert results["tribometer"]["mu_mean"]["value"] == pytest.approx(0.2, abs=1e-3)
    assert shown["sheet"]["customer"] == {
        "value": "Simulated customer µ",
        "unit": "",
        "source": "edit by test operator",
    }
    assert [file["path"] for file in shown["unused"]] == ["S-1/notes.txt"]

    (report,) = shown["reports"]
    assert (report["number"], report["by"]) == ("SIM-001", ACCOUNT)
    files = [Path(report[kind]) for kind in ("html", "data", "pdf")]
    assert all(file.is_relative_to(lab) for file in files)
    sums = [f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}" for file in files]
    assert sums == (frozen / "issued.sha256").read_text(encoding="utf-8").splitlines()

    assert [row["sample"] for row in run("query", "Ra < 0.7 um", "--text", "customer")] == ["S-1"]
    assert sorted(row["sample"] for row in run("query", "material = CW307G")) == ["C-1", "C-2"]
    assert run("calibrate", "--list")["calibrations"][0]["value"] == pytest.approx(20, rel=1e-3)
    if has_a_job(frozen):
        sheet = run("show", "C-2")["sheet"]
        assert (sheet["notes"]["value"], sheet["environment.temperature"]["value"]) == ("Kept through a rename", 23)
    with LabContext.open(lab) as context:
        assert not has_a_job(frozen) or [each.number for each in issued_for_job(context, "J-1")] == ["SIM-002"]
        assert log_in(context, ACCOUNT, PASSWORD, timedelta(hours=1))
        assert (context.house_style().name, context.house_style().logo.format) == ("Simulated laboratory", "svg")
        assert context.library().material("Simulated alloy").properties["hardness"].value == 1000


def test_it_opens_whole(frozen, cli):
    assert_whole(cli, frozen / "lab", frozen)
    draft = frozen / "draft.pdf"
    assert cli("report", "S-1", "--pdf", draft, "--lab", frozen / "lab").status == 0
    assert draft.read_bytes().startswith(b"%PDF-")
    with zipfile.ZipFile(cli("export", "S-1", frozen, "--lab", frozen / "lab", "--json").json["archive"]) as archive:
        assert "reports/issued/SIM-001.pdf" in archive.namelist()


def test_its_backup_restores(frozen, cli, tmp_path):
    restored = cli("restore", frozen / "backup", tmp_path / "restored", "--json").json
    assert restored["last_report"] == ("SIM-002" if has_a_job(frozen) else "SIM-001")
    assert_whole(cli, tmp_path / "restored", frozen)


def test_its_backup_restores_to_postgres(frozen, cli, tmp_path, postgres):
    assert cli("restore", frozen / "backup", tmp_path / "restored", "--catalogue", postgres.new_database()).status == 0
    assert_whole(cli, tmp_path / "restored", frozen)


def test_its_arrays_are_those_that_were_saved(frozen):
    with labsys.Lab(frozen / "lab") as lab:
        stored = {Path(path).stem: each for path, (each,) in lab.measurements("S-1").items()}
        keys = {Path(each.path).stem: each.reading_key for each in lab.sample("S-1").measurements}
    profile, surface, log = stored["surface_runin"], stored["surface_initial"], stored["tribometer"]
    np.testing.assert_allclose(profile.z, np.sin(2 * np.pi * (np.arange(9600) + 0.5) / 100), atol=1e-6)
    np.testing.assert_allclose(surface.z, waves(), atol=1e-6)
    np.testing.assert_allclose(log.time, np.arange(300))
    assert (profile.dx, surface.dx, surface.dy, log.nominal_load) == pytest.approx((0.5, 2, 4, 5))

    (path,) = (frozen / "lab" / "measurements").rglob(f"{keys['surface_initial']}-0.h5")
    with h5py.File(path) as file:
        assert (file.attrs["kind"], file.attrs["dx_unit"], file["z"].attrs["unit"]) == ("surface", "µm", "µm")
        np.testing.assert_array_equal(file["z"], surface.z)


def test_its_tables_become_todays_and_its_history_stays_protected(frozen):
    with LabContext.open(frozen / "lab") as context, context.catalogue.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []
        for table in ("audit", "calibration", "edit", "issued_report"):
            with pytest.raises(DBAPIError, match="append-only"):
                connection.execute(text(f"DELETE FROM {table}"))


def test_it_goes_on_working_with_newer_methods_and_its_share_elsewhere(frozen, cli, monkeypatch):
    raise_version(monkeypatch, "texture")
    monkeypatch.setattr(importers, "VERSION", importers.VERSION + 1)  # So every original is read again.
    assert_whole(cli, frozen / "lab", frozen)
    with LabContext.open(frozen / "lab") as context:
        bench = Bench(frozen / "share", context, typeset=False)
        in_this_process(monkeypatch, bench)
        assert reanalyse(context).out_of_date == ["SIM-001", *["SIM-002"] * has_a_job(frozen)]
        assert bench.sync() == []
        assert bench.status()["files"] == {"ingested": 7 + has_a_job(frozen), "waiting": 0, "refused": 1}
    assert_whole(cli, frozen / "lab", frozen)
    assert cli("verify", "--recompute", "--lab", frozen / "lab", "--json").json["samples_recomputed"] == 3


@pytest.mark.parametrize("frozen", [1], indirect=True)
def test_an_upgrade_changes_no_result_until_somebody_asks(frozen, cli, monkeypatch):
    lab = frozen / "lab"
    before = cli("show", "S-1", "--lab", lab, "--json").json
    with LabContext.open(lab) as context:
        bench = Bench(frozen / "share", context, typeset=False)
        assert bench.sync() == []
        assert cli("show", "S-1", "--lab", lab, "--json").json == before
        in_this_process(monkeypatch, bench)
        amendment = issue_report(context, "S-1", "Ann", "Newer methods")
        assert (amendment.replaces, amendment.out_of_date) == ("SIM-001", False)
        assert "first reanalysed" in amendment.warning
        assert bench.sync() == []


@pytest.mark.parametrize("frozen", [1], indirect=True)
def test_an_approver_who_saw_the_earlier_results_gets_a_new_draft_to_look_at(frozen):
    with LabContext.open(frozen / "lab") as context:
        with pytest.raises(IssueRefused, match="look at the draft again"):
            issue_report(context, "S-1", "Ann", "Newer methods", record_key=sample_row(context, "S-1").record_key)
        assert not sample_row(context, "S-1").current


def test_its_report_can_be_amended_and_stays_as_it_was(frozen, cli, monkeypatch):
    lab = frozen / "lab"
    with LabContext.open(lab) as context:
        in_this_process(monkeypatch, Bench(frozen / "share", context, typeset=False))
        reanalyse(context)
        before = {file: file.read_bytes() for file in context.layout.issued.iterdir()}
    amendment = cli("issue", "S-1", "--by", "Ann", "--reason", "Newer methods", "--lab", lab, "--json").json
    assert amendment["replaces"] == "SIM-001"
    assert "could not be compared" not in Path(amendment["html"]).read_text(encoding="utf-8")
    assert {file: file.read_bytes() for file in before} == before
    assert cli("verify", "--lab", lab).status == 0

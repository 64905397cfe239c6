"""The tutorial, followed as it is written."""

import shutil

import pytest
from pypdf import PdfReader

import labsys
from benchmarks.pictures.album import Album
from benchmarks.pictures.tutorial import chromium, follow
from tests.conftest import ROOT, unavailable


def test_the_practice_share_never_joins_other_files(cli, tmp_path):
    (tmp_path / "share").mkdir()
    outcome = cli("demo", tmp_path, "--practice")
    assert outcome.status and "exists already" in " ".join(outcome.stderr.split())
    assert list((tmp_path / "share").iterdir()) == []


@pytest.mark.trial
def test_the_tutorial_leads_to_two_issued_reports(tmp_path):
    if not (chromium() and shutil.which("pdftoppm")):
        unavailable("Chromium or Poppler is not installed")
    follow(tmp_path, Album(tmp_path / "images"))

    with labsys.Lab(tmp_path / "tutorial" / "lab") as lab:
        result = lab.sample("B1")
    # 5 µm of running-in over 1000 m, and then 5 µm per 1000 m up to 60 µm, at 0.3 m/s.
    assert result.value("life") == pytest.approx(12_000 / 0.3 / 3600, rel=0.02)
    assert result.value("specific_wear_rate") == pytest.approx(2.0e-4, rel=0.02)
    for number, name in enumerate(("B1", "job"), start=1):
        first_page = PdfReader(tmp_path / "tutorial" / f"{name}.pdf").pages[0].extract_text()
        assert f"-{number:04}" in first_page and "Example Bearings" in first_page and "simulated" in first_page.lower()
    made, shown = ({each.name for each in (root / "images").iterdir()} for root in (tmp_path, ROOT / "docs"))
    assert made == shown

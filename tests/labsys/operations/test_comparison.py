from dataclasses import replace

import pytest

import reports
from reports.comparison import comparison_document
from storage.results import Quantity
from tests.labs import sine
from tests.reports.records import document_words, pages, single_scan, wear_test


@pytest.fixture
def lab(bench, monkeypatch):
    monkeypatch.setattr(reports, "render_draft", lambda record, style: reports.RenderedReport(b"draft", ""))
    for name, amplitude, series in (("A", 2, "<b>#1"), ("B $x$", 1, "<B>#1"), ("C", 3, "other")):
        bench.save(f"{name}/surface.pro", sine(amplitude))
        bench.save(f"{name}/sample.toml", f'series = "{series}"')
    bench.sync()
    return bench


def variant(name, **quantities):
    record = wear_test()
    return replace(record, sample=name, result=replace(record.result, quantities=record.result.quantities | quantities))


def test_samples_are_chosen_by_series_query_or_name(lab, cli, tmp_path):
    pdf, html = tmp_path / "new/c.pdf", tmp_path / "c.html"
    done = cli("compare", "--series", "<b>#1", "--pdf", pdf, "--html", html, "--lab", lab.lab, "--json").json
    assert done == {"samples": ["A", "B $x$"], "pdf": str(pdf), "html": str(html)}
    first = pages(pdf.read_bytes())[0]
    assert "Comparison: <b>#1" in first and "lowest for B $x$, at 0.63" in first and "highest for A, at 1.27" in first
    assert "<b>#" not in html.read_text(encoding="utf-8")
    found = cli("compare", "--where", "Ra > 1 um", "--sort", "-Ra", "--html", html, "--lab", lab.lab, "--json").json
    assert found["samples"] == ["C", "A"]

    def compare(*arguments):
        return cli("compare", *arguments, "--lab", lab.lab)

    pdf = ("--pdf", tmp_path / "c.pdf")
    assert "only C was selected" in compare("--series", "other", *pdf).stderr
    assert "only A was selected" in compare("A", "a", *pdf).stderr
    assert "no sample 'Z'" in compare("A", "Z", *pdf).stderr
    assert compare("A", "C").status == compare(*pdf).status == compare("A", "--series", "other", *pdf).status == 2


def test_what_makes_a_comparison_unfair_is_said():
    records = [
        variant("A", wear_intensity=Quantity(5.3e-9, "", 5.1e-9, 5.5e-9)),
        variant("B", load=Quantity(3.0, "N")),
        single_scan("C"),
    ]
    document = comparison_document(records, reports.HouseStyle(), "three", pending=["C"])
    text = document_words(document)
    for expected in ("A and B overlap", "differ in normal load", "of C is not finished", "of A and B were simulated"):
        assert expected in text
    assert [layer.label for layer in document.figures[0].plot.layers if len(layer.x)] == ["A", "A", "B", "B"]

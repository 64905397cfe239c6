import io
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from html import unescape

import pytest
from pypdf import PdfReader

from importers.errors import LabsysError
from reports import HouseStyle, Issue, render_draft, render_issued
from storage.records import SampleRecord
from storage.results import Result
from tests.conftest import ROOT
from tests.reports.records import pages, single_scan, wear_test

BARE = SampleRecord(sample="B-17", result=Result())
SYNTAX = [
    "<script>alert(1)</script>",
    '"><img src=x>&amp;',
    '#panic("x") $x^2$ *b* _i_',
    '"); #read("report.typ") //',
    "\\u{41} \\ ] [ `raw` @ref <l>",
    "{{ 7*7 }} {% raw %} -- ~",
]


def squeezed(text):
    return re.sub(r"\s", "", text)


@pytest.fixture(scope="module")
def full():
    return render_draft(wear_test(), HouseStyle(name="Example Laboratory"))


def test_every_page_is_marked_and_counted(full):
    texts = pages(full.pdf)
    for number, text in enumerate(texts, start=1):
        assert f"Page {number} of {len(texts)}" in text
        assert "DRAFT" in text and "Draft, not issued" in text and "Simulated data" in text
    assert "ENDOFREPORT" in squeezed(texts[-1])


def test_the_first_page_answers_the_question(full):
    first = pages(full.pdf)[0]
    for expected in ("Example Laboratory", "Example Bearings", "5.33 µm per kilometre", "17.42 to 18.18", "Wear curve"):
        assert expected in first


def test_the_pdf_declares_pdf_a_and_embeds_its_fonts(full):
    reader = PdfReader(io.BytesIO(full.pdf))
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("2", "B")
    assert "/OutputIntents" in reader.root_object
    assert not reader.pages[0]._get_fonts()[1]


def test_the_html_loads_nothing_from_outside(full):
    assert {address[:5] for address in re.findall(r'(?:src|href)="([^"]*)"', full.html)} == {"data:"}
    assert "<script" not in full.html and "url(" not in full.html


def test_a_single_scan_takes_one_page_and_the_same_bytes_in_another_process():
    record, style = single_scan(), HouseStyle()
    report = render_draft(record, style)
    assert len(pages(report.pdf)) == 1
    program = (
        "import pickle, sys, reports; assert 'matplotlib' not in sys.modules;"
        "sys.stdout.buffer.write(pickle.dumps(reports.render_draft(*pickle.load(sys.stdin.buffer))))"
    )
    other = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps((record, style)), capture_output=True, cwd=ROOT, check=True
    )
    assert pickle.loads(other.stdout) == report


def test_html_and_typst_syntax_stays_text():
    record = single_scan(SYNTAX[0], SYNTAX[1], customer=SYNTAX[2], description=SYNTAX[3])
    issue = Issue(number="#1", issued_on=date(2026, 3, 4), by=SYNTAX[4], replaces="<b>", reason=SYNTAX[5])
    report = render_issued(record, HouseStyle(name=SYNTAX[3], statement=SYNTAX[0]), issue)
    printed = squeezed("".join(pages(report.pdf)))
    for text in SYNTAX:
        assert squeezed(text) in printed
        assert text in unescape(report.html)
    assert "<script" not in report.html and "<img src=x" not in report.html and "DRAFT" not in printed


def test_european_scripts_print():
    names = ["Rīga ņģķļščžēū", "Łódź ąęźżćńś", "Θεσσαλίας ΐώ", "Брянск їєґё"]
    style = HouseStyle(name=names[0], address=names[1], location=names[2])
    text = pages(render_draft(replace(BARE, sample=names[3]), style).pdf)[0]
    assert all(name in text for name in names)


def test_a_character_without_a_font_is_named():
    report = render_draft(replace(BARE, sample="試 a\x00b\udc80\u202e"), HouseStyle())
    assert "‹U+8A66› a\ufffdb\ufffd" in pages(report.pdf)[0]
    assert "試 a\ufffdb\ufffd<" in report.html


def test_a_lab_can_extend_the_templates_without_losing_the_escaping():
    templates = (
        ("report.html", '{% extends "labsys/report.html" %}{% block end %}Ours {{ document.subject }}{% endblock %}'),
        ("report.typ", '{% extends "labsys/report.typ" %}{% block end %}Ours {{ document.subject }}{% endblock %}'),
        ("theme.css", "body { color: teal }"),
    )
    report = render_draft(replace(BARE, sample="<i>#panic()"), HouseStyle(templates=templates))
    assert "Ours &lt;i&gt;#panic()" in report.html and "color: teal" in report.html
    assert re.search(r"Ours .<i>#panic\(\)", pages(report.pdf)[0])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("report.html", "{{ nothing }}", "'nothing' is undefined"),
        ("report.html", '{% extends "report.html" %}', "labsys/report.html"),
        ("report.typ", "#nothing()", "unknown variable: nothing"),
    ],
)
def test_a_faulty_template_is_explained(name, text, cause):
    with pytest.raises(LabsysError, match=cause):
        render_draft(BARE, HouseStyle(templates=((name, text),)))

import pickle
import re
import shutil
import tomllib
from pathlib import Path

import matplotlib
import pytest
from PIL import Image

from importers.errors import LabsysError
from labsys.settings.reporting import TEMPLATE, Identity, ReportSettings
from labsys.toml_files import validate
from labsys.workspace.house_style import house_style
from reports import render_draft
from storage.records import SampleRecord
from storage.results import Result
from tests.reports.records import pages

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="9"><rect width="90" height="9"/></svg>'


def test_every_line_of_the_template_can_be_uncommented():
    tables = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", TEMPLATE))
    assert set(tables["lab"]) == set(Identity.model_fields)
    assert set(tables["reports"]) == set(ReportSettings.model_fields)
    assert validate(ReportSettings, tables["reports"], "").uncertainty.height == 2


@pytest.mark.parametrize(
    "table",
    [
        *(
            {"number_format": text}
            for text in ("{year}", "{number", "{number.real}", "{number:x}", "{n}", "{number!r}")
        ),
        {"colour": "red; }"},
        {"uncertainty": {"height": 0.02}},
        {"guard_band": -1},
    ],
)
def test_a_bad_setting_is_refused_by_name(table):
    with pytest.raises(LabsysError, match=f"labsys.toml: {next(iter(table))}"):
        validate(ReportSettings, table, "labsys.toml")


@pytest.mark.parametrize("name", ["logo.JPG", "logo.svg"])
def test_a_style_holds_its_files_and_follows_their_changes(tmp_path, name):
    if name.endswith("svg"):
        (tmp_path / name).write_text(SVG)
    else:
        Image.new("CMYK", (3000, 2000)).save(tmp_path / name)
    (tmp_path / "own").mkdir()
    (tmp_path / "own/Theme.css").write_text("/* ours */", encoding="utf-8-sig")
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf"), tmp_path / "own")
    settings = Identity(name="\U0001d400", logo=name), ReportSettings(templates="own")
    style = pickle.loads(pickle.dumps(house_style(*settings, tmp_path)))
    assert style.fingerprint() == house_style(*settings, tmp_path).fingerprint()
    (tmp_path / "own/Theme.css").write_text("/* other */")
    assert style.fingerprint() != house_style(*settings, tmp_path).fingerprint()

    shutil.rmtree(tmp_path)
    report = render_draft(SampleRecord(sample="A", result=Result()), style)
    assert "/* ours */" in report.html and 'alt="Logo"' in report.html
    assert "\U0001d400" in pages(report.pdf)[0]


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("other.png", b"", r"logo\.png: cannot be opened.*lab\.logo"),
        ("logo.png", b"<svg <", r"logo\.png: not a picture"),
        ("own/report.typ", b"\n{% if %}", r"report\.typ, line 2"),
        ("own/theme.css", b"\xff\xe9", r"theme\.css.*UTF-8"),
        ("own/font.ttf", b"no", r"font\.ttf: not a font"),
    ],
)
def test_a_bad_file_is_named(tmp_path, file, content, message):
    (tmp_path / "own").mkdir()
    (tmp_path / file).write_bytes(content)
    with pytest.raises(LabsysError, match=message):
        house_style(Identity(logo=None if "own" in file else "logo.png"), ReportSettings(templates="own"), tmp_path)

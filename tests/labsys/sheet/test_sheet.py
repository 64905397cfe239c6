import re

import pytest

from labsys.sheet import Sheet, load_sheet, sheet_values
from labsys.toml_files import Section, TomlError, code_page_doubt
from tests.conftest import ROOT

TEXT = 'customer = "Müller"\n[surface]\nSa = "1.7 µm"\nStr = 0.03\n[test]\nload = "5 N"\n'


def load(tmp_path, content):
    path = tmp_path / "sample.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_sheet(path)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(TEXT.replace("\n", ending) for ending in ("\r\n", "\r")),
        TEXT.replace(" = ", "\u00a0=\u00a0").replace('"Müller"', "„Müller“").replace('"5 N"', "“5\u00a0N”"),
        TEXT.replace("[surface]", "[Surface]").replace("Sa", "SA").replace("1.7 µm", "1,7 UM"),
    ],
)
def test_ordinary_forms_read_the_same(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[test]\nlaod = "5 N"', "test: unknown key 'laod'; did you mean load"),
        ("[test]\nload = 5", "test.load: 5 needs a unit"),
        ('[test]\nload = "-5 N"', "test.load: it should be greater than 0"),
        ('specimen = "CW307G"', r"keys under \[specimen\]"),
        ('[[checkpoints]]\ndistance = "1 m"', "checkpoints.1: give one of linear_wear"),
        ("[uncertainty]\nSa = 0.5", "should be in percent"),
    ],
)
def test_faults_name_file_and_key(tmp_path, content, message):
    with pytest.raises(TomlError, match=f"sample.toml: .*{message}"):
        load(tmp_path, content)


def test_typography_inside_text_is_kept(tmp_path):
    sheet = load(tmp_path, '# it\'s “new\nnotes = """a "b" “c”\n\u00a0d"""\ncustomer = \'“e”\'')
    assert (sheet.notes, sheet.customer) == ('a "b" “c”\n\u00a0d', "“e”")


@pytest.mark.parametrize(
    ("customer", "encoding", "doubted"),
    [
        ("Müller", "cp1252", False),
        ("Ozoliņš", "utf-8", False),
        ("Ozoliņš", "cp1257", True),
        ("Подшипник", "cp1251", True),
    ],
)
def test_guessed_letters_are_a_finding(tmp_path, customer, encoding, doubted):
    sheet = load(tmp_path, TEXT.replace("Müller", customer).encode(encoding))
    doubt = code_page_doubt(tmp_path / "sample.toml", "sample.toml")
    assert sheet.surface.Sa == 1.7
    assert sheet.customer in doubt.message if doubted else (sheet.customer, doubt) == (customer, None)


def test_repeats_are_listed_in_labsys_units():
    values = sheet_values(load_sheet({"checkpoints": {"track_width": ["0.5 mm", "0.6 mm"]}}))
    assert [(one.key, one.value, one.unit) for one in values] == [
        ("checkpoints.1.track_width.1", 500, "µm"),
        ("checkpoints.1.track_width.2", 600, "µm"),
    ]


def test_the_manual_names_every_key_and_its_examples_load(tmp_path):
    manual = (ROOT / "docs" / "reference" / "sheet.md").read_text(encoding="utf-8")

    def sections(base):
        for section in base.__subclasses__():
            yield from [section] * (section.__module__ == Sheet.__module__)
            yield from sections(section)

    keys = {key for section in sections(Section) for key, field in section.model_fields.items() if not field.exclude}
    assert [key for key in sorted(keys) if not re.search(rf"`\[*{key}\b", manual)] == []
    for example in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL):
        assert sheet_values(load(tmp_path, example))

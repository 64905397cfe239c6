import pickle

import pytest

from labsys.materials import load_library
from labsys.sheet import load_sheet
from labsys.toml_files import TomlError

PAIR = {"specimen": {"material": "cw 307g"}, "counterbody": {"material": "1.2067"}}


def lab_with(tmp_path, text):
    (tmp_path / "materials.toml").write_text(text, encoding="utf-8")
    return load_library(tmp_path)


def test_every_shipped_value_has_a_published_source():
    library = pickle.loads(pickle.dumps(load_library()))
    assert [material.name for material in library.materials] == ["CW307G", "CW456K", "102Cr6", "100Cr6"]
    sources = [q.source for material in library.materials for q in material.properties.values()]
    assert all("thesis" in source or "technical card" in source for source in sources)
    assert "hardness" not in library.material("CW456K").properties


def test_names_match_in_any_spelling():
    assert load_library().factors_for(load_sheet(PAIR))["cycles_factor"].value == 46.3


def test_a_lab_adds_materials_and_completes_shipped_ones(tmp_path):
    library = lab_with(
        tmp_path,
        '[materials.cw456k]\nhardness = "100 HV"\nsource = "our test"\n[materials."POM-C"]\npoisson = 0.35\n'
        '[[pairs]]\nspecimen = "CW307G"\ncounterbody = "102Cr6"\ncycles_factor = 30\n',
    )
    bronze = library.material("CW456K").properties
    assert (bronze["hardness"].value, bronze["hardness"].source) == (980.665, "our test")
    assert bronze["elastic_modulus"].value == 118000
    assert library.material("pom c").properties["poisson"].source == "the lab's materials.toml"
    assert library.factors_for(load_sheet(PAIR))["cycles_factor"].value == 30


def test_fingerprint_follows_only_what_the_sheet_uses(tmp_path):
    sheet, before = load_sheet(PAIR), load_library()
    assert lab_with(tmp_path, '[materials.CW456K]\nhardness = "1 GPa"').fingerprint(sheet) == before.fingerprint(sheet)
    harder = lab_with(tmp_path, '[materials.CW307G]\nhardness = "1 GPa"')
    assert harder.fingerprint(sheet) != before.fingerprint(sheet)
    overriding = load_sheet({"specimen": {"material": "CW307G", "hardness": "2 GPa"}})
    assert harder.fingerprint(overriding) == before.fingerprint(overriding)


def test_a_faulty_file_is_named_with_its_key(tmp_path):
    with pytest.raises(TomlError, match=r"materials\.toml: materials\.X\.hardness: 200 needs a unit"):
        lab_with(tmp_path, "[materials.X]\nhardness = 200")

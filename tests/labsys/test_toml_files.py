import unicodedata
from pathlib import Path

from labsys.toml_files import Section, validate


class Named(Section):
    series: str
    folder: Path


def test_accents_are_composed_in_names_but_not_in_paths():
    decomposed = unicodedata.normalize("NFD", "Müller")
    named = validate(Named, {"series": decomposed, "folder": decomposed}, "sheet")
    assert (named.series, named.folder.name) == ("Müller", decomposed)

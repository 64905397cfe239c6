import pytest

from labsys.analysis import assembly
from labsys.analysis.record.likeness import differences, series_key
from labsys.materials import load_library
from labsys.settings.protocol import ProtocolSettings
from labsys.sheet import load_sheet


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({"temperature": "23 °C"}, {"temperature": "150 °C"}, ["temperature"]),
        ({"temperature": "23 °C"}, {"temperature": "298 K"}, []),
        ({"temperature": "23 °C"}, {}, []),
        ({"temperature": "150 °C"}, {}, ["temperature"]),
        ({"humidity": "10 %"}, {"humidity": "80 %"}, ["humidity"]),
        ({"atmosphere": "Luft", "lubricant": "dry"}, {}, []),
        ({"atmosphere": "argon", "lubricant": "PAO 4"}, {"atmosphere": "air"}, ["atmosphere", "lubricant"]),
        ({"lubricant": "PAO 4"}, {"lubricant": "pao  4"}, []),
    ],
)
def test_surroundings_that_keep_tests_apart(tmp_path, first, second, expected):
    own, other = (
        assembly.own_result("S", load_sheet({"environment": each}), [], load_library(tmp_path), ProtocolSettings())
        for each in (first, second)
    )
    assert list(differences(own, other)) == list(differences(other, own)) == expected


def test_a_series_belongs_to_one_customer():
    sheets = [{"customer": "One"}, {"customer": " ONE "}, {"customer": "Two"}, {}]
    keys = [series_key(load_sheet({"series": "TiN"} | each)) for each in sheets]
    assert keys[0] == keys[1] and len(set(keys)) == 3

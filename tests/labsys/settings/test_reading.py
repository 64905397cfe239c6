import json
import re
import tomllib
from dataclasses import asdict

import pytest

from importers.options import LogMapping
from labsys.settings.reading import TEMPLATE, ReadingSettings
from labsys.toml_files import TomlError, validate


def settings(text):
    return validate(ReadingSettings, tomllib.loads(text)["reading"], "labsys.toml")


def test_the_template_works_once_uncommented():
    options = settings(re.sub(r"(?m)^# (?=\[|\w+ =|\")", "", TEMPLATE)).options(load=5)
    assert options.logs == (
        LogMapping(
            "Bench rig",
            {"time": "t", "friction_force": "CH2", "load": "CH1"},
            units={"friction_force": "g", "load": "g"},
            factors={"friction_force": 2.5},
        ),
    )
    assert json.loads(json.dumps(asdict(options)))["usual_units"] == "mm,um"
    assert (options.units, options.load, options.date_order) == (None, 5, "day-first")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[reading]\nunits = "mm,kg"', "units of length"),
        ('[reading]\nencoding = "klingon"', "not a known encoding"),
        ('[[reading.logs]]\nmu = "y"', "name the time column"),
        ("[[reading.logs]]\ntime = 1", "mu or of friction_force"),
        ("[[reading.logs]]\ntime = 0\nmu = 1", "numbered from 1"),
        ('[[reading.logs]]\ntime = { column = 1, unit = "N" }\nmu = 2', "not a unit of time"),
        ('[reading.result_names]\nLoch = "track_aera"', "did you mean track_area"),
    ],
)
def test_mistakes_are_named(text, cause):
    with pytest.raises(TomlError, match=cause):
        settings(text)

import inspect

import numpy as np
import pytest

import labsys
from labsys.analysis.measurement import protocol_options, recipe_for
from labsys.cli.commands import analyse
from labsys.options import OPTIONS
from labsys.settings.protocol import ProtocolSettings
from labsys.sheet import load_sheet, sheet_values

SCAN = labsys.Surface(z=np.random.default_rng(1).normal(size=(60, 80)), dx=5.0, dy=5.0)


@pytest.mark.parametrize("front_end", [labsys.analyse, analyse.command])
def test_the_command_and_python_take_every_option(front_end):
    assert OPTIONS.keys() <= {name.rstrip("_") for name in inspect.signature(front_end).parameters}


def test_python_takes_text_or_numbers():
    typed = labsys.analyse(SCAN, region="x=0.05mm..0.3mm", mr_depth="500 nm", cutoff="Off", error="5 %")
    numbers = labsys.analyse(SCAN, region=(50, 300, None, None), mr_depth=0.5, cutoff=None, error=0.05)
    assert typed.quantities == numbers.quantities
    assert typed.method["region"] == [50, 300, None, None]
    assert typed.method["cutoff"] is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"track_start": 300, "track_end": "0.1 mm"}, "track_start: the track must start before it ends"),
        ({"flat_diameter": -2100}, "flat_diameter: it must be a length above zero"),
        ({"load": float("nan")}, "load: it must be above zero"),
        ({"cutoff": "0.8"}, "cutoff: '0.8' needs a unit"),
    ],
)
def test_python_refuses_what_the_command_refuses(options, message):
    with pytest.raises(labsys.LabsysError, match=message):
        labsys.analyse(SCAN, **options)


def test_the_sheet_can_turn_a_filter_off():
    sheet = load_sheet({"evaluation": {"cutoff": "None", "s_filter": "0,008 mm", "standard": "ISO 4287"}})
    options = protocol_options("texture", sheet, ProtocolSettings())
    assert (options.cutoff, options.s_filter, options.standard) == (None, 8, "iso4287")
    assert [(value.value, value.unit) for value in sheet_values(sheet)] == [("none", ""), (8, "µm"), ("iso4287", "")]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ('level = "plain"', "evaluation.level: it must be one of auto, "),
        ("cutoff = 0.8", "evaluation.cutoff: '0.8' needs a unit"),
        ('cutoff = "80 um"\ns_filter = "0.25 mm"', "evaluation: s_filter: the S-filter"),
    ],
)
def test_a_slip_in_the_sheet_names_the_sheet_and_the_key(tmp_path, typed, message):
    (tmp_path / "sample.toml").write_text(f"[evaluation]\n{typed}\n")
    with pytest.raises(labsys.LabsysError, match=f"sample.toml: {message}"):
        load_sheet(tmp_path / "sample.toml")


def test_a_files_own_options_overrule_the_samples():
    entry = {"cutoff": "none", "remove_spikes": True, "region": "x=..1mm", "mask": ["x=1um..2um", "y=3um..4um"]}
    sheet = load_sheet({"evaluation": {"cutoff": "0.8 mm", "level": "plane"}, "files": {"a.sur": entry}})
    recipe = recipe_for("surface", "texture", "final", sheet, sheet.files["a.sur"], ProtocolSettings())
    options = recipe.settings["texture"]
    assert (options.level, options.cutoff, options.remove_spikes) == ("plane", None, True)
    assert (options.region, options.mask) == ((None, 1000, None, None), ((1, 2, None, None), (None, None, 3, 4)))
    assert "floor" not in recipe.settings


@pytest.mark.parametrize("mask", [["x=1..2"], [[1, 2, 3, 4]], "x=2mm..1mm", 5])
def test_a_bad_mask_names_its_key(mask):
    with pytest.raises(labsys.LabsysError, match=r"files\.a\.sur\.mask: "):
        load_sheet({"files": {"a.sur": {"mask": mask}}})

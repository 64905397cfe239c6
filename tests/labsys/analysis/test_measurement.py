import numpy as np
import pytest

from importers.measurements import Surface
from labsys.analysis.measurement import recipe_for
from labsys.settings.protocol import ProtocolSettings
from labsys.sheet import FileEntry, Sheet
from tests.labsys.analysis.texture.scans import codes, ground, worn_across


def as_the_daemon(scan, stage, **entry):
    return recipe_for("surface", "texture", stage, Sheet(), FileEntry(**entry), ProtocolSettings()).run(scan)


@pytest.mark.parametrize(("stage", "turned"), [("runin", False), ("final", True)])
def test_a_worn_scans_texture_is_that_of_the_tracks_floor(stage, turned):
    z = worn_across().z + np.random.default_rng(1).normal(0, 0.5, (300, 1)) * (not turned)
    result = as_the_daemon(Surface(z=z.T, dx=8, dy=3) if turned else Surface(z=z, dx=3, dy=8), stage)
    assert (result.value("Sa"), result.value("RSm1")) == pytest.approx((0.2, 30), rel=0.06)
    assert "track-floor" in codes(result)
    assert result.value("summit_sigma") < 0.3


def test_an_unworn_scan_is_evaluated_whole_without_a_word():
    scan = Surface(z=ground(), dx=3, dy=8)
    worn, new = (as_the_daemon(scan, stage) for stage in ("runin", "initial"))
    assert (worn["Sa"], worn.findings) == (new["Sa"], new.findings)


def test_track_limits_that_leave_no_sides_are_flagged():
    result = as_the_daemon(Surface(z=ground(), dx=3, dy=8), "runin", track_start="0 mm", track_end="2.4 mm")
    assert codes(result)["track-floor-missing"] == "warning"
    assert result.value("Sa") == pytest.approx(1, rel=0.05)

import json

import pytest

from labsys.wear.published import SERIES
from tests.conftest import unavailable


def test_figures_are_those_of_the_reference(reference):
    if not (path := reference / "published-wear.json").is_file():
        unavailable(f"no published wear series in {reference}")
    published = json.loads(path.read_text(encoding="utf-8"))["series"]
    for ours, theirs in zip(SERIES, published, strict=True):
        assert (ours.material, ours.load, ours.pressure, ours.speed) == tuple(
            theirs[key] for key in ("material", "load_N", "pressure_MPa", "speed_m_s")
        )
        assert (ours.running_in, ours.running_in_wear, ours.Sa, ours.springis_final_wear) == tuple(
            theirs[key] for key in ("running_in_m", "running_in_wear_um", "Sa_um", "springis_final_wear_um")
        )
        spacings = (1e3 * theirs["RSm1_mm"], 1e3 * theirs["counterbody_RSm2_mm"])
        assert (ours.RSm1, ours.counterbody_RSm2) == pytest.approx(spacings)
        wear = zip(theirs["distance_after_running_in_m"], theirs["measured_wear_um"], strict=True)
        assert ours.wear_after_running_in == tuple(wear)

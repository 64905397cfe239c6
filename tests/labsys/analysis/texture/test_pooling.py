import json

import numpy as np
import pytest

from labsys.analysis.texture import pool_texture
from labsys.simulate.surfaces import rough_profile
from labsys.texture.gaussian import tail_volume
from storage.results import Quantity, Result
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area, of_profile


@pytest.fixture(scope="module")
def repeats():
    return [of_area(ground(seed)) for seed in range(4)]


def rows(result):
    return {row["parameter"]: row for row in result.tables["counts"].rows}


def test_repeats_narrow_the_interval(repeats):
    one, four = pool_texture(repeats[:1]), pool_texture(repeats)
    assert one["Sa"] == repeats[0]["Sa"]
    assert four.value("Sa") == pytest.approx(np.mean([repeat.value("Sa") for repeat in repeats]))
    assert four["Sa"].high - four["Sa"].low < 0.8 * (one["Sa"].high - one["Sa"].low)
    assert rows(four)["Sa"]["has"] == 4
    assert codes(four) == {"measurements-enough": "info"}
    json.dumps(four.to_json(), allow_nan=False)


def test_the_volume_and_its_count_follow_the_models_gamma(repeats):
    usual, at_model = pool_texture(repeats), pool_texture(repeats, gamma=2.49)
    expected = at_model.value("Sq") * 2400**2 * tail_volume(2.49) * 1e-9
    assert at_model.value("Vm_gamma_expected") == pytest.approx(expected)
    assert at_model.value("Vm_gamma") == pytest.approx(expected, rel=0.1)
    assert at_model.value("n_Vm") > usual.value("n_Vm")
    assert pool_texture(repeats[:1]).value("Vm_gamma") == pytest.approx(repeats[0].value("Vm_gamma"))
    assert pool_texture(repeats, gamma=31).method["gamma"] == 2


def test_a_short_count_says_how_many_more(repeats):
    result = pool_texture(repeats[:1], relative_error=0.01)
    assert result.method["enough_measurements"] is False
    more = max(-(-row["needs"] // row["has"]) - 1 for name, row in rows(result).items() if name != "Vm")
    assert f"Measure {more} more scans of 2.4 mm × 2.4 mm" in result.findings[0].message
    assert pool_texture(repeats[:1] * (more + 1), relative_error=0.01).method["enough_measurements"] is True
    assert pool_texture(repeats[:1] * more, relative_error=0.01).method["enough_measurements"] is False


def test_a_lay_that_does_not_decay_asks_for_a_longer_scan():
    result = pool_texture([of_area(cosine(100, 1600, 4) * np.ones((50, 1)), 4, 4)])
    assert "greater length along the lay" in result.findings[0].message
    assert result["n_Sa"].reason


def test_scans_that_differ_widen_the_interval_and_are_flagged(repeats):
    result = pool_texture([repeats[0], of_area(ground(1) * 1.5)])
    assert codes(result)["scans-differ"] == "warning"
    assert result["Sa"].low < 1 < 1.5 < result["Sa"].high


def test_different_cutoffs_are_flagged(repeats):
    assert "cutoffs-differ" in codes(pool_texture([repeats[0], of_area(ground(1), cutoff=250)]))


def test_profiles_are_counted_as_profiles():
    traces = [of_profile(rough_profile(ra=1, rsm=250, n=9600, dx=0.5, seed=seed)) for seed in range(6)]
    assert "more profiles of 4 mm" in pool_texture(traces[:1]).findings[0].message
    assert pool_texture(traces).method["enough_measurements"] is True


def test_results_without_heights_are_averaged_but_not_judged():
    result = pool_texture([Result({"Ra": Quantity(value, "µm", source="instrument")}) for value in (1.0, 1.2)])
    assert (result.value("Ra"), result["Ra"].source) == (pytest.approx(1.1), "instrument")
    assert "measurements-short" in codes(result)

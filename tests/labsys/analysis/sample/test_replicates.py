import pytest
from scipy import stats

from labsys.analysis.sample import with_replicates
from storage.results import Result
from tests.labsys.analysis.sample.records import analyse, message, track, tracks


def replicate(name, measurements, **changes):
    result = analyse(measurements, name=name, **changes)
    return Result(result.quantities, method=result.method)


def test_series_is_the_mean_of_its_specimens_and_widens_the_life():
    own = analyse(tracks(noise=0.05))
    others = {name: replicate(name, tracks(slope)) for name, slope in {"A": 0.0045, "B": 0.0053, "C": 0.0056}.items()}
    pooled = with_replicates(own, "bronze", others)
    slopes = [own.value("wear_intensity") * 1e9, 4.5, 5.3, 5.6]
    intensity = pooled.parts["series"]["wear_intensity"]
    assert (intensity.low * 1e9, intensity.high * 1e9) == pytest.approx(
        stats.ttest_1samp(slopes, 0).confidence_interval()
    )
    assert pooled.value("life") == own.value("life")
    assert pooled["life"].low < own["life"].low < own["life"].high < pooled["life"].high
    assert pooled["specimen_life"] == own["life"]


def test_identical_specimens_never_narrow_the_interval():
    own = analyse(tracks(noise=0.3))
    pooled = with_replicates(own, "bronze", {name: replicate(name, tracks(noise=0.3)) for name in "AB"})
    assert pooled["life"] == own["life"]


def test_replicates_give_single_checkpoints_an_interval():
    others = {name: replicate(name, [track(5000, wear)]) for name, wear in {"A": 24, "B": 26.5}.items()}
    life = with_replicates(analyse([track(5000, 25)]), "bronze", others)["life_distance_if_steady"]
    assert life.low < 20000 < life.high


def test_other_conditions_are_not_replicates():
    own = analyse(tracks(noise=0.1))
    pooled = with_replicates(own, "bronze", {"A": replicate("A", tracks(0.02), test={"load": "10 N"})})
    assert pooled["life"] == own["life"]
    assert "A (another load)" in message(pooled.parts["series"], "not-replicates")

import numpy as np
import pytest

from labsys.analysis.models import predict
from labsys.sheet import load_sheet
from labsys.toml_files import read_toml
from labsys.wear.volumes import groove_width
from storage.results import Quantity, Result
from tests.conftest import ROOT
from tests.labsys.analysis.models.sheets import merged
from tests.labsys.analysis.sample.records import analyse, message, record, tracks

BALL = {
    "counterbody": {"shape": "ball", "diameter": "6 mm"},
    "test": {"running_in": None},
    "service": {"allowable_wear": "20 um"},
}


def groove(distance, area, width=None):
    width = width or groove_width(area, 3000)
    values = {"linear_wear": area / width, "track_area": area, "track_width": width}
    result = Result({name: Quantity(value) for name, value in values.items()})
    return record(f"track_{distance}m.pro", "track", result, distance=distance)


def warnings(result):
    return {finding.code for finding in result.findings if finding.severity == "warning"}


@pytest.mark.parametrize("distances", [(1500,), (500, 1000, 1500), (300, 600, 900, 1200, 1500)])
def test_under_a_ball_the_volume_is_extended(distances):
    result = analyse([groove(distance, distance) for distance in distances], BALL)
    area = 20 * (8 * 3000 * 30) ** 0.5
    assert (result.value("life_distance"), result.value("life_distance_if_steady")) == pytest.approx(
        [area] * 2, rel=0.01
    )
    assert "wear-curved" not in warnings(result)


def test_a_ball_that_has_worn_flat_deepens_its_groove_steadily():
    result = analyse([groove(distance, distance, 500) for distance in (500, 1000, 1500)], BALL)
    assert result.value("life_distance") == pytest.approx(10_000)


@pytest.mark.parametrize("distances", [(50, 100, 200), (500, 1000, 1500)])
def test_three_rising_areas_are_not_called_no_growth(distances):
    result = analyse([groove(*point) for point in zip(distances, (299, 598, 1150), strict=True)], BALL)
    assert "wear-not-significant" not in warnings(result)


def test_the_life_includes_the_steady_lines_band():
    result = analyse(tracks(noise=0.5))
    life, steady = result["life"], result["life_if_steady"]
    assert life.low < steady.low < life.value == steady.value < steady.high < life.high


def test_the_plots_prediction_meets_the_allowable_wear_at_the_lifes_lower_end():
    result = analyse(tracks())
    band = next(layer for layer in result.plots["wear_curve"].layers if layer.label == "95 % prediction")
    assert np.interp(100, band.high, band.x) == pytest.approx(result["life_distance"].low, rel=0.01)


def test_an_unsettled_required_life_says_how_much_longer_to_test():
    asked = {"service": {"required_life": "15 h"}}
    result = analyse(tracks(), asked)
    further = result.value("test_distance_needed")
    assert result.value("test_time_needed") == pytest.approx(further / 0.3 / 3600)
    assert "more of this test" in message(result, "required-life-uncertain")
    longer = analyse(tracks(distances=[*range(1000, 5001, 500), 5000 + further]), asked)
    assert message(longer, "required-life-met")
    assert "test_distance_needed" not in longer.quantities


@pytest.mark.parametrize("model", ["bulaha", "springis"])
@pytest.mark.parametrize("change", [{"surface": {"Sa": "0.15 um"}}, {"service": {"pressure": "0.1 MPa"}}])
def test_a_model_far_from_its_tried_inputs_warns_and_gives_no_interval(model, change):
    example = read_toml(ROOT / "examples" / "predict.toml") | {"counterbody": {"material": "102Cr6", "RSm2": "170 um"}}
    assert predict(load_sheet(example), model)["life"].low
    result = predict(merged(example, change), model)
    assert "model-out-of-range" in warnings(result)
    assert (result["life"].low, result["life"].high) == (None, None)

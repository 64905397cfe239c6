import pytest

from storage.results import Quantity, Result
from tests.labsys.analysis.models.sheets import codes
from tests.labsys.analysis.sample.records import analyse, log, message, record, table, tracks

RUN_IN = {"Sa": 1.7, "Sq": 2.15, "RSm1": 35, "RSm2": 1160, "Str": 0.03}


def scan(stage, role="texture", **values):
    return record(f"{stage}.sur", role, Result({k: Quantity(v, "µm") for k, v in values.items()}), stage=stage)


def test_models_take_the_run_in_texture_and_the_logs_friction():
    scans = [scan("initial", Sa=0.06), scan("runin", **RUN_IN), scan("runin", "counterbody", RSm=170)]
    result = analyse([*scans, *tracks(), log()], test={"pressure": "1.45 MPa"}, model={"kq": 0.15})
    assert (result.value("Sa"), result["Sa"].source) == (1.7, "scans after running-in")
    assert result.models["bulaha"].value("linear_wear") == pytest.approx(22.80, abs=0.01)
    assert result.models["springis"].value("linear_wear") == pytest.approx(21.15, rel=0.005)
    assert result.models["bulaha"].value("life_distance") == pytest.approx(1000 + 95 / 22.80 * 4000, rel=1e-3)
    assert result.parts["texture"].method["gamma"] == pytest.approx(2.4937, abs=1e-4)
    assert result.value("life_distance") == pytest.approx(20000)


def test_texture_from_before_the_test_is_flagged_in_the_models():
    assert "texture-not-run-in" in codes(analyse([scan("initial", **RUN_IN), log()]).models["bulaha"])


@pytest.mark.parametrize(("stage", "drawn"), [("initial", False), ("runin", True)])
def test_a_model_is_drawn_beside_the_wear_only_from_a_run_in_surface(stage, drawn):
    result = analyse([scan(stage, **RUN_IN), *tracks(), log()])
    assert result.models["bulaha"].value("wear_intensity")
    assert any(layer.label == "Bulaha's model" for layer in result.plots["wear_curve"].layers) is drawn


def test_typed_texture_replaces_an_initial_scan_but_not_a_run_in_one():
    typed = {"Sa": "1 um"}
    before = analyse([scan("initial", **RUN_IN)], surface=typed)
    assert (before.value("Sa"), before.value("Sq")) == (1, None)
    after = analyse([scan("runin", **RUN_IN)], surface=typed)
    assert after.value("Sa") == 1.7
    assert "the sheet gives 1 µm" in message(after, "sheet-disagrees")


def test_the_instruments_values_fill_what_no_scan_gives():
    reported = table(quantities={"Ra": Quantity(9, "µm"), "Rz": Quantity(6, "µm")})
    result = analyse([scan(None, Ra=1.0), reported], base={})
    assert (result.value("Ra"), result.value("Rz"), result["Rz"].source) == (1, 6, "instrument")
    assert "missing-input" not in codes(result)


def test_profiles_stand_in_for_areal_values_in_the_models_only():
    result = analyse([scan("runin", Ra=1.7, Rq=2.15, RSm=35), log()], surface={"Str": 0.03})
    assert result.value("Sa") is None
    rows = {row["key"]: row["source"] for row in result.models["bulaha"].tables["inputs"].rows}
    assert rows["surface.Sa"].startswith("Ra of profiles")


def test_outside_the_domain_is_a_finding_and_no_refusal():
    model = analyse([scan("runin", **RUN_IN), log(mu_steady=0.95)]).models["bulaha"]
    assert "yield strength" in model["wear_intensity"].reason
    assert codes(model) == {"outside-domain"}

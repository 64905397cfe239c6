import pytest

from tests.conftest import ROOT

EXAMPLE = ROOT / "examples" / "predict.toml"


def test_example_gives_the_published_wear(cli):
    assert cli("predict", EXAMPLE, "--json").json["quantities"]["linear_wear"]["value"] == pytest.approx(
        22.80, abs=0.01
    )
    assert "stress_factor" in cli("predict", EXAMPLE, "--model", "Springis").stdout


def test_a_missing_input_is_refused_with_key_and_file(cli, tmp_path):
    sheet = tmp_path / "part.toml"
    sheet.write_text(EXAMPLE.read_text(encoding="utf-8").replace("friction = 0.18", ""), encoding="utf-8")
    outcome = cli("predict", sheet, "--json")
    assert (outcome.status, outcome.stdout) == (1, "")
    assert f"add test.friction to {sheet}" in outcome.stderr


def test_an_unknown_model_is_wrong_usage(cli):
    assert cli("predict", EXAMPLE, "--model", "other").status == 2

import pytest

from tests.conftest import ROOT

EXAMPLE = (ROOT / "examples" / "optimise.toml", "--model", "springis")


def test_example_finds_the_published_optimum(cli):
    assert cli("optimise", *EXAMPLE, "--json").json["quantities"]["best_life"]["value"] == pytest.approx(
        6111, rel=0.005
    )


def test_options_replace_the_sheet_and_write_the_map(cli, tmp_path):
    files = ("--csv", tmp_path / "map.csv", "--plot", tmp_path / "map.png")
    outcome = cli("optimise", *EXAMPLE, "--vary", "speed=0.1m/s..1m/s", "--required-life", "1 d", *files)
    assert "For a life of 24 h" in outcome.stdout
    assert len((tmp_path / "map.csv").read_bytes().splitlines()) == 42
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_a_malformed_range_is_wrong_usage(cli):
    assert cli("optimise", *EXAMPLE, "--vary", "Sa=1um").status == 2

import math

import pytest
from scipy import stats

from tests.conftest import ROOT

EXAMPLE = ROOT / "examples" / "predict.toml"
UNCALIBRATED_WEAR = 1055.7


def save_test(bench, name, factor, head=""):
    """The worked example, having worn as much as that cycles factor says."""
    wear = f'[[checkpoints]]\ndistance = "5000 m"\nlinear_wear = "{5.44 + UNCALIBRATED_WEAR / factor} um"\n'
    bench.save(f"{name}/sample.toml", f"{head}\n{EXAMPLE.read_text(encoding='utf-8')}\n{wear}")


def test_calibration_is_stored_used_and_withdrawn(bench, cli):
    def run(*arguments):
        return cli(*arguments, "--lab", bench.lab, "--json").json

    for name, factor in {"A": 10, "B": 20, "C": 40}.items():
        save_test(bench, name, factor)
    save_test(bench, "D", 500, "simulated = true")
    bench.sync()
    run("calibrate", "--dry-run")
    assert run("calibrate", "--list")["calibrations"] == []

    outcome = run("calibrate", "--model", "bulaha", "--by", "the tester")
    (stored,) = outcome["calibrations"]
    assert (stored["value"], stored["tests"], stored["by"]) == (pytest.approx(20, rel=1e-3), 3, "the tester")
    assert [entry["sample"] for entry in outcome["left_out"]] == ["D"]
    predicted = run("predict", EXAMPLE)["quantities"]
    assert "calibrated by the lab on 3 tests" in predicted["cycles_factor"]["source"]
    wear, margin = predicted["linear_wear"], stored["log_error"] * stats.t.ppf(0.975, 2)
    assert math.log(wear["high"] / wear["value"]) == pytest.approx(margin, rel=0.02)

    bench.sync()
    model = bench.show("B").models["bulaha"]
    assert model.value("cycles_factor") == stored["value"]
    assert "calibrated-on-itself" in {finding.code for finding in model.findings}
    assert run("calibrate", "--model", "bulaha")["calibrations"][0]["stored"] is False
    assert run("calibrate", "--model", "bulaha", "--exclude", "c", "--dry-run")["calibrations"][0]["tests"] == 2

    run("calibrate", "--withdraw")
    assert run("predict", EXAMPLE)["quantities"]["cycles_factor"]["value"] == 46.3


def test_one_test_is_refused_with_the_reason(bench, cli):
    save_test(bench, "A", 10)
    bench.sync()
    outcome = cli("calibrate", "--lab", bench.lab)
    assert outcome.status == 1
    assert "A (it is the only usable test of its pair)" in outcome.stderr


def test_a_sample_with_doubtful_wear_is_named(bench, cli):
    save_test(bench, "A", 10)
    wear = '[[checkpoints]]\ndistance = "5000 m"\nlinear_wear = ["20 um", "90 um"]\n'
    bench.save("B/sample.toml", f"{EXAMPLE.read_text(encoding='utf-8')}\n{wear}")
    bench.sync()
    outcome = cli("calibrate", "--dry-run", "--model", "bulaha", "--lab", bench.lab, "--json").json
    assert "wear of B has warnings" in outcome["calibrations"][0]["remarks"][0]

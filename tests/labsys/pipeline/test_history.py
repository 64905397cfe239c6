import json

import pytest

from labsys.operations.upkeep.verification import verify
from labsys.pipeline.planning import history


def save(bench, name, kilometres, *, scale=1.0, load=5, top="", material="Bronze"):
    """Wear goes with the square root of the distance, and reaches the allowable 30 µm at 9 km."""
    checkpoints = "".join(
        f'[[checkpoints]]\ndistance = "{half / 2} km"\nlinear_wear = "{10 * scale * (half / 2) ** 0.5} um"\n'
        for half in range(1, 2 * kilometres + 1)
    )
    bench.save(
        f"{name}/sample.toml",
        f'{top}\n[specimen]\nmaterial = "{material}"\n[counterbody]\nmaterial = "Steel"\n'
        f'[test]\nload = "{load} N"\nspeed = "0.1 m/s"\n[service]\nallowable_wear = "30 um"\n{checkpoints}',
    )


@pytest.fixture
def lab(bench):
    bench.typeset = False
    save(bench, "new", 3, top='customer = "One"')
    save(bench, "other-load", 3, load=10)
    save(bench, "other-pair", 3, material="Brass")
    save(bench, "secret-1", 12, scale=1.1, top='customer = "Two"')
    bench.sync()
    return bench


def drafts(jobs):
    return sorted(path for kind, path in jobs if kind == "draft")


def test_longer_like_tests_narrow_a_life_without_being_named(lab):
    alone = lab.show("new")
    assert "history_tests" not in alone.quantities
    save(lab, "secret-2", 12, scale=1.2, load=5.1, top='customer = "Two"')
    assert drafts(lab.sync()) == ["new", "secret-2"]
    helped = lab.show("new")
    before, after = alone["life_distance"], helped["life_distance"]
    assert (helped.value("history_tests"), after.value) == (2, pytest.approx(9000, rel=0.03))
    assert before.low < after.low < 9000 < after.high <= before.high
    assert helped["life_if_steady"] == alone["life_if_steady"]
    assert "secret" not in json.dumps(helped.to_json())
    assert verify(lab.context, recompute=True).problems == []

    save(lab, "secret-2", 12, scale=1.2, load=5.1, top='customer = "Two"\nnotes = "cleaned"')
    assert drafts(lab.sync()) == ["secret-2"]
    save(lab, "secret-2", 12, scale=1.2, load=20, top='customer = "Two"')
    lab.sync()
    assert lab.show("new")["life_distance"] == before


def test_a_full_history_is_left_alone(lab, monkeypatch):
    monkeypatch.setattr(history, "MOST_TESTS", 2)
    save(lab, "secret-2", 12, scale=1.2)
    lab.sync()
    save(lab, "secret-3", 12, scale=1.3)
    assert {path for _, path in lab.sync()} == {"secret-3"}
    assert lab.show("new").value("history_tests") == 2


def test_calibrate_says_how_often_the_interval_held(lab, cli):
    save(lab, "secret-2", 12, scale=1.2)
    lab.sync()
    intervals = cli("calibrate", "--lab", lab.lab, "--json").json["intervals"]
    assert (intervals["held"], intervals["tests"], intervals["if_steady"]["held"] < 5) == (5, 5, True)
    assert {entry["sample"]: entry["history_tests"] for entry in intervals["samples"]}["new"] == 2
    assert "held in 5 of 5 tests" in " ".join(cli("calibrate", "--lab", lab.lab).stdout.split())

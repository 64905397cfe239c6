import pytest


def test_a_plan_needs_no_options_and_says_what_it_assumed(cli):
    outcome = cli("plan")
    assert outcome.status == 0 and "Assumed" in outcome.stdout


def test_limits_and_accuracy_are_typed_as_people_write_them(cli):
    plan = cli("plan", "--ra", "1,7um", "--max-points", "2000x500", "--error", "5%", "--confidence", "0.95", "--json")
    assert [plan.json["method"][key] for key in ("max_grid", "relative_error", "confidence")] == [
        [2000, 500],
        0.05,
        0.95,
    ]


@pytest.mark.parametrize("options", [("--ra", "1"), ("--str", "2"), ("--str", "nan"), ("--max-points", "many")])
def test_wrong_usage(cli, options):
    assert cli("plan", *options).status == 2

"""What the lab's longer tests of the same pair and conditions say about a sample's life."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from importers.findings import Finding
from labsys.analysis.record.likeness import differences
from labsys.analysis.sample.growth import Growth
from labsys.analysis.sample.life import LIVES, Duty, lives_at, predicted, with_required_life
from labsys.wear.experience import Curve, narrowed
from storage.results import Quantity, Result

_UNSOUND = ("wear-under-changing-conditions", "doubtful-track-used", "wear-not-significant")
_FEWEST_CHECKPOINTS = 3


def with_history(own: Result, tests: Sequence[Result]) -> Result:
    """`tests` may be any customer's, so the result holds their number and nothing else of them."""
    if not asks_history(own):
        return own
    growth, duty = Growth.from_json(own.method["life_line"]), Duty(**own.method["duty"])
    alone = predicted(growth, duty.allowable_wear)
    found = narrowed(curve_of(own), growth.amount_at(duty.allowable_wear), alone, like_curves(own, tests))
    if found is None:
        return own
    (reached, count), quantities = found, dict(own.quantities)
    for prefix, asked in (("", duty), ("test_", Duty(duty.allowable_wear, own.value("speed")))):
        lives = lives_at(reached, growth, asked)
        for name in (name for name in LIVES if own.value(prefix + name) is not None):
            quantities[prefix + name] = replace(lives[name], source=own[prefix + name].source)
    quantities["history_tests"] = Quantity(count)
    message = (
        f"The life and its interval draw on {count} longer tests of the same materials and conditions in this lab, "
        "which show how such wear goes on."
    )
    findings = (*own.findings, Finding("life-from-history", "info", message))
    return with_required_life(replace(own, quantities=quantities, findings=findings))


def asks_history(result: Result) -> bool:
    """It has a life beyond its last checkpoint."""
    has_life = result.value("life_distance") is not None and result.method.get("life_line")
    return bool(has_life and (result.value("extrapolation_ratio") or 0) > 1)


def lends_history(result: Result) -> bool:
    line = result.method.get("life_line")
    sound = not any(finding.code in _UNSOUND for finding in result.findings)
    return bool(line and sound and len(line["steady"]["distances"]) >= _FEWEST_CHECKPOINTS)


def kind_of(result: Result) -> tuple[object, ...] | None:
    """What like tests share exactly. None for a test without a wear line, or whose materials are not both named."""
    method = result.method
    if not (method.get("life_line") and all(method["materials"])):
        return None
    measure = "depth" if method["life_line"]["measure"] == "depth" else "volume"
    setting = method.get("setting") or {}
    surroundings = [setting.get(name) for name in ("coating", "atmosphere", "lubricant")]
    rides = method["body"] in ("pin", "ball")
    return (*method["materials"], method["simulated"], rides, method["wear_from"], measure, surroundings)


def curve_of(result: Result) -> Curve:
    steady = result.method["life_line"]["steady"]
    return steady["distances"], steady["wear"]


def like_curves(own: Result, tests: Sequence[Result], most: int | None = None) -> list[Curve]:
    kind = kind_of(own)
    like = (test for test in tests if kind and kind_of(test) == kind and not any(differences(own, test)))
    return list(islice((curve_of(test) for test in like if lends_history(test)), most))

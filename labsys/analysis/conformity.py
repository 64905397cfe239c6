"""Statements of conformity following ILAC-G8, on intervals that include the instruments' calibration."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from importers.findings import Finding
from labsys.analysis.record.budget import with_calibration, with_instrument_uncertainty
from labsys.analysis.record.components import Calibrations
from labsys.analysis.record.equipment import NO_EQUIPMENT, Equipment
from labsys.analysis.sample.life import with_required_life
from labsys.settings.reporting import ReportSettings
from labsys.sheet import Limit
from labsys.sheet.unclear import has_unclear_input
from labsys.units import UnclearNumber, UnitError, parse_quantity
from storage.results import Cell, Column, Quantity, Result, Table
from storage.vocabulary.origins import Origin

VERSION = 2

Decision = Literal["pass", "conditional pass", "not assessed", "conditional fail", "fail"]
_BEST_TO_WORST: tuple[Decision, ...] = ("pass", "conditional pass", "not assessed", "conditional fail", "fail")

_COLUMNS = (
    *(Column("quantity", "Quantity"), Column("value", "Value"), Column("low", "95 % from"), Column("high", "95 % to")),
    *(Column("min", "Lower limit"), Column("max", "Upper limit"), Column("unit", "Unit")),
    *(Column("decision", "Decision"), Column("note", "Note")),
)
_CALIBRATION_ALONE = "The interval holds the instrument's calibration alone; other uncertainty was not evaluated."
_UNCLEAR = "A typed number can be read in two ways, so the pass is conditional."
_NO_INTERVAL = "No uncertainty is known, so the value alone was compared with the limit."


class _Unusable(Exception):
    def __init__(self, code: str, cause: str, advice: str = "") -> None:
        super().__init__(code, cause)
        self.code, self.cause, self.advice = code, cause, advice


def with_conformity(
    result: Result, limits: Mapping[str, Limit], settings: ReportSettings, equipment: Equipment = NO_EQUIPMENT
) -> Result:
    """Widen the intervals by the configured calibration, then add `parts["conformity"]` if there are limits."""
    calibration = Calibrations(settings.uncertainty, equipment)
    result = with_instrument_uncertainty(result, calibration)
    if "life" in result.quantities and result.value("required_life"):
        result = with_required_life(result)
    if not limits:
        return result
    guard_band = settings.guard_band if settings.decision_rule == "guard-band" else 0.0
    assessed = [_assess(result, name, limit, guard_band, calibration) for name, limit in limits.items()]
    rows = tuple(row for row, _ in assessed)
    conformity = Result(
        findings=tuple(finding for _, finding in assessed if finding),
        method={
            "decision": max((row["decision"] for row in rows), key=_BEST_TO_WORST.index),
            "decision_rule": settings.decision_rule,
            "guard_band": guard_band,
        },
        tables={"decisions": Table("Conformity", _COLUMNS, rows, _rule_in_words(guard_band))},
    )
    return replace(result, parts={**result.parts, "conformity": conformity})


def decide(quantity: Quantity, lower: float | None, upper: float | None, guard_band: float) -> Decision:
    """`guard_band` is in expanded uncertainties. Each side of a lopsided interval guards its own direction."""
    value = quantity.value
    if value is None:
        return "not assessed"
    below = above = 0.0
    if guard_band and (quantity.low is not None or quantity.high is not None):
        below = math.inf if quantity.low is None else guard_band * (value - quantity.low)
        above = math.inf if quantity.high is None else guard_band * (quantity.high - value)
    decisions = [
        *([_against_upper(value, below, above, upper)] if upper is not None else []),
        *([_against_upper(-value, above, below, -lower)] if lower is not None else []),
    ]
    return max(decisions, key=_BEST_TO_WORST.index)


def _against_upper(value: float, below: float, above: float, limit: float) -> Decision:
    # A value on a boundary belongs to the better side, whatever binary rounding makes of the sum.
    limit += 1e-12 * max(abs(limit), abs(value))
    if value <= limit:
        return "pass" if value + above <= limit else "conditional pass"
    return "conditional fail" if value - below <= limit else "fail"


def _assess(
    result: Result, typed: str, limit: Limit, guard_band: float, calibration: Calibrations
) -> tuple[dict[str, Cell], Finding | None]:
    row: dict[str, Cell] = dict.fromkeys(column.key for column in _COLUMNS)
    row |= {"quantity": typed, "unit": "", "decision": "not assessed", "note": ""}
    try:
        name, quantity = _find(result, typed)
        row |= {"quantity": name, "value": quantity.value, "low": quantity.low, "high": quantity.high}
        row["unit"] = quantity.unit
        lower, upper = _bounds(limit, quantity.unit)
        row |= {"min": lower, "max": upper}
        _check_is_measured(quantity)
    except _Unusable as problem:
        row["note"] = f"{problem.cause[0].upper()}{problem.cause[1:]}."
        message = f"The limit on {typed} was not assessed: {problem.cause}."
        return row, Finding(problem.code, "warning", message, advice=problem.advice)
    note = ""
    if guard_band and quantity.low is None and quantity.high is None:
        quantity = with_calibration(name.rpartition(".")[2], quantity, result, calibration)
        note = _NO_INTERVAL if quantity.low is None else _CALIBRATION_ALONE
    decision = decide(quantity, lower, upper, guard_band)
    finding = Finding("limit-without-uncertainty", "info", f"{name}: {note}") if note else None
    is_unclear = has_unclear_input(result.findings) or any(isinstance(end, UnclearNumber) for end in (lower, upper))
    if decision == "pass" and is_unclear:
        decision, note = "conditional pass", f"{note} {_UNCLEAR}".strip()
    row |= {"low": quantity.low, "high": quantity.high, "decision": decision, "note": note}
    return row, finding


def _find(result: Result, typed: str) -> tuple[str, Quantity]:
    """The sample's own quantity, else a part's as `counterbody.Ra`. The specimen's parts need no prefix."""
    known = {f"{part}.{name}": q for part, member in result.parts.items() for name, q in member.quantities.items()}
    for part in ("friction", "texture"):
        known |= result.parts.get(part, Result()).quantities
    known |= result.quantities
    spelling = typed.strip()[:200].replace(" ", "_").replace("-", "_")
    folded = {name.casefold(): name for name in known}
    if name := spelling if spelling in known else folded.get(spelling.casefold()):
        return name, known[name]
    close = difflib.get_close_matches(spelling.casefold(), folded, n=1, cutoff=0.75)
    hint = f" (the nearest name is {folded[close[0]]})" if close else ""
    raise _Unusable("limit-unmatched", f"this sample has no result of that name{hint}")


def _bounds(limit: Limit, unit: str) -> tuple[float | None, float | None]:
    try:
        lower, upper = (None if typed is None else parse_quantity(typed, unit) for typed in (limit.min, limit.max))
    except UnitError as error:
        raise _Unusable("limit-invalid", f"the limit {error}") from None
    if lower is None and upper is None:
        raise _Unusable("limit-invalid", "it gives neither min nor max")
    if lower is not None and upper is not None and lower > upper:
        raise _Unusable("limit-invalid", "its min lies above its max")
    return lower, upper


def _check_is_measured(quantity: Quantity) -> None:
    if quantity.value is None:
        cause = quantity.why.cause.rstrip(".") or "an input is missing"
        advice = quantity.advice and f"To get one, {quantity.advice}."
        raise _Unusable("limit-not-assessed", f"there is no value ({cause})", advice)
    if quantity.is_typed:
        raise _Unusable("limit-not-assessed", "the value was typed in the sheet, not measured")
    if quantity.origin is Origin.CARRIED:
        raise _Unusable("limit-not-assessed", "the value rests on a model, whose error is not in its interval")


def _rule_in_words(guard_band: float) -> str:
    if not guard_band:
        return (
            "Decision rule: simple acceptance, following ILAC-G8. The value is compared with the limit, and its "
            "uncertainty is not taken into account. At the limit, the risk of a wrong decision is 50 %."
        )
    times = "" if guard_band == 1 else f"{guard_band:g} times "
    return (
        f"Decision rule: a guard band of {times}the expanded (95 %) uncertainty, following ILAC-G8. A value passes "
        "when it lies inside the limit by at least the guard band, and fails when it lies outside by more than the "
        "guard band. Nearer to the limit, the decision is conditional."
    )

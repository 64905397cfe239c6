"""Numbers such as 5.000, whose point may stand between thousands. It is read as a decimal point, with a warning."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from importers.findings import Finding
from labsys.sheet.schema import Sheet
from labsys.sheet.values import sheet_values
from labsys.units import UnclearNumber, UnitError, split_quantity

_UNCLEAR = "number-unclear"
_KEPT_AS_TYPED = ("limits.", "ranges.")
_MOST_LISTED = 10


def unclear_numbers(sheet: Sheet) -> list[Finding]:
    findings = []
    for key, number in list(_unclear(sheet))[:_MOST_LISTED]:
        decimal, whole = number.readings
        message = f"The value {number.typed} was read as {decimal}, but could mean {whole}."
        findings.append(
            Finding("number-unclear", "warning", message, keys=(key,), advice=f"Write one of those for {key}.")
        )
    return findings


def without_plain_pass(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """A required life does not count as met while a number that it may rest on is unclear."""
    if not has_unclear_input(findings):
        return tuple(findings)
    message = "The required life is met only if the typed numbers were read as they were meant."
    conditional = Finding("required-life-uncertain", "warning", message)
    return tuple(conditional if finding.code == "required-life-met" else finding for finding in findings)


def has_unclear_input(findings: Sequence[Finding]) -> bool:
    """Any value of the test may enter a result, while a limit or a range does not."""
    keys = (key for finding in findings if finding.code == _UNCLEAR for key in finding.keys)
    return any(not key.startswith(_KEPT_AS_TYPED) for key in keys)


def _unclear(sheet: Sheet) -> Iterator[tuple[str, UnclearNumber]]:
    for each in sheet_values(sheet):
        value = each.value
        if isinstance(value, str) and each.key.startswith(_KEPT_AS_TYPED):
            with suppress(UnitError):
                value = split_quantity(value)[0]
        if isinstance(value, UnclearNumber):
            yield each.key, value

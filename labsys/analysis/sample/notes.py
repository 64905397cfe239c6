"""The doubts and missing inputs that gather while a sample is analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from importers.findings import Finding, Severity
from labsys.analysis.models.inputs import Case
from labsys.analysis.models.missing import ask_for, missing_input
from storage.records import MeasurementRecord
from storage.results import Quantity
from storage.vocabulary.origins import Origin, origin_name

TYPED = Origin.SHEET.value


@dataclass
class Notes:
    case: Case
    findings: list[Finding] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def add(self, code: str, severity: Severity, message: str, *, advice: str = "") -> None:
        self.findings.append(Finding(code, severity, message, advice=advice))

    def need(self, purpose: str, keys: Sequence[str], severity: Severity = "warning", *, optional: bool = False) -> str:
        """Asks for the keys, and returns the reason for what stays undefined without them.

        An `optional` result is one that nobody has asked of this test, so its keys stay out of the inbox.
        """
        self.findings.append(missing_input(purpose, keys, self.case, severity, optional=optional))
        self.missing.extend(keys)
        return ask_for(keys, self.case)

    def compare(self, name: str, used: Quantity, other: float | None, origin: str, tolerance: float = 0.05) -> None:
        """A finding if a second source disagrees with the value in force."""
        if used.value is None or other is None or abs(used.value - other) <= tolerance * abs(used.value):
            return
        first, second = (f"{figure(number)} {used.unit}".strip() for number in (used.value, other))
        message = f"{name} is taken as {first} ({origin_name(used.source) or 'measured'}), but {origin} gives {second}."
        self.add("sheet-disagrees", "warning", message)


def figure(number: float) -> str:
    """Four digits at most, and no exponent for a distance."""
    return f"{number:.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"


def file_name(measurement: MeasurementRecord) -> str:
    """Below the sample's folder, as the sheet's [files] table names it."""
    return measurement.path.split("/", 1)[-1]

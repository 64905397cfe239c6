"""Findings gathered so that each is said once, however many files it came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from importers.findings import Finding, Severity

_NUMBER = re.compile(r"[-−+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?")
_SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
_MOST_NAMED = 3


@dataclass
class Remark:
    """The first of the findings that differ only in their numbers, and the files that they are about."""

    finding: Finding
    files: list[str] = field(default_factory=list)
    varies: bool = False
    noun: str = "files"

    @property
    def where(self) -> str:
        if self.varies:
            others = self.files[1:]
            return f"{self.files[0]}; similar for {_named(others, f'other {self.noun}')}" if others else self.files[0]
        return _named(self.files, self.noun)


def gather(findings: Iterable[tuple[Finding, str | None]]) -> list[Remark]:
    """From findings with their file's name, or None for the sample's own. The most serious come first."""
    about_files: dict[tuple[str, str, str], Remark] = {}
    general: dict[str, Remark] = {}
    seen = set()
    for finding, file in findings:
        if file is None:
            general.setdefault(finding.message, Remark(finding))
            continue
        seen |= {finding.message}
        key = (finding.code, finding.severity, _NUMBER.sub("#", finding.message))
        remark = about_files.setdefault(key, Remark(finding))
        remark.varies |= finding.message != remark.finding.message
        if file not in remark.files:
            remark.files.append(file)
    # A sample repeats some of its files' findings, perhaps with a name in front.
    own = [remark for message, remark in general.items() if not any(message.endswith(other) for other in seen)]
    return sorted([*own, *about_files.values()], key=_rank)


def _rank(remark: Remark) -> tuple[int, bool]:
    return _SEVERITIES.index(remark.finding.severity), remark.finding.code != "missing-input"


def _named(files: list[str], noun: str) -> str:
    return ", ".join(files) if len(files) <= _MOST_NAMED else f"{len(files)} {noun}"

"""What a customer is told of findings and reasons, which are written for the operator too."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from importers.findings import Finding
from reports.glossary import in_sentence, plain_name
from reports.text import listed
from storage.results import Result
from storage.vocabulary.findings import FINDINGS, is_for_customer, kind_of

_WORD = re.compile(r"\[\w+\]|\w+(?:\.\w+)*")
_OWN_TOOLS = re.compile(r"\.toml\b|(?<![\w-])--[a-z]|`")
_BETWEEN_SENTENCES = re.compile(r"(?<=[.?!])\s+")


@dataclass(frozen=True)
class Wording:
    """A finding's advice is left out. So is any text that names a key of the sheet, a settings file or a flag."""

    asked_for: frozenset[str] = frozenset()
    """Keys that this report's own findings name, besides those in the table of findings."""

    @classmethod
    def for_results(cls, results: Iterable[Result]) -> Self:
        whole = [member for result in results for member in with_members(result)]
        of_findings = (key for result in whole for finding in result.findings for key in finding.keys)
        return cls(frozenset((*of_findings, *(key for result in whole for key in result.method.get("missing", ())))))

    def finding(self, finding: Finding) -> Finding | None:
        """None if it is only for the operator."""
        text = self.text(finding.statement) or kind_of(finding.code).meaning
        return replace(finding, message=text, advice="") if text and is_for_customer(finding) else None

    def text(self, text: str) -> str:
        lines = (_BETWEEN_SENTENCES.split(line) for line in text.split("\n"))
        return "\n".join(filter(None, (" ".join(filter(self.is_fit, sentences)) for sentences in lines)))

    def reason(self, reason: str) -> str:
        """Why a value is undefined, to follow a colon."""
        if self.is_fit(reason):
            return reason
        cause = reason.partition("; ")[0]
        if self.is_fit(cause):
            return cause
        keys = [key for key in self._keys_in(cause) if "." in key]
        names = ["the " + in_sentence(plain_name(key)).replace(": ", "'s ") for key in keys]
        return f"{listed(names)} {'was' if len(names) == 1 else 'were'} not given" if names else "an input is missing"

    def is_fit(self, text: str) -> bool:
        return not _OWN_TOOLS.search(text) and not self._keys_in(text)

    def _keys_in(self, text: str) -> list[str]:
        return list(dict.fromkeys(word for word in _WORD.findall(text) if word in self._keys))

    @cached_property
    def _keys(self) -> set[str]:
        """Each way of writing a key that is no ordinary word: `test.track_radius`, `[test]` and `track_radius`."""
        known = (*self.asked_for, *(key for row in FINDINGS.values() for key in row.keys))
        parted = [key.partition(".") for key in known if "." in key]
        ways = ((f"{table}.{name}", f"[{table}]", name if "_" in name else "") for table, _, name in parted)
        return {way for each in ways for way in each}


def with_members(result: Result) -> Iterator[Result]:
    """The result, and its parts and models at any depth."""
    yield result
    for member in (*result.parts.values(), *result.models.values()):
        yield from with_members(member)

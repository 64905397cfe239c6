"""What a customer is told of findings and reasons, which are written for the operator too."""

from collections.abc import Iterator
from dataclasses import replace

from importers.findings import Finding
from reports.glossary import in_sentence, plain_name
from reports.text import listed
from storage.results import Quantity, Result
from storage.vocabulary.findings import is_for_customer


def told_finding(finding: Finding) -> Finding | None:
    """Without its advice. None if it is only for the operator."""
    return replace(finding, message=finding.statement, advice="") if is_for_customer(finding) else None


def told_reason(quantity: Quantity) -> str:
    """Why a value is undefined, to follow a colon. Missing inputs are named in words, and not by their keys."""
    if quantity.why.cause or not quantity.lacks:
        return quantity.why.cause
    names = ["the " + in_sentence(plain_name(key)).replace(": ", "'s ") for key in quantity.lacks]
    return f"{listed(names)} {'was' if len(names) == 1 else 'were'} not given"


def with_members(result: Result) -> Iterator[Result]:
    """The result, and its parts and models at any depth."""
    yield result
    for member in (*result.parts.values(), *result.models.values()):
        yield from with_members(member)

"""What a customer is told of findings and reasons, which are written for the operator too."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from importers.findings import Finding
from reports.glossary import in_sentence, plain_name
from reports.text import listed
from storage.results import Quantity, Result
from storage.vocabulary.findings import is_for_customer
from storage.vocabulary.origins import origin_name

_AnyResult = TypeVar("_AnyResult", bound=Result)


def told_finding(finding: Finding) -> Finding | None:
    """Without its advice. None if it is only for the operator."""
    return replace(finding, message=finding.statement, advice="") if is_for_customer(finding) else None


def told_reason(quantity: Quantity) -> str:
    """Why a value is undefined, to follow a colon. Missing inputs are named in words, and not by their keys."""
    if quantity.why.cause or not quantity.lacks:
        return quantity.why.cause
    names = ["the " + in_sentence(plain_name(key)).replace(": ", "'s ") for key in quantity.lacks]
    return f"{listed(names)} {'was' if len(names) == 1 else 'were'} not given"


def told_result(result: _AnyResult) -> _AnyResult:
    """With findings and reasons as a report gives them, and without the models whose inputs were never given."""
    quantities = {
        name: replace(
            each, reason=each.reason and told_reason(each), advice="", source=origin_name(each.source) or None
        )
        for name, each in result.quantities.items()
    }
    return replace(
        result,
        quantities=quantities,
        findings=tuple(filter(None, map(told_finding, result.findings))),
        method={key: value for key, value in result.method.items() if key != "missing"},
        parts={name: told_result(part) for name, part in result.parts.items()},
        models={name: told_result(model) for name, model in result.models.items() if not model.method.get("missing")},
    )


def with_members(result: Result) -> Iterator[Result]:
    """The result, and its parts and models at any depth."""
    yield result
    for member in (*result.parts.values(), *result.models.values()):
        yield from with_members(member)

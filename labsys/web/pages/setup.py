"""The set-up page, on which a share is adopted as it stands."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from importers.errors import LabsysError
from labsys.operations import adoption
from labsys.operations.setting_up import set_up
from labsys.web.access import Approver, Form, Operator
from labsys.web.pages.changes import author_of, done
from labsys.web.rendering import link, page, with_notice
from labsys.web.searching import Repeated
from labsys.web.site import Context

router = APIRouter()

_MOST_SAMPLES = 100
_MEANINGS = {
    "Names the sample": {"sample": "Sample", "replicate": "Replicate number", "load": "Load", "speed": "Speed"},
    "Keeps samples apart": {
        "year": "Year",
        "project": "Project",
        "customer": "Customer",
        "operator": "Operator",
        "job": "Job",
        "material": "Material",
        "series": "Series of replicates",
        "folder": "Other group",
    },
    "Describes this file": {
        "details": "Known word",
        "instrument": "Instrument",
        "distance": "Distance",
        "cycles": "Cycles",
        "hours": "Hours",
        "position": "Position",
        "part": "File number",
        "date": "Date",
        "ignored": "Nothing",
    },
    "Is our word for": {
        "track": "Wear track",
        "texture": "Surface",
        "counterbody": "Ball or pin",
        "initial": "Before the test",
        "runin": "After running-in",
        "final": "After the test",
    },
}


@router.get("/setup")
def setup_page(
    request: Request,
    _: Operator,
    context: Context,
    part: Repeated,
    templates: str | None = None,
    words: str = "",
    example: str | None = None,
    here: bool = False,
    afresh: bool = False,
) -> Response:
    lines = None if templates is None else _lines(templates)
    state = set_up(
        context, templates=lines, words=_words(words), example=example, meanings=part, here_only=here, afresh=afresh
    )
    rules = state.grouping.rules
    owner = next((each for each in state.grouping.samples if any(f.path == state.example for f in each.files)), None)
    others = (each for each in state.grouping.samples[:_MOST_SAMPLES] if each is not owner)
    return page(
        request,
        "setup.html",
        state=state,
        owner=owner,
        samples=[(each, Counter(file.kind.value for file in each.files)) for each in filter(None, (owner, *others))],
        meanings=_MEANINGS,
        here_only=here,
        afresh=afresh or None,
        start={} if state.start == state.proposed else _fields(state.start),
        chosen=_fields(rules),
        typed=templates if state.problem and templates is not None and not part else None,
        correct=partial(link, "/setup", afresh=afresh or None, **({} if rules == state.proposed else _fields(rules))),
    )


@router.post("/setup")
def apply_layout(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    in_force = adoption.rules_in_force(context)
    rules = adoption.with_templates(in_force, _lines(form.get("templates", "")), _words(form.get("words", "")))
    adoption.adopt(context, rules, author_of(visitor, form))
    return with_notice(done(request, visitor, form), "The layout is applied. The samples appear as they are analysed.")


def _fields(rules: Any) -> Mapping[str, str]:
    words = "\n".join(f"{word} = {meaning}" for word, meaning in rules.words.items())
    return {"templates": "\n".join(rules.templates), "words": words}


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def _words(text: str) -> dict[str, str]:
    if wrong := next((line for line in _lines(text) if "=" not in line), None):
        raise LabsysError(f"{wrong!r} is not a word with its meaning. Write it as in: Furche = track")
    return {word.strip(): meaning.strip() for word, _, meaning in (line.rpartition("=") for line in _lines(text))}

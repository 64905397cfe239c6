"""The forms that change something."""

import re
from datetime import timedelta
from urllib.parse import quote

from fastapi import APIRouter, Request, Response

from labsys.operations import editing, inbox
from labsys.operations.reporting import issuing
from labsys.web.access import NAME_COOKIE, Approver, Form, Operator, Visitor
from labsys.web.rendering import go_on, with_notice
from labsys.web.site import Context
from storage.vocabulary.attachments import ATTACHMENT

router = APIRouter()

_VALUE_FIELD = "set:"
_NAME_LIFETIME = int(timedelta(days=365).total_seconds())


@router.post("/edit")
def edit(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    editing.edit_many(context, _subjects(form), typed_values(form), author_of(visitor, form), form.get("reason"))
    return done(request, visitor, form)


@router.post("/retry")
def retry(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    for name in dict.fromkeys(subject.sample for subject in _subjects(form)):
        inbox.retry(context, name, author_of(visitor, form))
    return done(request, visitor, form)


@router.post("/issue")
def issue(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    sample, author = form.get("sample", ""), author_of(visitor, form)
    report = issuing.issue_report(context, sample, author, form.get("reason"), record_key=form.get("record"))
    return with_notice(done(request, visitor, form), f"Issued {report.number}. {report.warning or ''}".strip())


def _subjects(form: dict[str, str]) -> list[editing.Subject]:
    """One `sample`, or those that are ticked as `sample:1`, `sample:2` and so on. Each may have its `path`."""
    suffixes = [name.removeprefix("sample") for name in form if name.partition(":")[0] == "sample"]
    return list(
        dict.fromkeys(editing.Subject(form[f"sample{each}"], form.get(f"path{each}") or None) for each in suffixes)
    )


def typed_values(form: dict[str, str]) -> dict[str, editing.Typed]:
    """An empty field changes nothing. A button that withdraws, includes or attaches does only that."""
    if "withdraw" in form:
        return dict.fromkeys(form["withdraw"].split())
    if "include" in form:
        return {"exclude": False}
    if "attach" in form:
        return {"role": ATTACHMENT}
    fields = {name.removeprefix(_VALUE_FIELD): text for name, text in form.items() if name.startswith(_VALUE_FIELD)}
    if quantity := form.get("limit_on", "").strip():
        fields |= {f"limits.{quantity}.{end}": form.get(f"limit_{end}", "") for end in ("min", "max")}
    if own := form.get("own_field", "").strip():
        fields[own_field(own)] = form.get("own_value", "")
    return {key: text.strip() for key, text in fields.items() if text.strip()}


def own_field(name: str) -> str:
    """The key under `[custom]` for a name as a person writes it."""
    return "custom." + re.sub(r"\W+", "_", name).strip("_").casefold()[:60]


def author_of(visitor: Visitor, form: dict[str, str]) -> str:
    return editing.person_name(visitor.author(form.get("by")))


def done(request: Request, visitor: Visitor, form: dict[str, str]) -> Response:
    response = go_on(request, form.get("next"))
    if visitor.account is None:
        name = quote(author_of(visitor, form))
        response.set_cookie(NAME_COOKIE, name, _NAME_LIFETIME, httponly=True, samesite="lax")
    return response

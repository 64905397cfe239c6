"""The short forms: a new test, the same values for many samples, and typed wear."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Request, Response

from labsys.operations.conditions.new_tests import register_test, values_to_copy
from labsys.operations.conditions.typed_wear import add_checkpoint
from labsys.operations.search.queries import run_query
from labsys.sheet.keys import SheetKey, key_named, sheet_keys
from labsys.web.access import Form, Operator
from labsys.web.pages.changes import author_of, done, typed_values
from labsys.web.rendering import page, sample_link, with_notice
from labsys.web.searching import Asked, Repeated
from labsys.web.site import Context
from labsys.workspace.context import LabContext

router = APIRouter()

MOST_AT_ONCE = 400
_SHORT_FORM = {
    "The order": ("customer", "job", "series"),
    "The pair": ("specimen.material", "counterbody.material", "counterbody.shape", "counterbody.diameter"),
    "The test": ("test.load", "test.speed", "test.track_radius", "test.stroke", "test.total_distance"),
    "For a life": ("service.allowable_wear", "service.required_life"),
}


@router.get("/new")
def new_test_page(request: Request, context: Context, like: str = "", name: str = "") -> Response:
    return page(request, "conditions/new_test.html", name=name, **_form(context, like))


@router.post("/register")
def new_test(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    name = register_test(context, form.get("name", ""), typed_values(form), author_of(visitor, form))
    return with_notice(done(request, visitor, form | {"next": sample_link(name)}), f"{name} is registered")


@router.get("/many")
def many_page(request: Request, context: Context, asked: Asked, sample: Repeated, like: str = "") -> Response:
    """For the samples that are named, or else for all that the search finds."""
    found = None if sample else run_query(context, asked.query(MOST_AT_ONCE))
    names = [row["sample"] for row in found.rows] if found else sample[:MOST_AT_ONCE]
    more = found.more if found else len(sample) > MOST_AT_ONCE
    chosen = {"names": names, "more": more, "asked": asked, "named": sample[:MOST_AT_ONCE]}
    return page(request, "conditions/many.html", **chosen, **_form(context, like))


@router.post("/checkpoint")
def checkpoint(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    values = {key: str(text) for key, text in typed_values(form).items()}
    add_checkpoint(context, form.get("sample", ""), values, author_of(visitor, form))
    return done(request, visitor, form)


def _form(context: LabContext, like: str) -> Mapping[str, Any]:
    """Whatever is copied is in plain sight, since it will be saved."""
    copied = values_to_copy(context, like) if like else {}
    keys = sheet_keys()
    short = {title: [keys[name] for name in names] for title, names in _SHORT_FORM.items()}
    shown = {name for names in _SHORT_FORM.values() for name in names}
    if others := [key_named(name) or SheetKey(name, "text") for name in copied if name not in shown]:
        short["Also copied"] = others
    rest: dict[str, list[SheetKey]] = defaultdict(list)
    for name, key in keys.items():
        if name not in shown and name not in copied:
            rest[name.partition(".")[0] if "." in name else "general"].append(key)
    materials = sorted(material.name for material in context.library().materials)
    return {"short": short, "rest": rest, "copied": copied, "like": like, "materials": materials}

"""The test plans: uploading one, and matching its columns and its names."""

from fastapi import APIRouter, Request, Response

from labsys.operations.conditions import plans
from labsys.sheet.keys import sheet_keys
from labsys.sheet.plan import Choice
from labsys.sheet.plan.headings import WORKED_OUT
from labsys.sheet.schema import TypedCheckpoint
from labsys.web.access import Form, Operator, Upload
from labsys.web.pages.changes import author_of, done, own_field
from labsys.web.rendering import link, page, with_notice
from labsys.web.site import Context

router = APIRouter(prefix="/plans")

MOST_ROWS = 300
_OWN_FIELD = "custom"


@router.get("")
def plans_page(request: Request, context: Context) -> Response:
    return page(request, "conditions/plans.html", plans=plans.plans(context), tables=plans.unused_tables(context))


@router.get("/plan")
def plan_page(request: Request, context: Context, name: str, uploaded: bool | None = None) -> Response:
    plan, rows = plans.plan_and_rows(context, name, uploaded, MOST_ROWS)
    wear = [f"checkpoints.{key}" for key in sheet_keys(TypedCheckpoint) if key != "distance"]
    sections: dict[str, list[str]] = {"general": [], "test": [], "checkpoints": wear}
    for key in sheet_keys():
        sections.setdefault(key.partition(".")[0] if "." in key else "general", []).append(key)
    return page(request, "conditions/plan.html", plan=plan, rows=rows, sections=sections, worked_out=WORKED_OUT)


@router.post("/upload")
def upload(request: Request, visitor: Operator, context: Context, posted: Upload) -> Response:
    name = plans.upload_plan(context, posted.name, posted.content, author_of(visitor, posted.form))
    return done(request, visitor, posted.form | {"next": link("/plans/plan", name=name, uploaded=1)})


@router.post("/take")
def take(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    plans.take_as_plan(context, form.get("path", ""), author_of(visitor, form))
    return done(request, visitor, form | {"next": link("/plans/plan", name=form.get("path"))})


@router.post("/match")
def match(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    """Each column has the fields `heading:N`, `key:N` and `unit:N`, and each name `row:N` and `link:N`."""
    columns = {
        heading: Choice(_key(form.get(f"key:{number}", ""), heading), form.get(f"unit:{number}", ""))
        for number, heading in _numbered(form, "heading").items()
    }
    links = {row: form.get(f"link:{number}", "").strip() for number, row in _numbered(form, "row").items()}
    in_use = form["in_use"] == "yes" if "in_use" in form else None
    plan = (form.get("name", ""), "uploaded" in form)
    plans.match_plan(context, *plan, author_of(visitor, form), columns=columns, links=links, in_use=in_use)
    return with_notice(done(request, visitor, form), "Saved. The samples that it changes are analysed again")


def _numbered(form: dict[str, str], prefix: str) -> dict[str, str]:
    return {name.partition(":")[2]: text for name, text in form.items() if name.startswith(f"{prefix}:")}


def _key(chosen: str, heading: str) -> str:
    """A field of the lab's own is named after its column."""
    return own_field(heading) if chosen == _OWN_FIELD else chosen

"""The page on which a person says what the columns of an unknown table are, and sees the curve that follows."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from importers.errors import LabsysError
from importers.facts import facts
from labsys.operations import mapping
from labsys.web.access import Form, Operator
from labsys.web.pages.changes import author_of, done
from labsys.web.pages.figures import image
from labsys.web.rendering import go_on, link, page, with_notice
from labsys.web.site import Context

router = APIRouter()

_TEXTS = ("name", "contains", "interval", "radius")
_OF_A_COLUMN = ("role", "unit", "factor")


@router.get("/mapping")
def mapping_page(request: Request, context: Context, sample: str = "", path: str = "") -> Response:
    """Without a file, it lists the lab's mappings."""
    shown = {"sample": sample, "path": path, "roles": mapping.ROLES, "saved": mapping.mappings(context)}
    if not path:
        return page(request, "mapping.html", **shown, table=None)
    try:
        table, fields = mapping.table_of(context, sample, path), _fields(request.query_params)
    except LabsysError as error:  # The inbox offers the page for any unknown file, and not each holds a table.
        return page(request, "mapping.html", **shown, table=None, problem=str(error))
    draft = _draft(fields) if fields else mapping.suggested(table)
    logs, problem = [], None
    try:
        logs = mapping.read_with(context, sample, path, draft) if fields else []
    except LabsysError as error:
        problem = str(error)
    findings = {finding.statement: finding for log in logs for finding in log.findings}.values()
    outcome = {"tests": [(log.name, facts(log)) for log in logs], "findings": findings} if logs else None
    curve = link("/mapping/curve.svg", sample=sample, path=path, **fields)
    return page(
        request, "mapping.html", **shown, table=table, draft=draft, outcome=outcome, curve=curve, problem=problem
    )


@router.get("/mapping/curve.svg")
def curve(request: Request, context: Context, sample: str, path: str) -> Response:
    logs = mapping.read_with(context, sample, path, _draft(_fields(request.query_params)))
    return image(mapping.curve_of(logs), wide=True)


@router.post("/mapping/preview")
def preview(request: Request, form: Form) -> Response:
    """The draft lives in the address, so that the page can be reloaded or passed on."""
    return go_on(request, link("/mapping", sample=form.get("sample"), path=form.get("path"), **_fields(form)))


@router.post("/mapping")
def save(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    draft = _draft(_fields(form))
    mapping.save_mapping(context, form.get("sample", ""), form.get("path", ""), draft, author_of(visitor, form))
    notice = f"Saved the mapping of {draft.name}. The files that were refused are being tried again."
    return with_notice(done(request, visitor, form), notice)


@router.post("/mapping/remove")
def remove(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    mapping.remove_mapping(context, form.get("remove", ""), author_of(visitor, form))
    return done(request, visitor, form)


def _fields(given: Mapping[str, str]) -> dict[str, str]:
    """Those that make up a draft, such as `name` and `role:2`."""

    def is_known(name: str) -> bool:
        kind, _, number = name.partition(":")
        return name in _TEXTS or (kind in _OF_A_COLUMN and number.isascii() and number.isdigit() and len(number) < 5)

    return {name: text[:200] for name, text in given.items() if text and is_known(name)}


def _draft(fields: Mapping[str, str]) -> mapping.Draft:
    numbers = {name.partition(":")[2] for name in fields if name not in _TEXTS}
    columns = {
        int(number): mapping.ColumnChoice(*(fields.get(f"{kind}:{number}", "") for kind in _OF_A_COLUMN))
        for number in numbers
    }
    return mapping.Draft(columns=columns, **{name: fields.get(name, "") for name in _TEXTS})

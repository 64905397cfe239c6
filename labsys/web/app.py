"""The application: its routes, who may use them, and how refusals are shown."""

import logging
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.exceptions import HTTPException as RoutingError

from importers.errors import LabsysError
from labsys.operations.accounts import Role
from labsys.operations.status import health
from labsys.version import __version__
from labsys.web import api
from labsys.web.access import identify, needs
from labsys.web.guards import Guards
from labsys.web.pages import (
    changes,
    compare,
    conditions,
    downloads,
    figures,
    groups,
    inbox,
    login,
    mapping,
    reports,
    sample,
    search,
    settings,
    setup,
    sheet,
    upkeep,
    workbench,
)
from labsys.web.rendering import link, page, wants_json
from labsys.web.site import Context, Site
from storage.errors import Outage, UnknownSample

log = logging.getLogger(__name__)

# Listed here because Windows takes media types from its registry, where .js may be plain text.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_STATIC = {
    file.name: _MEDIA_TYPES[file.suffix]
    for file in Path(__file__).with_name("static").glob("*.*")
    if file.suffix in _MEDIA_TYPES
}

public = APIRouter(include_in_schema=False)
_PUBLIC = (public, login.router)
_PAGES = (search, sample, sheet, figures, compare, conditions, groups, inbox, mapping, reports, settings, upkeep)
_PRIVATE = tuple(each.router for each in (api, *_PAGES, setup, changes, downloads, workbench))


def create_app(site: Site) -> FastAPI:
    # FastAPI's own documentation pages load scripts from outside.
    app = FastAPI(title="labsys", version=__version__, docs_url=None, redoc_url=None, openapi_url=None)
    app.state.site = site
    for router in _PUBLIC:
        app.include_router(router, include_in_schema=False)
    for router in _PRIVATE:
        app.include_router(router, dependencies=[Depends(needs(Role.VIEWER))], include_in_schema=router is api.router)
    for kind in (RoutingError, RequestValidationError, LabsysError, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guards, site=site)
    return app


@public.get("/static/{name}")
def static_file(name: str) -> Response:
    if name not in _STATIC:
        raise HTTPException(404)
    content = (Path(__file__).with_name("static") / name).read_bytes()
    return Response(content, media_type=_STATIC[name], headers={"Cache-Control": "max-age=3600"})


@public.api_route("/health", methods=["GET", "HEAD"])
def show_health(request: Request, context: Context) -> Response:
    """Without a login, a monitor learns whether all is well, but not what is wrong."""
    try:
        state = health(context)
        shown = state if identify(request).role else {"healthy": state["healthy"]}
    except Outage as error:
        log.warning("%s", error)
        shown = {"healthy": False}
    return JSONResponse(shown, 200 if shown["healthy"] else 503)


def _refuse(request: Request, error: Exception) -> Response:
    code, message = _explain(request, error)
    if wants_json(request):
        return JSONResponse({"error": message}, code, getattr(error, "headers", None))
    if code == 401:
        here = request.scope["raw_path"].decode("latin-1") + "?" + request.scope["query_string"].decode("latin-1")
        return RedirectResponse(link("/login", next=here.rstrip("?") if request.method == "GET" else None), 303)
    return page(request, "refusal.html", code, message=message, code=code)


def _explain(request: Request, error: Exception) -> tuple[int, str]:
    if isinstance(error, RoutingError):
        return error.status_code, "There is no such page" if error.detail == "Not Found" else error.detail
    if isinstance(error, RequestValidationError):
        return 400, "; ".join(f"{problem['loc'][-1]}: {problem['msg']}" for problem in error.errors())
    if isinstance(error, Outage):
        # Nobody's login can be checked now, so the cause goes to the log alone.
        log.warning("%s", error)
        return 503, "The lab's catalogue or disk cannot be used just now. `labsys status` says why"
    if isinstance(error, LabsysError):
        return 404 if isinstance(error, UnknownSample) else 400, str(error)
    log.error("The page %r failed", request.scope["path"], exc_info=error)
    return 500, "Something went wrong in labsys. The lab's log has the details"

"""Templates, and how values and addresses are written in them."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from importers.units import LENGTH
from labsys.operations.status import banners
from labsys.sheet import FileEntry
from labsys.sheet.keys import sheet_keys
from labsys.web import charts
from labsys.web.site import site_of
from reports import glossary
from reports.rounding import Numbers, is_number
from reports.text import printable
from storage.records import SheetValue
from storage.vocabulary.quantities import topic_of

NUMBERS = Numbers()

_LEADING = ("life", "life_distance", "specific_wear_rate", "wear_intensity", "wear_volume", "linear_wear", "mu_steady")
_NOTICE_COOKIE = "labsys_notice"
_HERE = Path(__file__).parent


def page(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    lab = site_of(request).context.settings.lab.name
    visitor = getattr(request.state, "visitor", None)
    notice = unquote(request.cookies.get(_NOTICE_COOKIE, ""))
    values["banners"] = banners(site_of(request).context) if visitor and visitor.role else None
    text = _environment().get_template(template).render(lab=lab, visitor=visitor, notice=notice, **values)
    response = HTMLResponse(text, status)
    if notice:
        response.delete_cookie(_NOTICE_COOKIE)
    return response


def with_notice(response: Response, notice: str) -> Response:
    """The next page shows it, once."""
    response.set_cookie(_NOTICE_COOKIE, quote(notice[:400], errors="replace"), 60, httponly=True, samesite="strict")
    return response


def link(route: str, /, **parameters: Any) -> str:
    """Empty parameters are left out, and a list repeats its name."""
    given = {name: value for name, value in parameters.items() if value not in (None, "")}
    query = urlencode(given, doseq=True, errors="replace")
    return f"{route}?{query}" if query else route


def sample_link(name: str) -> str:
    return "/samples/" + quote(name, safe="")


def by_topic(names: Iterable[str]) -> dict[str, list[str]]:
    """What people come for, ahead of the long list of texture parameters."""
    topics: dict[str, list[str]] = {"Wear and friction": [], "Texture": [], "Heights and summits": []}
    wear, texture, summits = topics.values()
    for name in sorted(names, key=lambda name: _LEADING.index(name) if name in _LEADING else len(_LEADING)):
        topic = topic_of(name.rpartition(".")[2])
        (summits if topic == "summits" else texture if topic == "texture" else wear).append(name)
    return {topic: members for topic, members in topics.items() if members}


def wants_json(request: Request) -> bool:
    return request.scope["path"].startswith("/api/") or request.headers.get("accept") == "application/json"


def go_on(request: Request, address: str | None) -> Response:
    """After a form was accepted. Only an address on this site is followed."""
    address = address if address and re.fullmatch(r"/(?!/)[!-\[\]-~]*", address) else "/"
    return JSONResponse({"next": address}) if wants_json(request) else RedirectResponse(address, 303)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_fit_to_show,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    static = b"".join(file.read_bytes() for file in sorted((_HERE / "static").iterdir()))
    environment.globals |= {
        "link": link,
        "sample_link": sample_link,
        "numbers": NUMBERS,
        "glossary": glossary,
        "by_topic": by_topic,
        "label": _label,
        "sheet_keys": sheet_keys(),
        "file_keys": sheet_keys(FileEntry),
        "length_units": LENGTH,
        "plotly_version": charts.library_version,
        "static_version": hashlib.sha256(static).hexdigest()[:8],
    }
    environment.filters |= {"moment": _moment, "sentence": _sentence, "typed": _typed}
    environment.tests["numeric"] = is_number
    return environment


def _fit_to_show(value: Any) -> Any:
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value)
    return "" if value is None else value


def _label(key: str) -> str:
    """For a sheet's key."""
    if limit := re.fullmatch(r"limits\.(.+)\.(min|max)", key):
        return f"{'Lower' if limit[2] == 'min' else 'Upper'} limit on {limit[1]}"
    return glossary.plain_name(key)


def _typed(entry: SheetValue) -> str:
    return NUMBERS.typed(entry.value, entry.unit) if isinstance(entry.value, float) else NUMBERS.cell(entry.value)


def _moment(when: datetime | str | None) -> str:
    """In the server's time zone. An instrument's time has no zone, and is shown as it is."""
    if when is None:
        return ""
    moment = datetime.fromisoformat(when) if isinstance(when, str) else when
    return f"{moment.astimezone() if moment.tzinfo else moment:%Y-%m-%d %H:%M}"


def _sentence(text: str) -> str:
    """Reasons are written to follow a colon. A first word that is a name or a key keeps its case."""
    text = text[0].upper() + text[1:] if re.match(r"(?!labsys )[a-z]+ ", text) else text
    return text if text.endswith((".", "?")) else f"{text}."

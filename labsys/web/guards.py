"""Checks on every request before it is routed, and the headers of every response."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from labsys.sheet.plan.cells import LARGEST_FILE
from labsys.web.site import Site

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Plotly paints maps as data images, and styles its labels inline. Scripts stay as strict as on any page.
CHART_POLICY = PAGE_POLICY.replace("img-src 'self'", "img-src 'self' data:").replace(
    "style-src 'self'", "style-src 'self' 'unsafe-inline'"
)
DOCUMENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'none'; sandbox"
)
"""For reports and figures, which carry their own styles and may come from a lab's templates."""

_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?")
_LARGEST_BODY = 256_000
_LARGEST_UPLOAD = {"/plans/upload": LARGEST_FILE + _LARGEST_BODY, "/settings/logo": 5_000_000}


class Guards:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = (
            self._refusal(scope["method"], scope["path"], Headers(scope=scope)) if scope["type"] == "http" else None
        )
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, method: str, path: str, headers: Headers) -> PlainTextResponse | None:
        host = headers.get("host", "").lower()
        match = _HOST.fullmatch(host)
        if not match or not self._site.answers_to(match[1] or match[2]):
            return PlainTextResponse("labsys does not answer to this name. Add it to web.names in labsys.toml.", 400)
        if method in ("GET", "HEAD"):
            return None
        if _is_cross_site(headers, host):
            return PlainTextResponse("This request came from another site, so it was refused.", 403)
        length = headers.get("content-length", "0")
        largest = _LARGEST_UPLOAD.get(path, _LARGEST_BODY)
        if "transfer-encoding" in headers or not length.isdecimal() or int(length) > largest:
            return PlainTextResponse(f"A request needs a Content-Length of at most {largest} bytes.", 413)
        return None


def _is_cross_site(headers: Headers, host: str) -> bool:
    """Browsers say where a request comes from, and a page cannot change that. Scripts send neither header."""
    origin = headers.get("origin")
    foreign_origin = origin is not None and origin.lower().partition("://")[2] != host
    return foreign_origin or headers.get("sec-fetch-site", "none") not in ("same-origin", "none")

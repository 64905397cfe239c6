"""Who is asking, and what they may do."""

import hashlib
import hmac
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import FormData, UploadFile

from labsys.operations.accounts import Role, account_with, has_accounts
from labsys.web.site import site_of

NAME_COOKIE = "labsys_name"


@dataclass(frozen=True)
class Visitor:
    role: Role | None
    """None until they log in."""
    account: str | None
    """None in a lab without accounts, where everybody may do everything and gives their own name."""
    form_token: str
    remembered_name: str = ""

    def may(self, role: str) -> bool:
        return self.role is not None and self.role.covers(Role(role))

    def author(self, typed: str | None) -> str:
        return self.account or typed or ""


def login_cookie(request: Request) -> str:
    """Browsers do not keep cookies apart by port, so each lab's has its own name."""
    root = str(site_of(request).context.layout.root)
    return "labsys_" + hashlib.sha256(root.encode("utf-8", "replace")).hexdigest()[:8]


def identify(request: Request) -> Visitor:
    site = site_of(request)
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    token = bearer.strip() if scheme.lower() == "bearer" else request.cookies.get(login_cookie(request), "")
    if token and (account := account_with(site.context, token)):
        visitor = Visitor(Role(account.role), account.name, _form_token(token))
    else:
        role = None if site.is_exposed or has_accounts(site.context) else Role.APPROVER
        visitor = Visitor(role, None, _form_token(site.secret), unquote(request.cookies.get(NAME_COOKIE, "")))
    request.state.visitor = visitor
    return visitor


Anybody = Annotated[Visitor, Depends(identify)]


def needs(role: Role) -> Callable[[Visitor], Awaitable[Visitor]]:
    async def check(visitor: Anybody) -> Visitor:
        if visitor.role is None:
            raise HTTPException(401, "Log in, or send a token from `labsys user token`", {"WWW-Authenticate": "Bearer"})
        if not visitor.may(role):
            raise HTTPException(403, f"This needs the role {role}, and {visitor.account} has the role {visitor.role}")
        return visitor

    return check


Operator = Annotated[Visitor, Depends(needs(Role.OPERATOR))]
Approver = Annotated[Visitor, Depends(needs(Role.APPROVER))]


async def _checked_form(request: Request, visitor: Anybody) -> dict[str, str]:
    return _with_token(await request.form(max_files=0), visitor)


def _with_token(posted: FormData, visitor: Visitor) -> dict[str, str]:
    form = {name: value for name, value in posted.items() if isinstance(value, str)}
    if not hmac.compare_digest(form.get("token", "").encode("utf-8", "replace"), visitor.form_token.encode()):
        raise HTTPException(403, "This page is out of date. Reload it and try again")
    return form


Form = Annotated[dict[str, str], Depends(_checked_form)]
"""The only way in which a page's route reads what was posted, so none can forget the token."""


@dataclass(frozen=True)
class PostedFile:
    form: dict[str, str]
    name: str
    content: bytes


async def _checked_upload(request: Request, visitor: Operator) -> PostedFile:
    async with request.form(max_files=1) as posted:
        form, file = _with_token(posted, visitor), posted.get("file")
        if not isinstance(file, UploadFile):
            raise HTTPException(400, "Choose a file")
        return PostedFile(form, file.filename or "", await file.read())


Upload = Annotated[PostedFile, Depends(_checked_upload)]
"""A form with one file, in the field `file`. It is read only for an operator."""


def _form_token(secret: str) -> str:
    return hmac.new(secret.encode("utf-8", "replace"), b"form", "sha256").hexdigest()

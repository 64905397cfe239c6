"""Logging in and out."""

import logging
import math
import threading
from datetime import timedelta

from fastapi import APIRouter, HTTPException, Request, Response

from labsys.operations import accounts
from labsys.web.access import Anybody, Form, login_cookie
from labsys.web.rendering import go_on, page
from labsys.web.site import Context, site_of
from storage.search.words import fold

log = logging.getLogger(__name__)
router = APIRouter()

# Checking a password takes 64 MB on purpose.
_checks = threading.Semaphore(2)


@router.get("/login")
def login_page(request: Request, visitor: Anybody, next: str = "/") -> Response:
    return go_on(request, next) if visitor.role else page(request, "login.html", next=next)


@router.post("/login")
def log_in(request: Request, context: Context, form: Form) -> Response:
    name, throttle = form.get("name", "")[:200], site_of(request).throttle
    who = (fold(name), request.client.host if request.client else "")
    if wait := math.ceil(throttle.admit(*who)):
        raise HTTPException(429, f"Too many failed logins. Try again in {wait} s", {"Retry-After": str(wait)})
    lifetime = timedelta(hours=context.settings.web.login_lifetime)
    with _checks:
        token = accounts.log_in(context, name, form.get("password", ""), lifetime)
    if token is None:
        # Without the name: people sometimes type their password there.
        log.warning("A login from %s failed", who[1])
        raise HTTPException(403, "The name or the password is wrong")
    throttle.succeeded(*who)
    response = go_on(request, form.get("next"))
    secure = request.scope["scheme"] == "https"
    response.set_cookie(login_cookie(request), token, secure=secure, httponly=True, samesite="lax")
    return response


@router.post("/logout")
def log_out(request: Request, context: Context, form: Form) -> Response:
    accounts.log_out(context, request.cookies.get(login_cookie(request), ""))
    response = go_on(request, "/login")
    response.delete_cookie(login_cookie(request))
    return response

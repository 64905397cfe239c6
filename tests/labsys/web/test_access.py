import re

import pytest
from fastapi.routing import iter_route_contexts

from labsys.operations import accounts
from labsys.operations.accounts import Role
from labsys.web.throttle import Throttle
from storage.history.audit import audit_trail
from tests.labsys.web.shortcuts import PASSWORD, client_for, form_token, log_in, use_quick_passwords

PUBLIC = {"/static/{name}", "/health", "/login", "/logout"}
NEEDED = {
    "/edit": Role.OPERATOR,
    "/retry": Role.OPERATOR,
    **dict.fromkeys(("/confirm", "/setup"), Role.APPROVER),
    "/mapping/preview": Role.VIEWER,
    **dict.fromkeys(("/mapping", "/mapping/remove", "/workbench/save"), Role.OPERATOR),
    **dict.fromkeys(("/register", "/checkpoint", "/plans/upload", "/plans/take", "/plans/match"), Role.OPERATOR),
    "/api/edits": Role.OPERATOR,
    **dict.fromkeys(("/issue", "/issue-job"), Role.APPROVER),
    **{f"/settings/{part}": Role.APPROVER for part in ("reports", "logo", "no-logo", "equipment")},
    "/api/reports": Role.APPROVER,
}
EDIT = {"sample": "S", "by": "Somebody else", "values": {"customer": "Works"}}
FORM = {"sample": "S", "by": "Somebody else", "set:customer": "Works"}


def private_routes(client):
    """Taken from the application itself, so that a new route is covered however it was added."""
    routes = [(method, route.path) for route in iter_route_contexts(client.app.routes) for method in route.methods]
    assert {path for _, path in routes} > PUBLIC | set(NEEDED)
    return [(method, path) for method, path in routes if path not in PUBLIC]


def ask(client, method, path, token=""):
    path = re.sub(r"\{.*\}", "pdf", path)
    if method == "GET":
        return client.get(path)
    if path.startswith("/api/"):
        return client.post(path, json={"sample": "absent"})
    return client.post(path, data={"token": token, "sample": "absent"})


def authors(bench):
    with bench.context.catalogue.reading() as session:
        return [entry.actor for entry in audit_trail(session, "S")]


@pytest.fixture
def open_lab(bench, monkeypatch):
    bench.typeset = False
    use_quick_passwords(monkeypatch)
    bench.save("S/sample.toml", "")
    bench.sync()
    return bench


@pytest.fixture
def lab(open_lab):
    for role in Role:
        accounts.add_account(open_lab.context, role.value, role, PASSWORD, "test")
    return open_lab


def test_every_route_without_a_login(lab):
    client = client_for(lab.context)
    token = form_token(client)
    for method, path in private_routes(client):
        answer = ask(client, method, path, token)
        if path.startswith("/api/"):
            assert answer.status_code == 401, path
        else:
            assert answer.status_code == 303 and answer.headers["location"].startswith("/login"), path
    assert list(client.get("/health").json()) == ["healthy"]
    assert client.get("/static/site.css").status_code == 200
    assert {client.get(path).status_code for path in ("/docs", "/openapi.json")} == {404}


@pytest.mark.parametrize("role", Role)
def test_every_route_with_each_role(lab, role):
    client = client_for(lab.context)
    log_in(client, role.value)
    token = form_token(client, "/")
    assert {path for method, path in private_routes(client) if method != "GET"} == set(NEEDED)
    for method, path in private_routes(client):
        status = ask(client, method, path, token).status_code
        needed = NEEDED[path] if method != "GET" else Role.OPERATOR if path == "/setup" else Role.VIEWER
        allowed = (303,) if path in ("/mapping/preview", "/confirm") else (200, 400, 404)
        assert status in (allowed if role.covers(needed) else (403,)), path
    assert ("Save changes" in client.get("/sheet?sample=S").text) is role.covers(Role.OPERATOR)


def test_every_form_needs_its_token(lab):
    client = client_for(lab.context)
    log_in(client, "approver")
    another = client_for(lab.context)
    log_in(another, "operator")
    for path in {"/login", "/logout", *NEEDED}:
        for token in ("", form_token(another, "/")):
            answer = client.post(path, data=FORM | {"token": token})
            assert answer.status_code in ((400, 415) if path.startswith("/api/") else (403,)), path
    assert authors(lab) == []


def test_an_account_cannot_sign_with_another_name(lab):
    client = client_for(lab.context)
    token = accounts.new_token(lab.context, "operator", "test")
    assert client.post("/api/edits", json=EDIT, headers={"Authorization": "Bearer wrong"}).status_code == 401
    assert client.post("/api/edits", json=EDIT, headers={"Authorization": f"Bearer {token}"}).status_code == 202
    log_in(client, "approver")
    client.post("/edit", data=FORM | {"token": form_token(client, "/"), "set:notes": "x"})
    assert authors(lab) == ["operator", "approver"]


def test_logging_in_and_out(lab):
    client = client_for(lab.context)
    assert client.get("/sheet?sample=S").headers["location"] == "/login?next=%2Fsheet%3Fsample%3DS"
    for elsewhere in ("//other.invalid", "https://other.invalid", "/\\other.invalid", "/\t/other.invalid"):
        assert log_in(client_for(lab.context), "viewer", next=elsewhere).headers["location"] == "/"
    answer = log_in(client, "VIEWER", next="/sheet?sample=S")
    assert answer.headers["location"] == "/sheet?sample=S"
    assert "HttpOnly" in answer.headers["set-cookie"] and "SameSite=lax" in answer.headers["set-cookie"]
    kept = dict(client.cookies)
    client.post("/logout", data={"token": form_token(client, "/")})
    client.cookies.update(kept)
    assert client.get("/api/status").status_code == 401


def test_guessing_locks_a_name_but_not_the_others(lab):
    client = client_for(lab.context)
    assert [log_in(client, "viewer", "a wrong guess").status_code for _ in range(6)] == [403] * 5 + [429]
    assert log_in(client, "Viewer").status_code == 429
    assert log_in(client, "operator").status_code == 303


def test_the_wait_doubles_and_ends():
    clock = [0.0]
    throttle = Throttle(lambda: clock[0])
    assert [throttle.admit("a", "here") for _ in range(6)] == [0] * 5 + [30]
    clock[0] = 30
    assert [throttle.admit("a", "there") for _ in range(2)] == [0, 60]
    assert [throttle.admit(str(name), "here") for name in range(16)] == [0] * 15 + [30]
    clock[0] = 4000
    assert [throttle.admit("a", "here") for _ in range(2)] == [0, 0]


def test_another_site_cannot_post(open_lab):
    client = client_for(open_lab.context)
    form = FORM | {"token": form_token(client, "/sheet?sample=S")}
    assert client.post("/edit", data=FORM).status_code == 403
    assert client.post("/edit", data=FORM | {"token": "ä"}).status_code == 403
    for headers in ({"Origin": "http://localhost:1"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}):
        assert client.post("/edit", data=form, headers=headers).status_code == 403
        assert client.post("/api/edits", json=EDIT, headers=headers).status_code == 403
    assert client.post("/api/edits", json=EDIT, headers={"Content-Type": "text/plain"}).status_code in (400, 415)
    assert client.post("/edit", data=form | {"set:notes": "x" * 300_000}).status_code == 413
    assert authors(open_lab) == []
    assert client.post("/edit", data=form, headers={"Origin": "http://localhost"}).status_code == 303
    assert authors(open_lab) == ["Somebody else"]


def test_host_names(open_lab, monkeypatch):
    monkeypatch.setattr("socket.getfqdn", lambda: "bench.lab.invalid")
    local, exposed = client_for(open_lab.context), client_for(open_lab.context, "0.0.0.0")
    expected = {
        "LOCALHOST:8765": (True, True),
        "127.0.0.1:1": (True, True),
        "[::1]:8765": (True, True),
        "192.0.2.7": (False, True),
        "bench.lab.invalid": (False, True),
        "other.invalid": (False, False),
        "localhost.other.invalid": (False, False),
        "localhost@other.invalid": (False, False),
        "": (False, False),
    }
    for host, answers in expected.items():
        statuses = [client.get("/static/site.js", headers={"Host": host}).status_code for client in (local, exposed)]
        assert statuses == [200 if answer else 400 for answer in answers], host
    assert exposed.get("/api/status").status_code == 401, "without accounts, an exposed lab stays locked"

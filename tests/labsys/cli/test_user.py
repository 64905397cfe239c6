import io
from datetime import timedelta

import pytest

from labsys.operations.accounts import log_in
from storage.accounts import account_with
from storage.history.audit import audit_trail
from tests.labsys.web.shortcuts import use_quick_passwords

PASSWORD = "three plain wörds"
HOUR = timedelta(hours=1)


@pytest.fixture
def user(bench, cli, monkeypatch):
    use_quick_passwords(monkeypatch)

    def run(*arguments, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(password + "\r\n"))
        return cli("user", *arguments, "--lab", bench.lab)

    return run


def holder(bench, token):
    with bench.context.catalogue.reading() as session:
        account = account_with(session, token)
    return account and (account.name, account.role)


def test_the_life_of_an_account(bench, user):
    assert user("add", "Operātors", "--role", "operator", "--password-stdin").status == 0
    assert [(each["name"], each["role"]) for each in user("list", "--json").json] == [("Operātors", "operator")]
    assert log_in(bench.context, "operators", "wrong", HOUR) is None
    assert log_in(bench.context, "nobody", PASSWORD, HOUR) is None
    assert holder(bench, log_in(bench.context, "operators", PASSWORD, -HOUR)) is None
    login = log_in(bench.context, "operators", PASSWORD, HOUR)
    old, new = (user("token", "operators").stdout.strip() for _ in range(2))

    user("role", "operators", "viewer")
    assert [holder(bench, token) for token in (login, old, new)] == [
        ("Operātors", "viewer"),
        None,
        ("Operātors", "viewer"),
    ]
    user("password", "operators", password="another long one")
    assert [holder(bench, token) for token in (login, new)] == [None, None]
    login = log_in(bench.context, "operators", "another long one", HOUR)
    assert user("remove", "operators").status == 0
    assert holder(bench, login) is None
    with bench.context.catalogue.reading() as session:
        assert [entry.action for entry in audit_trail(session)][-2:] == ["password changed", "account removed"]


def test_refusals(user):
    user("add", "viewer")
    assert "already" in user("add", "VIEWER").stderr
    assert "at least 10" in user("add", "other", password="short").stderr
    assert "easy to guess" in user("add", "other", password="a" * 12).stderr
    assert "no account" in user("remove", "other").stderr
    assert user("add", "other", "--role", "king").status == 2

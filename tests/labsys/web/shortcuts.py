"""Reaching the pages, and sparing tests the slow parts that they are not about."""

import re

from argon2 import PasswordHasher
from fastapi.testclient import TestClient

from labsys.web.app import create_app
from labsys.web.site import Site

PASSWORD = "three plain words"


def use_quick_passwords(monkeypatch):
    monkeypatch.setattr("labsys.operations.accounts._hasher", PasswordHasher(1, 8, 1))


def client_for(context, host="127.0.0.1"):
    """Calls the application in this process, without a socket."""
    return TestClient(create_app(Site.at(context, host)), base_url="http://localhost", follow_redirects=False)


def form_token(client, page="/login"):
    return re.search(r'name="token" value="(\w+)"', client.get(page).text)[1]


def log_in(client, name, password=PASSWORD, **fields):
    return client.post("/login", data={"token": form_token(client), "name": name, "password": password, **fields})

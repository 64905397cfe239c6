"""Sparing tests the slow parts that they are not about."""

from argon2 import PasswordHasher

from reports import RenderedReport


def use_quick_passwords(monkeypatch):
    monkeypatch.setattr("labsys.operations.accounts._hasher", PasswordHasher(1, 8, 1))


def skip_drafts(monkeypatch):
    monkeypatch.setattr("reports.render_draft", lambda *_: RenderedReport(b"%PDF draft", "<p>draft</p>"))

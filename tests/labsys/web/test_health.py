import pytest

from labsys.operations import accounts
from labsys.operations.accounts import Role
from labsys.operations.status import NOT_RUNNING
from storage.errors import CatalogueUnavailable
from storage.lease import Lease
from tests.labsys.web.shortcuts import PASSWORD, client_for, log_in, use_quick_passwords


@pytest.fixture
def client(bench):
    return client_for(bench.context)


def test_health_says_what_status_says(bench, client):
    bench.sync()
    stopped = client.get("/health")
    assert (stopped.status_code, stopped.json()["problems"]) == (503, [NOT_RUNNING])
    with Lease(bench.context.layout, bench.context.catalogue):
        assert client.get("/health").status_code == client.head("/health").status_code == 200
        assert "Nothing needs a person" in client.get("/inbox").text
        bench.share.rmdir()
        bench.sync()
        answer, status = client.get("/health"), bench.status()
        assert (answer.status_code, answer.json()["problems"]) == (503, status["problems"])
        assert (answer.json()["shares"], answer.json()["jobs"]) == (status["shares"], status["jobs"])
        page = client.get("/inbox").text
        assert str(bench.share) in page and "Nothing needs a person" not in page


def test_the_reasons_need_a_login(bench, client, monkeypatch):
    use_quick_passwords(monkeypatch)
    accounts.add_account(bench.context, "viewer", Role.VIEWER, PASSWORD, "test")
    answer = client.get("/health")
    assert (answer.status_code, answer.json()) == (503, {"healthy": False})
    log_in(client, "viewer")
    assert NOT_RUNNING in client.get("/health").json()["problems"]


def test_a_catalogue_that_is_away(bench, client, monkeypatch):
    def away():
        raise CatalogueUnavailable("The catalogue at a private address cannot be used")

    monkeypatch.setattr(bench.context.catalogue, "reading", away)
    answers = [client.get(address) for address in ("/health", "/", "/api/samples")]
    assert [answer.status_code for answer in answers] == [503] * 3
    assert answers[0].json() == {"healthy": False}
    assert not any("private address" in answer.text for answer in answers)


def test_the_inbox_shows_a_file_that_cannot_be_read(bench, client, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("labsys.pipeline.intake.archiving.archive_original", locked)
    bench.save("S/locked.sur", "")
    bench.sync()
    assert "S/locked.sur: " in client.get("/inbox").text

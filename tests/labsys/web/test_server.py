import socket

import httpx
import pytest

from importers.errors import LabsysError
from labsys.web import server
from labsys.web.server import web_pages
from labsys.workspace.context import LabContext


def refusal(context, *arguments):
    with pytest.raises(LabsysError) as caught, web_pages(context, *arguments):
        pass
    return str(caught.value)


def test_a_taken_port_is_refused_if_chosen_and_passed_over_if_not(bench, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal(bench.context, None, port)
        monkeypatch.setattr(server, "DEFAULT_PORT", port)
        with web_pages(bench.context) as address:
            assert address.startswith("http://127.0.0.1:") and f":{port}/" not in address
            assert "No samples yet" in httpx.get(address, trust_env=False).text
            assert "a%2Fb/c" in httpx.get(f"{address}api/samples/a%252Fb%2Fc", trust_env=False).json()["error"]


def test_the_network_needs_accounts(bench, monkeypatch):
    monkeypatch.setattr("socket.getfqdn", lambda: "bench.lab.invalid")
    monkeypatch.setattr(server, "_listen", lambda *_: pytest.fail("it would have listened"))
    for host in ("0.0.0.0", "::", "192.0.2.7", "bench.lab.invalid"):
        assert "labsys user add" in refusal(bench.context, host, 0)
    bench.configure("web", 'names = ["proxy.invalid"]')
    with LabContext.open(bench.lab) as context:
        assert "web.names" in refusal(context, None, 0)


def test_a_missing_certificate_is_refused(bench):
    bench.configure("web", 'certificate = "absent.pem"')
    with LabContext.open(bench.lab) as context:
        assert "web.certificate" in refusal(context, None, 0)


def test_a_crash_of_the_pages_is_only_logged(bench, monkeypatch, caplog):
    monkeypatch.setattr("uvicorn.Server.serve", lambda *_: 1 / 0)
    with web_pages(bench.context, None, 0):
        pass
    assert "pages have stopped" in caplog.text


def test_short_answers_are_not_held_back():
    with server._listen("127.0.0.1", [0]) as listener, socket.create_connection(listener.getsockname()):
        connection, _ = listener.accept()
        with connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

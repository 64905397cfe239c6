"""Faults that showed on Windows. `.ci/windows` runs these there; elsewhere they must hold as well."""

import json
import socket
import struct
import subprocess
import sys
from urllib.parse import urlsplit

import httpx
import pytest

from labsys.cli.app import app
from labsys.cli.windows import expand_paths
from labsys.web.server import web_pages
from tests.labs import sine
from tests.processes import ENVIRONMENT


def test_the_pages_outlast_connections_that_are_reset(bench):
    at_once = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
    with web_pages(bench.context, port=0) as address, httpx.Client(trust_env=False, timeout=120) as client:
        for _ in range(10):
            assert client.get(f"{address}static/site.css", headers={"Connection": "close"}).status_code == 200
            for _ in range(20):
                with socket.create_connection(("127.0.0.1", urlsplit(address).port)) as connection:
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, at_once)
        assert client.get(address).status_code == 200


def test_a_reason_is_taken_as_typed(bench):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.sync()
    by = "~5 % error %PATH% *"
    command = [sys.executable, "-m", "labsys", "issue", "A", "--by", by, "--json", "--lab", bench.lab]
    assert json.loads(subprocess.run(command, env=ENVIRONMENT, capture_output=True, check=True).stdout)["by"] == by


def test_wildcards_and_the_home_folder_are_expanded_in_paths(bench, monkeypatch, capsys):
    from typer.main import get_group

    for name in ("a[1].pro", "b.pro"):
        bench.save(f"scans/{name}", sine())
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(bench.share))
    command = get_group(app).get_command(None, "analyse")
    expand_paths(command)
    with pytest.raises(SystemExit):
        command.main(["~/scans/*.pro", "--json"])
    assert [each["file"][-5:] for each in json.loads(capsys.readouterr().out)] == ["].pro", "b.pro"]

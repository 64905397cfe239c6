"""Faults that showed on Windows. `.ci/windows` runs these there; elsewhere they must hold as well."""

import json
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from labsys.cli.app import app
from labsys.cli.windows import expand_paths
from labsys.pipeline.intake.archiving import scan_share
from labsys.web.server import web_pages
from labsys.workspace.context import LabContext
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


def test_a_file_on_a_network_share_settles_for_longer_than_windows_remembers_a_listing(bench):
    def wait(share):
        bench.set_shares(share)
        with LabContext.open(bench.lab) as context:
            return scan_share(context, context.shares[0]).next_due

    settings = bench.context.layout.settings
    settings.write_text(settings.read_text(encoding="utf-8").replace('settle = "0 s"', ""), encoding="utf-8")
    os.utime(bench.save("A/surface.pro", sine()), (1e9, 1e9))
    assert wait(bench.share) <= 5
    if sys.platform == "win32":
        bench.save("A/surface.pro", sine(2))
        remote = Path(rf"\\localhost\{bench.share.drive[0]}$", *bench.share.parts[1:])
        assert 10 < wait(remote) <= 15 and bench.status()["files"]["waiting"] == 1
        bench.configure("watch", 'settle = "2 s"')
        bench.save("A/surface.pro", sine(3))
        assert wait(remote) <= 2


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

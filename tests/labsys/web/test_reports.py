import io
import re
from datetime import date

import pytest
from PIL import Image

from labsys.settings import load_settings
from tests.labsys.operations.test_jobs import as_text, sheet  # noqa: F401
from tests.labsys.web.shortcuts import client_for, form_token

JOB = '<b>7/ä & "x"'


@pytest.fixture
def client(bench):
    return client_for(bench.context)


@pytest.fixture
def post(client):
    def send(path, fields, **others):
        return client.post(path, data={"token": form_token(client, "/settings"), "by": "Ann", **fields}, **others)

    return send


def hidden(page, name):
    return re.search(rf'name="{name}" value="(\w+)"', page)[1]


def test_a_job_is_listed_checked_issued_and_amended(bench, client, post, as_text):  # noqa: F811
    for number in (1, 2):
        bench.save(f"S{number}/sample.toml", sheet(number * 1e-5, customer="Works", job=JOB, series="S"))
    bench.sync()
    page = client.get("/job", params={"name": JOB}).text
    assert "lacks the method" in page and "<b>7" not in page + client.get("/reports").text
    assert "lacks the method" in client.get("/samples/S1").text
    assert "job " + JOB in client.get("/download/job-draft.html", params={"job": JOB}).text
    assert "changed since you looked" in post("/issue-job", {"job": JOB, "record": "older"}).text
    assert post("/issue-job", {"job": JOB, "record": hidden(page, "record")}).status_code == 303

    amended = client.post("/api/reports", json={"job": JOB, "by": "Bob", "reason": "A typing error"}).json()
    assert [each["number"] for each in client.get("/api/issued").json()] == [amended["number"], amended["replaces"]]
    assert client.get("/api/jobs").json()[0]["report"] == amended["number"]
    assert client.get("/download/job.zip", params={"job": JOB}).content[:2] == b"PK"
    assert client.post("/api/reports", json={"job": JOB, "sample": "S1", "by": "Bob"}).status_code == 400

    for number in (1, 2):
        bench.save(f"S{number}/sample.toml", sheet(number * 1e-5))
    bench.sync()
    assert "out of date" in client.get("/reports").text
    assert "No sample names this job" in client.get("/job", params={"name": JOB}).text
    assert client.get("/api/jobs/unknown").status_code == 404


def test_letterhead_and_choices_are_set_and_the_comments_stay(bench, client, post):
    fields = {"set:lab.name": "Ņ <Lab>", "set:lab.address": "Street\r\nTown", "set:reports.paper": "a4"}
    assert post("/settings/reports", fields).status_code == 303
    own = {"set:reports.preset": "own", "section:wear": "on", "set:reports.texture_parameters": "ra; Rz"}
    assert post("/settings/reports", own).status_code == 303
    settings, text = load_settings(bench.lab), bench.context.layout.settings.read_text(encoding="utf-8")
    assert (settings.lab.name, settings.lab.address) == ("Ņ <Lab>", "Street\nTown")
    assert (settings.reports.sections, settings.reports.texture_parameters) == (("wear",), ("Ra", "Rz"))
    assert "# Who you are" in text and "\npaper" not in text
    assert "Ņ &lt;Lab&gt;" in client.get("/settings").text

    post("/settings/reports", {"set:reports.preset": "full"})
    assert (load_settings(bench.lab).reports.preset, load_settings(bench.lab).reports.sections) == ("full", None)
    for refused in ({"set:reports.required": "costumer"}, {"set:reports.outbox": "elsewhere"}):
        assert post("/settings/reports", refused).status_code == 400


def test_a_logo_is_uploaded_and_removed(bench, post):
    picture = io.BytesIO()
    Image.new("RGB", (40, 20), "red").save(picture, "jpeg")
    assert "not a picture" in post("/settings/logo", {}, files={"file": ("a.png", b"text")}).text
    assert post("/settings/logo", {}, files={"file": ("../labsys.toml", picture.getvalue())}).status_code == 303
    assert Image.open(bench.lab / load_settings(bench.lab).lab.logo).size == (40, 20)
    post("/settings/no-logo", {})
    assert load_settings(bench.lab).lab.logo is None


def test_instruments_and_calibrations_are_added_changed_and_removed(bench, client, post):
    def change(fields, register=None):
        register = register or hidden(client.get("/settings").text, "register")
        return post("/settings/equipment", {"register": register, **fields})

    comments = re.findall("(?m)^#.*", bench.context.layout.settings.read_text(encoding="utf-8"))
    stale = hidden(client.get("/settings").text, "register")
    change({"set:name": "Rig", "set:kind": "tribometer"})
    change({"set:name": "Stylus", "set:kind": "profilometer"})
    certificate = {"instrument": "1", "calibration": "", "set:certificate": "K-1", "set:date": "2025-03-01"}
    assert change(certificate | {"set:height": "2 % + 0.02 um", "set:due": "2025-04-01"}).status_code == 303
    assert change(certificate | {"set:height": "2 kg"}).status_code == 400
    assert "changed meanwhile" in change({"instrument": "0", "remove": "yes"}, stale).text
    change({"instrument": "1", "set:name": "Stylus 2", "set:kind": "profilometer"})
    change({"instrument": "0", "remove": "yes"})
    (instrument,) = load_settings(bench.lab).equipment
    (calibration,) = instrument.calibrations
    assert (instrument.name, calibration.date, calibration.height) == ("Stylus 2", date(2025, 3, 1), "2 % + 0.02 um")
    assert "overdue since 2025-04-01" in client.get("/settings").text
    assert re.findall("(?m)^#.*", bench.context.layout.settings.read_text(encoding="utf-8")) == comments

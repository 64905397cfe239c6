import html
import re
import tomllib

import numpy as np
import pytest

from labsys.web.rendering import link
from tests.importers.files import lines
from tests.labsys.web.shortcuts import client_for, form_token

MARKUP = "Note: <marquee>"
CHOICES = {"role:1": "time", "unit:1": "ms", "role:2": "load", "unit:2": "N", "role:3": "friction_force"}
CHOICES |= {"unit:3": "N", "factor:3": "2,5", "name": "Lever rig"}
FILE = {"sample": "A-1", "path": "A-1/run.csv"}


def rig_log(mu, names=(MARKUP, "tick,CH1,CH2")):
    noise = np.random.default_rng(0).normal(0, 0.002, 300)
    return lines([*names, *((100 * i, 10, round((mu + n) * 4, 5)) for i, n in enumerate(noise))])


@pytest.fixture
def bench(new_bench, tmp_path):
    bench = new_bench(tmp_path)
    bench.typeset = False
    with bench.context:
        yield bench


def post(client, route, **fields):
    return client.post(route, data={"token": form_token(client, link("/mapping", **FILE)), "by": "Ann", **fields})


def friction(bench, sample):
    return bench.show(sample).measurements[0].result.value("mu_mean")


def test_a_mapping_is_previewed_saved_and_serves_the_rigs_other_files(bench):
    bench.save("A-1/run.csv", rig_log(0.3))
    bench.save("A-2/run.csv", rig_log(0.5))
    settings = bench.context.layout.settings
    earlier = '\n[[reading.logs]]\nname = "Old rig"\ntime = "t1"\nmu = "m1"  # checked in May\n'
    settings.write_text(settings.read_text("utf-8") + earlier, "utf-8")
    bench.sync()
    client = client_for(bench.context)
    assert re.search(r'href="/mapping\?sample=A-\d&amp;path=A-\d%2Frun.csv"', client.get("/inbox").text)
    assert html.escape(MARKUP) in client.get(link("/mapping", **FILE)).text

    previewed = client.get(post(client, "/mapping/preview", **FILE, **CHOICES).headers["location"]).text
    assert re.search(r"<dd>29.9 s</dd>.*<dd>10 N</dd>.*<dd>0.(3|2999)\d* </dd>", previewed, re.S)
    assert MARKUP not in previewed
    assert "<svg" in client.get(html.unescape(re.search(r'<img src="(/mapping[^"]+)', previewed)[1])).text
    assert "Lever" not in settings.read_text("utf-8")

    assert post(client, "/mapping", **FILE, **CHOICES).status_code == 303
    bench.sync()
    assert [friction(bench, name) for name in ("A-1", "A-2")] == pytest.approx([0.3, 0.5], abs=1e-3)
    assert "# checked in May" in settings.read_text("utf-8")

    post(client, "/mapping", **FILE, **CHOICES | {"factor:3": "5"})
    bench.sync()
    assert friction(bench, "A-1") == pytest.approx(0.6, abs=1e-3)
    post(client, "/mapping/remove", remove="Lever rig")
    assert [rig["name"] for rig in tomllib.loads(settings.read_text("utf-8"))["reading"]["logs"]] == ["Old rig"]


def test_a_draft_that_cannot_work_is_explained_and_never_saved(bench):
    bench.save("A-1/run.csv", rig_log(0.3, names=()))
    bench.save("A-1/blob.bin", bytes(range(256)))
    bench.sync()
    client, before = client_for(bench.context), bench.context.layout.settings.read_bytes()
    for change, reason in (
        ({"role:2": "time"}, "Choose one column as time"),
        ({"unit:3": "m"}, "not a unit of friction_force"),
        ({"factor:3": "two"}, "must be a number"),
        ({"contains": "Rig 7"}, "does not fit this file"),
        ({"role:1": ""}, "name the time column"),
    ):
        assert reason in client.get(link("/mapping", **FILE, **CHOICES | change)).text
        assert post(client, "/mapping", **FILE, **CHOICES | change).status_code == 400
    assert bench.context.layout.settings.read_bytes() == before
    assert "a profile too" in client.get(link("/mapping", **FILE, **CHOICES)).text
    assert "no table of numbers" in client.get(link("/mapping", sample="A-1", path="A-1/blob.bin")).text


@pytest.mark.parametrize("names", [("tick,CH1,CH2,CH3",), ()])
def test_several_columns_of_friction_give_a_test_each(bench, names):
    rows = ((100 * i, 10, 1.2 + i % 2 / 1e3, 2 + i % 2 / 1e3 if i < 200 else "") for i in range(300))
    bench.save("A-1/run.csv", lines([*names, *rows]))
    bench.sync()
    client, choices = client_for(bench.context), CHOICES | {"role:4": "friction_force", "unit:4": "N", "factor:4": "2"}
    previewed = client.get(link("/mapping", **FILE, **choices)).text
    assert re.search(r"<dd>(CH2|Column 3)</dd>.*29.9 s.*<dd>(CH3|Column 4)</dd>.*19.9 s", previewed, re.S)
    assert "<svg" in client.get(html.unescape(re.search(r'<img src="(/mapping[^"]+)', previewed)[1])).text
    assert post(client, "/mapping", **FILE, **choices).status_code == 303
    bench.sync()
    means = [own.result.value("mu_mean") for own in bench.show("A-1").measurements]
    assert means == pytest.approx([0.3, 0.4], abs=1e-3)

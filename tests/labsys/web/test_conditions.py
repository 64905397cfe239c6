"""Giving conditions on the pages: a new test, copies, many samples at once, typed wear, test plans and pictures."""

import io
import math
import re

import pytest
from PIL import Image

from labsys.operations.conditions.new_tests import values_to_copy
from labsys.operations.inbox import inbox, like_items
from tests.labs import friction_log, groove, sine
from tests.labsys.web.shortcuts import client_for, form_token

PAIR = {"counterbody.shape": "ball", "counterbody.diameter": "6 mm", "test.load": "5 N", "test.track_radius": "15 mm"}


@pytest.fixture
def client(bench):
    bench.typeset = False
    client = client_for(bench.context)

    def send(route, fields=(), values=(), status=303, **options):
        typed = {f"set:{key}": text for key, text in dict(values).items()}
        answer = client.post(route, data={"token": token, "by": "Ann", **dict(fields), **typed}, **options)
        assert answer.status_code == status, answer.text
        bench.sync()
        return answer

    token, client.submit = form_token(client, "/new"), send
    return client


def sheet(bench, name):
    return {each.key: each.value for each in bench.show(name).sheet}


def test_a_test_is_registered_before_its_files_which_then_join_it(bench, client):
    client.submit("/register", {"name": " B17 "}, PAIR | {"test.total_distance": "1 h", "test.speed": "0.25 m/s"})
    assert "has no measurements yet" in client.get("/samples/B17").text
    assert not inbox(bench.context)
    bench.save("b17/track.pro", groove(3))
    bench.sync()
    assert bench.status()["samples"] == 1
    assert bench.show("B17").value("specific_wear_rate") == pytest.approx(1.2e-3 * 30 * math.pi / 5 / 900, rel=0.03)


@pytest.mark.parametrize(("name", "load"), [("a", "5 N"), ("x/y", "5 N"), ("", "5 N"), ("B", "5")])
@pytest.mark.trial
def test_a_refused_registration_leaves_nothing_behind(bench, client, name, load):
    client.submit("/register", {"name": "A", "own_field": "Batch no.", "own_value": "7"})
    assert sheet(bench, "A") == {"custom.batch_no": "7"}
    client.submit("/register", {"name": name}, {"test.load": load}, status=400)
    assert [row["sample"] for row in client.get("/api/samples").json()] == ["A"]


@pytest.mark.trial
def test_a_total_distance_that_the_log_contradicts_is_used_with_a_warning(bench, client):
    bench.save("A/track.pro", groove(3))
    bench.save("A/log.txt", friction_log(1001))
    bench.sync()
    client.submit("/edit", {"sample": "A"}, {"test.total_distance": "500 m"})
    assert bench.show("A").value("tested_distance") == 500
    assert any(each.code == "sheet-disagrees" and "300 m" in each.message for each in bench.show("A").findings)


def test_typed_weighings_and_widths_give_wear_and_can_be_removed(bench, client):
    client.submit("/register", {"name": "A"}, PAIR | {"specimen.density": "8 g/cm3"})
    weighed = {"distance": "1000 m", "mass_before": "12,3456 g", "mass_after": "12,3440 g"}
    client.submit("/checkpoint", {"sample": "A"}, weighed)
    assert bench.show("A").value("specific_wear_rate") == pytest.approx(0.2 / 5 / 1000)
    client.submit("/checkpoint", {"sample": "A"}, {"distance": "1 km", "ball_scar": "0.21; 0.23 mm"})
    typed = {key: value for key, value in sheet(bench, "A").items() if key.startswith("checkpoints.1.")}
    assert sorted(typed.values()) == pytest.approx([0.0016, 210, 230, 1000])
    client.submit("/checkpoint", {"sample": "A"}, {"distance": "2 km", "ball_scar": "0.2"}, status=400)
    keys = re.search(r'name="withdraw" value="([^"]*mass_loss[^"]*)"', client.get("/sheet?sample=A").text)[1]
    client.submit("/edit", {"sample": "A", "withdraw": keys})
    assert not any("mass_loss" in key for key in sheet(bench, "A"))


def test_a_copy_has_the_same_conditions_but_none_of_the_specimens_own_values(bench, client):
    own = 'notes = "cracked"\n[[checkpoints]]\ndistance = "1 km"\nlinear_wear = "2 um"\n'
    shared = '[test]\nload = "1.1250 N"\nspeed = "200 rpm"\nstroke = "5 mm"\n'
    shared += '[limits]\nRa = {max = "2 um"}\n[custom]\nlot = "7"\n'
    bench.save("A/sample.toml", "simulated = true\n" + own + shared)
    bench.sync()
    assert 'value="200 rpm"' in client.get("/new?like=A").text
    client.submit("/register", {"name": "B"}, values_to_copy(bench.context, "A"))
    assert sheet(bench, "B") == {
        key: value for key, value in sheet(bench, "A").items() if not key.startswith(("notes", "check"))
    }


def test_one_answer_settles_like_items_and_one_refusal_changes_no_sample(bench, client):
    for name in "ABC":
        bench.save(f"{name}/track_1000m.pro", groove(3, seed=ord(name)))
        bench.save(f"{name}/export.xyz", f"no table in {name}")
    bench.sync()
    assert [len(items) for items in like_items(inbox(bench.context))] == [3, 3, 3]
    assert client.get("/inbox").text.count("3 like items") == 3
    assert client.get("/many").text.count('name="sample:') == 3
    ticked = {f"sample:{name}": name for name in "ABC"}
    client.submit("/edit", ticked | {"sample:X": "X"}, PAIR, status=404)
    assert not sheet(bench, "A")
    client.submit("/edit", ticked, PAIR)
    client.submit("/edit", ticked | {f"path:{name}": f"{name}/export.xyz" for name in "ABC"} | {"attach": "yes"})
    assert not inbox(bench.context)
    assert [each.path for each in bench.show("C").attachments] == ["C/export.xyz"]


def test_an_uploaded_plan_is_matched_by_hand_and_keeps_its_choices(bench, client):
    for name in ("B17", "B81"):
        bench.save(f"{name}/surface.pro", sine(int(name[1:])))
    bench.sync()
    plan = {"name": "p.csv", "uploaded": "1"}
    client.submit("/plans/upload", files={"file": ("p.csv", "Sample;Load;Lot\nB17;500;<b>\nB18;700;8\n")})
    assert [(item.code, item.plan) for item in inbox(bench.context)] == [("plan-value-refused", "p.csv")]
    page = client.get("/plans/plan?name=p.csv").text
    assert 'placeholder="B81?"' in page
    assert "&lt;b&gt;" in page
    columns = {"heading:1": "Load", "key:1": "test.load", "unit:1": "g", "heading:2": "Lot", "key:2": "custom"}
    client.submit("/plans/match", plan | columns | {"unit:1": "gg"}, status=400)
    client.submit("/plans/match", plan | columns | {"row:1": "B18", "link:1": "b81"})
    assert sheet(bench, "B81") == {"test.load": pytest.approx(0.7 * 9.80665), "custom.lot": "8"}
    client.submit("/plans/upload", files={"file": ("p.csv", "Sample;Load;Lot\nB17;100;1\n")})
    assert (sheet(bench, "B17")["test.load"], sheet(bench, "B81")) == (pytest.approx(0.980665), {})
    client.submit("/plans/match", plan | {"in_use": "no"})
    assert not sheet(bench, "B17")
    client.submit("/plans/upload", files={"file": ("p.xlsx", b"PK\3\4\0\0 cut short")}, status=400)


@pytest.mark.trial
def test_a_table_that_was_not_recognised_can_be_taken_as_a_plan(bench, client):
    bench.save("B17/surface.pro", sine())
    bench.save("B17/lista.csv", "Näyte;Kuorma\nB17;5\n")
    bench.sync()
    assert "B17/lista.csv" in client.get("/plans").text
    client.submit("/plans/take", {"path": "B17/lista.csv"})
    assert [(item.code, item.plan) for item in inbox(bench.context)] == [("refused", "B17/lista.csv")]
    client.submit("/plans/match", {"name": "B17/lista.csv", "heading:1": "Kuorma", "key:1": "test.load", "unit:1": "N"})
    bench.save("B17/lista.csv", "Näyte;Kuorma\nB17;7,5\n")
    bench.sync()
    assert (sheet(bench, "B17"), inbox(bench.context)) == ({"test.load": 7.5}, [])


def test_a_picture_has_a_thumbnail_and_can_be_chosen_for_the_report(bench, client):
    photo = io.BytesIO()
    Image.new("I;16", (2000, 1000), 30_000).save(photo, "PNG")
    bench.save("A/surface.pro", sine())
    bench.save("A/track 50x.png", photo.getvalue())
    bench.save("A/cut.jpg", b"\xff\xd8\xff\xe0")
    bench.sync()
    thumbnail = client.get("/download/picture.jpg?sample=A&path=A/track 50x.png")
    assert Image.open(io.BytesIO(thumbnail.content)).size == (440, 220)
    assert client.get("/download/picture.jpg?sample=A&path=A/cut.jpg").status_code == 404
    client.submit("/edit", {"sample": "A", "path": "A/track 50x.png"}, {"print": "yes", "caption": "The track"})
    assert [(each.caption, each.printed) for each in bench.show("A").attachments] == [
        (None, False),
        ("The track", True),
    ]
    assert "in the report" in client.get("/samples/A").text

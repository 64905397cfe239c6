"""What the workbench asks the server for."""

import json
import threading

import numpy as np
import pytest

from importers.measurements import Surface
from labsys.operations.accounts import Role, add_account
from labsys.operations.lookups import history
from labsys.operations.workbench import previews
from labsys.operations.workbench.zooming import MAP_POINTS, KeptCurve, KeptMap
from tests.labs import sine
from tests.labsys.web.shortcuts import PASSWORD, client_for, form_token, log_in, use_quick_passwords

FILE = {"sample": "B-17", "path": "B-17/surface_initial.sur"}
JSON = {"Accept": "application/json"}
HEIGHTS = np.random.default_rng(1).normal(size=(40, 1300))


@pytest.fixture
def client(bench):
    bench.typeset = False
    bench.save(FILE["path"], Surface(z=HEIGHTS, dx=2, dy=5))
    bench.save("B-17/sample.toml", '[files."surface_initial.sur"]\nmask = ["x=..20um", "x=2500um..,y=..50um"]')
    bench.sync()
    client = client_for(bench.context)
    yield client
    client.app.state.site.previews.close()


def test_a_map_is_sent_at_the_screens_size_and_zooms_to_single_points(tmp_path):
    z = np.add.outer(1000.0 * np.arange(1201), np.arange(2403))
    kept = KeptMap("plane", "", 10, 20, 0.5, 2, z.shape)
    kept.write(tmp_path, z)
    whole = kept.tile(tmp_path, (-1e9, 1e9), (-1e9, 1e9))
    assert MAP_POINTS / 2 <= min(whole.z.shape) <= max(whole.z.shape) <= MAP_POINTS
    assert whole.z[3, 5] == 1000 * (whole.y + 3 * whole.dy - 20) / 2 + (whole.x + 5 * whole.dx - 10) / 0.5
    close = kept.tile(tmp_path, (60, 61), (220, 224))
    np.testing.assert_array_equal(close.z, z[100:103, 100:103])
    distance, height = kept.section(tmp_path, (10, 20), (40, 60))
    np.testing.assert_allclose(height, distance / 50 * (20_000 + 60))
    assert np.isnan(kept.section(tmp_path, (0, 20), (40, 20))[1][0])


def test_a_thinned_curve_keeps_its_peaks(tmp_path):
    y = np.zeros(100_000)
    y[[777, 88_888]] = 5, -3
    kept = KeptCurve("mu", "", "")
    kept.write(tmp_path, np.arange(len(y)), y)
    x, shown = kept.part(tmp_path, (0, 1e5))
    assert (len(x) <= 4000, shown.max(), x[shown.argmin()]) == (True, 5, 88_888)


def test_a_viewer_can_try_settings_but_not_save_them(client, bench, monkeypatch):
    use_quick_passwords(monkeypatch)
    add_account(bench.context, "Viewer", Role.VIEWER, PASSWORD, "test")
    assert client.get("/workbench/view", params=FILE, headers=JSON).status_code == 401
    log_in(client, "Viewer")
    before = len(history(bench.context))
    tried = FILE | {"set:level": "none", "set:cutoff": "none", "set:s_filter": "none", "set:mask": "none"}
    rows = client.get("/workbench/result", params=tried).json()["rows"]
    assert next(row["number"] for row in rows if row["name"] == "Sq") == pytest.approx(HEIGHTS.std(), rel=1e-5)
    spans = {"x0": 0, "x1": 10, "y0": 0, "y1": 10}
    view = client.get("/workbench/view", params=tried).json()["key"]
    tile = client.get("/workbench/heights", params={"view": view, "layer": "levelled", **spans})
    z = np.frombuffer(tile.content, "<f4").reshape(-1, json.loads(tile.headers["X-Grid"])["columns"])
    np.testing.assert_allclose(z, HEIGHTS[:3, :6] - HEIGHTS.mean(), atol=1e-5)

    assert "Save these settings" not in client.get("/file", params=FILE).text
    form = tried | {"token": form_token(client, "/"), "reason": "Mine"}
    assert client.post("/workbench/save", data=form).status_code == 403
    assert (len(history(bench.context)), bench.show("B-17").current) == (before, True)


def test_only_sound_changes_with_a_reason_are_saved(client, bench):
    form = FILE | {"token": form_token(client, f"/file?sample=B-17&path={FILE['path']}"), "by": "Ann", "reason": "Dust"}
    refused = {
        "outside the scan": {"set:mask": "x=1m..2m"},
        "must be shorter": {"set:cutoff": "80 um", "set:s_filter": "1 mm"},
        "Give the reason": {"set:level": "plane", "reason": " "},
        "Nothing was changed": {"set:level": "plane", "was:level": "plane"},
        "not a setting": {"set:exclude": "yes"},
    }
    for message, fields in refused.items():
        assert message in client.post("/workbench/save", data=form | fields, headers=JSON).json()["error"]
    assert bench.show("B-17").current

    assert client.post("/workbench/save", data=form | {"set:mask": "x=1mm..2mm"}).status_code == 303
    assert history(bench.context)[-1].details["reason"] == "Dust"
    bench.sync()
    assert bench.show("B-17").measurements[0].result.method["mask"] == [[1000, 2000, None, None]]
    # An emptied field takes the edit back, and so shows what sample.toml says.
    findings = client.get("/workbench/result", params=FILE | {"set:mask": ""}).json()["findings"]
    assert "2 masked regions" in findings[0]["text"]


def test_old_views_make_room(client, monkeypatch):
    monkeypatch.setattr(previews, "MOST_VIEWS", 2)
    keys = [client.get("/workbench/view", params=FILE | {"set:cutoff": f"{n} um"}).json()["key"] for n in (80, 90, 99)]
    spans = {"layer": "filtered", "x0": 0, "x1": 10, "y0": 0, "y1": 10}
    assert [client.get("/workbench/heights", params={"view": key, **spans}).status_code for key in keys] == [
        410,
        200,
        200,
    ]
    folder = client.app.state.site.previews.kept(keys[-1])[0].parent
    assert not (folder / keys[0]).exists()
    client.app.state.site.previews.close()
    assert not folder.exists()


def test_a_slow_preview_holds_up_no_page_and_no_zoom(client, monkeypatch):
    view = client.get("/workbench/view", params=FILE).json()["key"]
    kept = client.app.state.site.previews
    started, go_on = threading.Event(), threading.Event()
    run = kept._run
    monkeypatch.setattr(kept, "_places", threading.BoundedSemaphore(1))
    monkeypatch.setattr(kept, "_run", lambda job: (started.set(), go_on.wait(60), run(job))[-1])
    slow = threading.Thread(
        target=client.get, args=["/workbench/result"], kwargs={"params": FILE | {"set:level": "tls"}}
    )
    slow.start()
    try:
        assert started.wait(60)
        busy = client.get("/workbench/result", params=FILE | {"set:level": "plane"}, headers=JSON)
        assert (busy.status_code, busy.headers["Retry-After"]) == (503, "2")
        spans = {"view": view, "layer": "measured", "x0": 0, "x1": 10, "y0": 0, "y1": 10}
        assert client.get("/workbench/heights", params=spans).status_code == 200
        assert client.get("/file", params=FILE).status_code == 200
    finally:
        go_on.set()
        slow.join()


def test_a_profile_has_curves_and_a_stored_plot_can_be_zoomed(client, bench):
    bench.save("B-17/surface_final.sur", sine())
    bench.sync()
    view = client.get("/workbench/view", params={"sample": "B-17", "path": "B-17/surface_final.sur"}).json()
    curve = client.get("/workbench/curve", params={"view": view["key"], "layer": "roughness", "x0": 2000, "x1": 2050})
    x, y = (np.array(curve.json()[axis]) for axis in "xy")
    np.testing.assert_allclose(y, np.sin(2 * np.pi * (x + 0.25) / 50), atol=0.005)
    key = bench.show("B-17").measurements[-1].result_key
    page = client.get("/chart", params={"result": key, "plot": "spectrum"})
    assert "Power spectrum" in page.text
    assert "script-src 'self';" in page.headers["Content-Security-Policy"]

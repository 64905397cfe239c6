"""The workbench in real Chromium, on simulated scans."""

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from importers.measurements import Surface
from labsys.simulate.surfaces import ground_surface
from tests.labs import friction_log, groove
from tests.labsys.web.test_browser import analyse, browser, page  # noqa: F401 - fixtures

pytestmark = pytest.mark.trial

# ruff: noqa: F811

Y, X = np.ogrid[0:1600:8.0, 0:2400:4.0]
ROUGH = ground_surface(sa=0.3, rsm1=50, aspect=0.1, nx=600, ny=200, dx=4, dy=8, seed=1)
SPECK = 20 * np.exp(-((X - 1500) ** 2 + (Y - 600) ** 2) / 20**2)
CRATER = -6 * np.clip(1 - ((X - 1200) ** 2 + (Y - 800) ** 2) / 300**2, 0, None)
ON_SCREEN = """(plot, points) => {
  const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const [[left, right], [low, high]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  return points.map(([x, y]) => [
    area.left + area.width * (x - left) / (right - left),
    area.bottom - area.height * (y === null ? 0.5 : (y - low) / (high - low)),
  ]);
}"""


def open_file(page, path):
    page.goto(f"/file?sample=B-17&path=B-17/{path}")
    expect(page.locator("#state")).to_contain_text("As saved")


def drag(page, tool, *points, on="#main-chart"):
    """Through points in the plot's own units."""
    if tool:
        page.get_by_role("group", name="Tool", exact=True).get_by_role("button", name=tool).click()
    page.locator(on).scroll_into_view_if_needed()
    first, *others = page.locator(on).evaluate(ON_SCREEN, points)
    page.mouse.move(*first)
    page.mouse.down()
    for point in others:
        page.mouse.move(*point, steps=2)
    page.mouse.up()


def previewed(page, name):
    expect(page.locator("#state")).to_contain_text("A preview")
    row = page.locator(".parameters tr").filter(has=page.get_by_text(name, exact=True))
    return float(row.locator("td").first.inner_text().replace("\u202f", "").replace("\u00a0", ""))


def save(page, bench, reason):
    form = page.locator("#workbench form")
    settings = {
        field.get_attribute("name").removeprefix("set:"): field.input_value()
        for field in form.locator(".changed").all()
    }
    form.get_by_label("Reason").fill(reason)
    form.get_by_label("Your name").fill("Operator")
    form.get_by_role("button", name="Save these settings").click()
    analyse(page, bench)
    return [part for key, text in settings.items() for part in (f"--{key.replace('_', '-')}", text)]


def stored(bench, path):
    return next(each.result for each in bench.show("B-17").measurements if each.path.endswith(path))


def test_masking_filtering_profiling_and_outlining(page, bench, cli):
    surface = bench.save("B-17/surface_initial.sur", Surface(z=ROUGH + SPECK, dx=4, dy=8))
    scar = bench.save(
        "B-17/track_100m_90deg.sur",
        Surface(z=CRATER + np.random.default_rng(1).normal(0, 0.03, ROUGH.shape), dx=4, dy=8),
    )
    bench.sync()
    open_file(page, "surface_initial.sur")

    drag(page, "Zoom", (1.3, 0.45), (1.7, 0.75))
    expect(page.locator("#detail")).to_have_text("Every measured point in view is shown.")
    page.get_by_label("As measured").check()
    drag(page, "Profile", (1.35, 0.6), (1.65, 0.6))
    expect(page.locator("#section .sketch")).to_be_visible()
    drag(page, None, (0.02, None), (0.15, None), on="#section .chart")
    distance, height = (float(part.split()[0]) for part in page.inner_text("#cursors").split("B − A:")[1].split(","))
    assert (distance, height) == (pytest.approx(0.13, abs=0.005), pytest.approx(20, abs=1.5))

    drag(page, "Mask", (1.44, 0.54), (1.56, 0.66))
    page.get_by_label("Cut-off").fill("0,25 mm")
    page.get_by_label("Cut-off").press("Enter")
    expect(page.locator("#state")).to_contain_text("Cut-off: 0.25 mm")
    peak = previewed(page, "Sp")
    assert peak < 2 < 15 < stored(bench, "initial.sur").value("Sp")
    page.get_by_role("button", name="3D").click()
    expect(page.locator("#relief canvas").first).to_be_visible()
    options = save(page, bench, "A speck of <b>dust</b>")
    result = stored(bench, "initial.sur")
    assert result.value("Sp") == pytest.approx(peak, rel=0.01)
    by_command = cli("analyse", surface, *options, "--json").json["quantities"]
    assert by_command == {name: result.to_json()["quantities"][name] for name in by_command}

    open_file(page, "track_100m_90deg.sur")
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    drag(page, "Outline", *zip((1.2 + 0.45 * np.cos(turn)).tolist(), (0.8 + 0.45 * np.sin(turn)).tolist(), strict=True))
    expect(page.locator("#state")).to_contain_text("A preview")
    bench.typeset = True
    options = save(page, bench, "The rim is unclear")
    result = stored(bench, "90deg.sur")
    assert result.value("scanned_volume") == pytest.approx(np.pi * 300**2 * 3e-9, rel=0.02)
    assert options[0] == "--scar-outline"
    assert cli("analyse", scar, *options, "--json").json["quantities"] == result.to_json()["quantities"]

    assert cli("verify", "--recompute", "--lab", bench.lab).status == 0
    report = cli("report", "B-17", "--lab", bench.lab, "--json")
    assert report.status == 0
    text = " ".join(" ".join(each.extract_text() for each in PdfReader(report.json["pdf"]).pages).split())
    for words in ("mask: x=1.4", "250 µm", "outline", "Operator", "A speck of <b>dust</b>", "The rim is unclear"):
        assert words in text.replace("\u00a0", " ")


def test_setting_a_tracks_limits_on_its_cross_section(page, bench):
    bench.save("B-17/track_1000m.sur", groove(4))
    bench.sync()
    open_file(page, "track_1000m.sur")
    drag(page, "Limits", (2.2, None), (1.0, None), on="[data-name=cross_section] .chart")
    expect(page.locator("#state")).to_contain_text("A preview")
    drag(page, None, (2.0, None))
    expect(page.get_by_label("Track end").first).not_to_have_value("2.2mm")
    save(page, bench, "Wider")
    track = stored(bench, "1000m.sur")
    assert (track.value("track_start"), track.value("track_end")) == pytest.approx((1000, 2000), abs=15)
    assert track.value("track_area") == pytest.approx(2 / 3 * 4 * 600, rel=0.01)
    expect(page.get_by_role("row", name="track_start")).to_contain_text("edit by Operator")


def test_correcting_the_end_of_running_in(page, bench):
    bench.save("B-17/friction.txt", friction_log(1000))
    bench.sync()
    open_file(page, "friction.txt")
    drag(page, "End of running-in", (120, None))
    page.get_by_label("Or its time").press_sequentially("soon")  # Unlike `fill`, this presses keys.
    page.get_by_label("Or its time").press("Enter")
    expect(page.locator("#state")).to_contain_text("does not start with a number")
    expect(page.get_by_role("button", name="Save these settings")).to_be_disabled()
    page.get_by_role("button", name="Undo").click()
    save(page, bench, "Seen in the temperature")
    assert bench.show("B-17").value("running_in_distance") == pytest.approx(120, abs=1)

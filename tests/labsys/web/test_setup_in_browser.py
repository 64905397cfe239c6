"""A new user adopts an untidy share, registers a test and gets its report, with only a browser beside the service."""

import io
import math
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from labsys.pipeline import service
from tests.labsys.layout.shares import ball_track, save_untidy
from tests.labsys.web.test_browser import browser, page  # noqa: F401


@pytest.fixture
def serving(bench):
    save_untidy(bench)
    bench.configure("watch", 'rescan = "1 s"')
    stop = threading.Event()
    thread = threading.Thread(target=service.serve, args=(bench.context, stop))
    thread.start()
    yield
    stop.set()
    thread.join()


def reload_until(page, locator):  # noqa: F811
    for _ in range(150):
        if locator.count():
            return
        page.wait_for_timeout(2000)
        page.reload()
    expect(locator).to_be_visible()


@pytest.mark.trial
def test_from_an_untidy_share_to_a_report(page, bench, serving):  # noqa: F811
    page.goto("/inbox")
    suggestion = page.get_by_role("link", name="Adopt the share as it stands")
    reload_until(page, suggestion)
    suggestion.click()
    expect(page.locator("#summary")).to_contain_text("make 7 samples")

    page.get_by_label("What 1000m is").select_option(label="Sample")
    expect(page.locator("#summary")).to_contain_text("make 11 samples")
    page.get_by_label("What 1000m is").select_option(label="Known word")
    page.get_by_label("What bushes is").select_option(label="Customer")
    expect(page.locator("#effect")).to_contain_text("{year}/{customer}/{sample} {details}")
    expect(page.locator("#summary")).to_contain_text("make 7 samples")
    page.get_by_label("Your name").fill("Operator")
    page.get_by_role("button", name="Apply this layout").click()
    expect(page.get_by_role("alert")).to_contain_text("applied")

    page.get_by_role("link", name="New test").click()
    page.get_by_label("Sample name").fill("B19")
    for key, value in (("test.load", "10 N"), ("test.track_radius", "15 mm"), ("counterbody.diameter", "6 mm")):
        page.locator(f"[name='set:{key}']").fill(value)
    page.get_by_role("button", name="Register the test").click()
    page.wait_for_url("**/samples/B19*")
    bench.save("2026/bushes/b19_1000m_pos1.pro", ball_track(2e-5 * 10 * 1000 / (2 * math.pi * 15) * 1e6))

    reload_until(page, page.locator(".headlines", has_text="Specific wear rate"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Draft report, PDF").click()
    text = PdfReader(io.BytesIO(Path(download.value.path()).read_bytes())).pages[0].extract_text()
    assert all(words in text for words in ("B19", "Specific wear rate"))
    assert bench.show("B19").value("specific_wear_rate") == pytest.approx(2e-5, rel=0.06)
    page.goto("/")
    reload_until(page, page.get_by_role("link", name="Probe 3", exact=True))

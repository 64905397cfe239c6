"""The pages in real Chromium, over a real socket."""

import io
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from labsys.operations.accounts import Role, add_account
from labsys.operations.reporting.issued import issued_reports
from labsys.web.server import web_pages
from tests.conftest import unavailable
from tests.labs import sine
from tests.labsys.web.shortcuts import PASSWORD

CUSTOMER = '=1+1 <b>Works</b> #read("x") *a*'
PATIENCE = 60_000


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        unavailable("Chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, bench):
    bench.typeset = False
    problems = []
    with web_pages(bench.context, port=0) as address, browser.new_context(base_url=address) as window:
        window.set_default_timeout(PATIENCE)
        page = window.new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        page.on("request", lambda request: request.url.startswith(address) or problems.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
    assert problems == []


def analyse(page, bench):
    """Stand in for the daemon, and see the page notice by itself."""
    expect(page.get_by_role("status")).to_contain_text("being analysed")
    bench.sync()
    expect(page.get_by_role("status")).to_have_count(0)
    page.wait_for_load_state()


def test_search_fix_issue_and_download(page, bench):
    bench.save("B-17/scan 42.sur", sine())
    bench.save("B-17/sample.toml", f"customer = '{CUSTOMER}'")
    bench.save("B-18/surface.sur", sine(3))
    bench.sync()
    add_account(bench.context, "Approver", Role.APPROVER, PASSWORD, "test")

    page.goto("/inbox?optional=1")
    page.get_by_label("Name").fill("approver")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.get_by_label("Role").select_option(label="Surface after running-in")
    page.get_by_placeholder("as in 1500 m").fill("1500")
    page.get_by_role("button", name="Assign").click()
    expect(page.get_by_role("alert")).to_contain_text("needs a unit")
    page.get_by_placeholder("as in 1500 m").fill("")
    page.get_by_role("button", name="Assign").click()
    analyse(page, bench)
    expect(page.get_by_role("article")).to_have_count(0)

    page.get_by_role("link", name="Samples").click()
    page.get_by_label("Filter on").fill("runin.Ra")
    page.get_by_label("Comparison").select_option("<")
    page.get_by_label("Value", exact=True).fill("1000 nm")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("tbody th")).to_have_text(["B-17"])
    page.get_by_role("link", name="B-17").click()
    expect(page.locator(".facts")).to_contain_text(CUSTOMER)
    expect(page.get_by_role("row", name="scan 42.sur").first).to_contain_text("edit by Approver")
    assert page.locator(".figures img").first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0

    page.get_by_role("button", name="Issue report").click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile("Issued .* names no laboratory"))
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF", exact=True).click()
    (report,) = issued_reports(bench.context, "B-17")
    content = Path(download.value.path()).read_bytes()
    assert (report.by, content) == ("Approver", report.pdf.read_bytes())
    assert CUSTOMER in " ".join(PdfReader(io.BytesIO(content)).pages[0].extract_text().split())
    page.get_by_role("link", name="View", exact=True).click()
    expect(page.locator("body")).to_contain_text(CUSTOMER)

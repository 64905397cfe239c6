"""Following the tutorial as its reader does: its commands as they are written, and its steps in Chromium."""

import re
import shlex
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks.harness import LABSYS, ROOT
from benchmarks.pictures.album import Album

TUTORIAL = ROOT / "docs" / "guide" / "tutorial.md"
_PATIENCE = 600
_NAME = "Operator"


def chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def follow(folder: Path, album: Album) -> None:
    """Work through the tutorial in an empty folder."""
    blocks = TUTORIAL.read_text(encoding="utf-8").split("```")[1::2]
    for line in re.findall(r"^labsys (.+)", "".join(blocks), re.MULTILINE):
        command = [*LABSYS, *shlex.split(line, comments=True)]
        if line.startswith("serve"):
            with _serving(command, folder) as address, _window(address) as page:
                for step in (_adopt, _give_conditions, _answer_inbox, _look_at_scans, _read_results, _issue):
                    step(page, album)
        else:
            subprocess.run(command, cwd=folder, check=True, timeout=_PATIENCE)
    album.add_pages("report", folder / "tutorial" / "B1.pdf", 2)
    album.add_pages("job-report", folder / "tutorial" / "job.pdf", 1)


def _adopt(page: Page, album: Album) -> None:
    _go(page, "Set-up")
    page.get_by_text("files make 3 samples").wait_for()
    album.add_part("set-up", page.locator("h1"), page.locator("table.groups"))
    _send(page.locator("main"), "Apply this layout")
    _wait_for_samples(page)


def _give_conditions(page: Page, album: Album) -> None:
    _go(page, "Samples")
    page.get_by_role("button", name="Edit", exact=True).click()
    for label, value in table_rows("Field").items():
        field = page.get_by_label(label, exact=True).first
        field.select_option(value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(value)
    _send(page.locator("main"), "Save for the ticked samples")
    _wait_for_samples(page)


def _answer_inbox(page: Page, album: Album) -> None:
    _go(page, "Inbox")
    card = page.get_by_role("article")
    card.get_by_label("Sliding distance").fill("3000 m")
    album.add_part("inbox", card)
    _send(card, "Save")
    _wait_for_samples(page)
    _go(page, "Inbox")
    page.get_by_text("Nothing needs a person.").wait_for()


def _look_at_scans(page: Page, album: Album) -> None:
    for picture, file, end in (("track", "B1_6000m_pos1.pro", ".after .chart"), ("running-in", "B1.txt", ".stage")):
        _open_sample(page)
        page.locator("#files + div").get_by_role("link", name=file).click()
        page.get_by_text("As saved.").wait_for()
        page.locator(f"{end} .scatterlayer .trace").first.wait_for(state="attached")
        album.add_part(picture, page.locator("#workbench form"), page.locator(end).first)


def _read_results(page: Page, album: Album) -> None:
    _open_sample(page)
    curve = page.locator("figure").filter(has=page.get_by_role("heading", name=re.compile("^Wear"))).first
    curve.wait_for()
    album.add_part("sample", page.locator(".heading").first, page.locator(".headlines"))
    curve.get_by_role("link", name="Zoom").click()
    page.locator(".chart .scatterlayer .trace").first.wait_for(state="attached")
    album.add_part("wear-curve", page.locator("h1"), page.locator(".chart"))
    _go(page, "Samples")
    page.get_by_role("button", name="Compare", exact=True).click()
    page.wait_for_load_state("networkidle")
    album.add_part("web", page.locator("body > header"), page.locator(".screenful"))


def _issue(page: Page, album: Album) -> None:
    _go(page, "Reports")
    page.get_by_role("link", name="Letterhead, equipment and report choices").click()
    letterhead = page.locator("#letterhead + form")
    letterhead.get_by_label("Laboratory").fill("Practice laboratory")
    letterhead.get_by_role("textbox", name="Address", exact=True).fill("1 Example Street")
    _send(letterhead, "Save the letterhead")
    _wait_for_samples(page)
    _open_sample(page)
    page.get_by_role("link", name="Issue the report").click()
    _send(page.locator("form[action='/issue']"), "Issue report")
    _go(page, "Reports")
    page.get_by_role("link", name=table_rows("Field")["Job"]).click()
    _send(page.locator("form[action='/issue-job']"), "Issue report")


def table_rows(heading: str) -> dict[str, str]:
    """The first two columns of the tutorial's table that starts with that heading."""
    table = TUTORIAL.read_text(encoding="utf-8").partition(f"\n| {heading} |")[2].partition("\n\n")[0]
    rows = ([cell.strip(" `*") for cell in line.split("|")] for line in table.splitlines()[2:])
    return {cells[1]: cells[2] for cells in rows}


def _go(page: Page, tab: str) -> None:
    with page.expect_navigation():
        page.get_by_role("navigation").get_by_role("link", name=tab).click()


def _open_sample(page: Page) -> None:
    _go(page, "Samples")
    page.get_by_role("link", name="B1", exact=True).click()


def _send(form: Locator, button: str) -> None:
    form.get_by_label("Your name").first.fill(_NAME)
    with form.page.expect_navigation():
        form.get_by_role("button", name=button, exact=True).click()


def _wait_for_samples(page: Page) -> None:
    """Until the service has analysed the three samples, and has had nothing to do for a few seconds."""
    deadline, calm = time.monotonic() + _PATIENCE, 0
    while calm < 4:
        status = page.request.get("/api/status").json()
        names = sorted(row["sample"] for row in page.request.get("/api/samples").json())
        busy = status["jobs"]["pending"] or status["jobs"]["running"] or status["files"]["waiting"]
        done = names == ["B1", "B2", "B3"] and not busy
        calm = calm + 1 if done and all(page.request.get(f"/api/samples/{n}").json()["current"] for n in names) else 0
        if time.monotonic() > deadline:
            raise TimeoutError(f"The service has the samples {names}, and says {status}")
        time.sleep(2)
    page.reload()


@contextmanager
def _serving(command: list[str], folder: Path) -> Iterator[str]:
    """The address of the pages, while the command runs."""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as service:
        try:
            yield next(line.split()[-1] for line in service.stdout or () if line.startswith("Pages at"))
        finally:
            service.terminate()


@contextmanager
def _window(address: str) -> Iterator[Page]:
    with ExitStack() as stack:
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=chromium())
        window = stack.enter_context(browser.new_context(base_url=address, viewport={"width": 1100, "height": 620}))
        window.set_default_timeout(1000 * _PATIENCE / 4)
        page = window.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto("/")
        yield page

"""What a file's page costs as scans grow: `python -m benchmarks.workbench`.

Simulated ground surfaces are opened in Chromium with an empty cache, and zoomed into at several places and depths.
"""

import shutil
import statistics
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Request, sync_playwright

import labsys
from benchmarks.labs import new_lab
from benchmarks.texture import write_scan
from labsys.web.server import web_pages

EDGES = (1000, 4000)
ZOOMS = [(start, share) for share in (1 / 2, 1 / 4, 1 / 16) for start in (0.03, 0.14, 0.25, 0.36, 0.47)]
"""Where each zoomed square begins and how wide it is, as shares of the edge."""
_PATIENCE_MS = 600_000

# From the change of the axes until the finer points are on the screen.
_ZOOM = """async ([first, last]) => {
  const plot = document.getElementById("main-chart");
  const [started, before] = [performance.now(), plot.data[0].z];
  await Plotly.relayout(plot, { "xaxis.range": [first, last], "yaxis.range": [first, last] });
  while (plot.data[0].z === before) await new Promise((resolve) => setTimeout(resolve));
  await new Promise(requestAnimationFrame);
  const request = performance.getEntriesByType("resource").findLast((entry) => entry.name.includes("/heights"));
  return [performance.now() - started, request.duration];
}"""


@dataclass(frozen=True)
class Visit:
    data_bytes: int
    library_bytes: int
    first_seconds: float
    zoom_ms: float
    request_ms: float


def visit(browser: Browser, address: str, edge: int) -> Visit:
    with browser.new_context(base_url=address) as window:
        window.set_default_timeout(_PATIENCE_MS)
        page, requests = window.new_page(), list[Request]()
        page.on("requestfinished", lambda request: requests.append(request))
        started = time.perf_counter()
        page.goto(f"/file?sample=S-{edge}&path=S-{edge}/surface_initial.sur")
        page.get_by_text("As saved.").wait_for()
        seconds = time.perf_counter() - started
        sizes = {each.url: each.sizes()["responseBodySize"] for each in requests if each.url.startswith(address)}
        library = sum(size for url, size in sizes.items() if "/plotly.js" in url)
        spans = [(start * edge / 1000, (start + share) * edge / 1000) for start, share in ZOOMS]
        whole, request = zip(*(page.evaluate(_ZOOM, list(span)) for span in spans), strict=True)
    return Visit(sum(sizes.values()) - library, library, seconds, statistics.median(whole), statistics.median(request))


def measure(folder: Path) -> list[Visit]:
    for edge in EDGES:
        (sample := folder / "share" / f"S-{edge}").mkdir(parents=True)
        write_scan(folder, edge).rename(sample / "surface_initial.sur")
    with new_lab(folder / "lab", folder / "share") as context:
        with labsys.Lab(folder / "lab") as lab:
            lab.sync()
        program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
        with web_pages(context, port=0) as address, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program)
            return [visit(browser, address, edge) for edge in EDGES]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = visits = measure(Path(folder))
    print("| Million points | Data, MB | Plotly, MB | First drawing, s | A zoom, ms | Its request, ms |")
    print("|---|---|---|---|---|---|")
    for edge, each in zip(EDGES, visits, strict=True):
        sizes = f"{each.data_bytes / 1e6:.2f} | {each.library_bytes / 1e6:.2f}"
        print(
            f"| {edge**2 / 1e6:.0f} | {sizes} | {each.first_seconds:.1f} | {each.zoom_ms:.0f} | {each.request_ms:.0f} |"
        )
    targets = {
        "the large scan is first drawn from under 3 MB": large.data_bytes + large.library_bytes < 3e6,
        "a zoom takes at most twice as long as on the small one": large.zoom_ms <= 2 * small.zoom_ms,
    }
    print("", *(f"{'Met' if met else 'NOT MET'}: {target}" for target, met in targets.items()), sep="\n")
    sys.exit(0 if all(targets.values()) else 1)


if __name__ == "__main__":
    main()

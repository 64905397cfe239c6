"""Searches and pages in a simulated lab of 100,000 samples against one of 1,000, on SQLite."""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import httpx

from benchmarks.history_lab import analyse_originals, grow, name_of
from labsys.operations.search.queries import Query, run_query
from labsys.web.pages.search import PAGE_SIZE
from labsys.web.rendering import link, sample_link
from labsys.web.server import web_pages
from labsys.workspace.context import LabContext

_SMALL, _LARGE = 1000, 100_000
_REPEATS = 15
_MOST_SLOWER = 3.0
_THREE_CONDITIONS = ("material = CW307G", "Ra < 1 um", "measured >= 2021-01-01")
_HARD = "Worst case"
_WEAR_TEST, _SCAN = 600, 601

Case = Callable[[], str]
"""Does the work, and says how large its answer was."""


def _queries(size: int) -> dict[str, Query]:
    return {
        "one common condition": Query(["Ra < 1 um"]),
        "material, roughness and date, newest first": Query(_THREE_CONDITIONS, sort="-received"),
        "two ranges, sorted by a third value": Query(["Sa = 0.5..2 um", "load = 3..8 N"], sort="-life"),
        "a series": Query([f"series = Series {size // 16}"]),
        "no match": Query(["Sa > 1 mm", "material = PEEK"]),
        "a missing value": Query(["life is missing", "Ra > 1 um"]),
        "part of a text": Query(["customer ~ works01"]),
        "free text, common words": Query(text="simulated peek"),
        "free text, one sample's name": Query(text=name_of(size - 1)),
    }


def _hard_queries() -> dict[str, Query]:
    """Each condition is common, but matches are rare or come late, so whole indexes must be swept."""
    return {
        "three conditions that seldom meet": Query(["material = PEEK", "Ra < 0.45 um", "measured = 2020"]),
        "recent samples, oldest first": Query(_THREE_CONDITIONS, sort="received"),
        "two that never meet": Query(["Sa < 1 um", "Ra > 0.5 um"]),
        "old samples, newest first": Query(["last_measured < 2018"], sort="-received"),
        "a value that none lacks": Query(["material is missing"]),
    }


def _pages() -> dict[str, str]:
    return {
        "search page": "/",
        "search page, filtered": link("/", where=_THREE_CONDITIONS),
        "a wear test's page": sample_link(name_of(_WEAR_TEST)),
        "a single scan's page": sample_link(name_of(_SCAN)),
        "inbox": "/inbox",
        "inbox count, which every page loads": "/inbox/count",
        "health": "/health",
    }


def _query(context: LabContext, query: Query) -> str:
    return f"{len(run_query(context, replace(query, limit=PAGE_SIZE), brief=True).rows)} rows"


def _get(client: httpx.Client, address: str) -> str:
    answer = client.get(address)
    # No daemon runs here, and the health route says so.
    if answer.status_code != (503 if address == "/health" else 200):
        raise SystemExit(f"{address} failed:\n{answer.text}")
    return f"{len(answer.content) / 1000:.0f} kB"


def _cases(stack: ExitStack, original: Path, size: int) -> dict[str, Case]:
    context = stack.enter_context(LabContext.open(shutil.copytree(original, original.with_name(f"lab-{size}"))))
    values = grow(context, size, [_WEAR_TEST, _SCAN])
    megabytes = context.layout.catalogue.stat().st_size / 1e6
    print(f"{size:,} samples: {values:,} searchable values, catalogue of {megabytes:,.0f} MB.", flush=True)
    address = stack.enter_context(web_pages(context, port=0))
    client = stack.enter_context(httpx.Client(base_url=address, trust_env=False, timeout=60))
    return {
        **{f"Query: {name}": partial(_query, context, query) for name, query in _queries(size).items()},
        **{f"HTTP: {name}": partial(_get, client, address) for name, address in _pages().items()},
        **{f"{_HARD}: {name}": partial(_query, context, query) for name, query in _hard_queries().items()},
    }


def _milliseconds(case: Case) -> float:
    start = time.perf_counter()
    case()
    return 1000 * (time.perf_counter() - start)


def _compare(small: Mapping[str, Case], large: Mapping[str, Case]) -> float:
    """The two labs take turns, so that both meet the same noise. Returns the highest ratio, worst cases aside."""
    print("\n| Case | Answers | Small, ms | Large, ms | Ratio |\n|---|---|---|---|---|")
    worst = 0.0
    for name in small:
        answers = f"{small[name]()}, {large[name]()}"
        times = [(_milliseconds(small[name]), _milliseconds(large[name])) for _ in range(_REPEATS)]
        few, many = map(min, zip(*times, strict=True))
        worst = worst if name.startswith(_HARD) else max(worst, many / few)
        print(f"| {name} | {answers} | {few:.1f} | {many:.1f} | {many / few:.1f} |", flush=True)
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=_LARGE, help="the size of the larger lab")
    size = parser.parse_args().samples
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        original = analyse_originals(Path(folder))
        worst = _compare(_cases(stack, original, _SMALL), _cases(stack, original, size))
    print(f"\nThe fastest of {_REPEATS} runs, with warm caches. A query returns its first {PAGE_SIZE} samples.")
    print(
        f"Worst cases aside, the larger lab takes at most {worst:.1f} times as long; the target is {_MOST_SLOWER:.0f}."
    )
    if worst > _MOST_SLOWER:
        raise SystemExit(1)


if __name__ == "__main__":
    main()

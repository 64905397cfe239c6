"""A log's header against its rows."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from importers.counts import check_count
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.logs.blocks import Block
from importers.logs.header import header_entries
from importers.logs.layouts import Layout
from importers.logs.matching import is_marked
from importers.measurements import Floats, FrictionLog
from importers.text import cells
from importers.text.document import Document

_STEP_TITLE = re.compile(r"\W*step (?:no\. *)?\d", re.I)
_STATISTICS: dict[str, tuple[str, Callable[[Floats], Any]]] = {
    "mu_start": ("first value", lambda mu: mu[0]),
    "mu_min": ("minimum", np.min),
    "mu_max": ("maximum", np.max),
    "mu_mean": ("mean", np.mean),
    "mu_std": ("standard deviation", np.std),
}


def disagreements(log: FrictionLog) -> Iterator[Finding]:
    differences = [*_statistics(log), *_load(log), *_laps(log)]
    if differences:
        message = f"The log's header disagrees with its rows: {'; '.join(differences)}. The rows were used."
        yield Finding("header-mismatch", "warning", message)


def completeness(document: Document, blocks: list[Block], header: dict[str, str], layout: Layout) -> Iterator[Finding]:
    """A log that holds less than it declares is refused. One that merely lacks its last line may still be growing."""
    closed = re.search(layout.closing, "\n".join(document.footer), re.I)
    if layout.declared_rows:
        for block in blocks:
            lines = [line for line in block.above if layout.declared_rows.lower() in line.lower()]
            declared = cells.number(cells.look_up(header_entries(document, lines), layout.declared_rows))
            # The next step's heading shows that a table was written to its end.
            closed_table = block is not blocks[-1] or block.rows > (declared or 0)
            yield from check_count(int(declared), block.rows, closed_table, "rows in a step") if declared else ()
    if layout.declared_steps and not (layout.closing and closed):
        declared = cells.quantity(cells.look_up(header, layout.declared_steps))[0] or 0
        lines = [*(line for block in blocks for line in block.above), *document.footer]
        if (held := sum(bool(_STEP_TITLE.match(line)) for line in lines)) < declared:
            raise CorruptFile(f"the file is cut short: it declares {declared:.0f} steps but holds {held}")
    if not closed and is_marked(document, layout):
        message = "The log lacks its closing line: the test is still running, or it was broken off."
        yield Finding("log-unfinished", "warning", message)


def _statistics(log: FrictionLog) -> Iterator[str]:
    if log.mu is None or not log.reported:
        return
    whole = log.mu[~np.isnan(log.mu)]
    # The software may summarise magnitudes, or the first sequence alone.
    readings: list[Floats] = [whole, np.abs(whole)]
    if log.step is not None and (first := log.mu[(log.step == 0) & ~np.isnan(log.mu)]).size:
        readings += [first, np.abs(first)]
    for stated in log.reported:
        name, statistic = _STATISTICS[stated.meaning]
        found = [float(statistic(mu)) for mu in readings]
        if stated.value is not None and not np.isclose(found, stated.value, rtol=0.02, atol=5e-4).any():
            yield f"the {name} of the friction coefficient is stated as {stated.value:.3g} but is {found[0]:.3g}"


def _load(log: FrictionLog) -> Iterator[str]:
    if log.load is not None and log.nominal_load and log.step is None:
        found = float(np.nanmedian(log.load))
        if abs(found - log.nominal_load) > 0.1 * log.nominal_load:
            yield f"the load is stated as {log.nominal_load:.4g} N but is {found:.4g} N"


def _laps(log: FrictionLog) -> Iterator[str]:
    stated, unit = cells.quantity(cells.look_up(dict(log.header), "stop condit."))
    ended_so = cells.look_up(dict(log.header), "effective stop").lower().startswith(("lap", "cycle"))
    if stated and unit.lower().startswith(("lap", "cycle")) and "Laps" in log.channels and log.step is None:
        found = float(np.nanmax(log.channels["Laps"].values))
        if found > 1.05 * stated or (ended_so and found < 0.95 * stated):
            yield f"{stated:.0f} laps are stated but {found:.0f} are logged"

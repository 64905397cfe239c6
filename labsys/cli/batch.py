"""Analysing several files in one command, and writing their results as text, JSON, a table or plots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from importers.errors import LabsysError, ReadError
from importers.findings import Finding
from importers.measurements import Measurement, Reading
from labsys.cli.output import console, error_console, print_result
from labsys.undefined import Undefined
from storage.results import Cell, Result


@dataclass(frozen=True)
class Analysed:
    """A file's first measurement is the result, and any others are its parts."""

    path: Path
    result: Result
    refusal: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {"file": str(self.path), **self.result.to_json()}


def analyse_files(
    paths: Sequence[Path], read: Callable[[Path], Reading], analyse: Callable[[Measurement], Result]
) -> list[Analysed]:
    """A file that is refused stops none of the others."""
    outcomes = []
    for path in _with_progress(paths):
        try:
            outcomes.append(Analysed(path, _analyse_reading(read(path), analyse)))
        except (LabsysError, Undefined, OSError) as error:
            cause = error.cause if isinstance(error, ReadError) else getattr(error, "strerror", None) or error
            refusal = f"{path}: {cause}"
            outcomes.append(Analysed(path, Result(findings=(Finding("file-refused", "error", refusal),)), refusal))
    return outcomes


def _analyse_reading(reading: Reading, analyse: Callable[[Measurement], Result]) -> Result:
    first, *others = (analyse(measurement) for measurement in reading.without_versions())
    parts = {f"measurement {number}": result for number, result in enumerate(others, start=2)}
    findings = tuple(dict.fromkeys((*reading.findings, *first.findings)))
    return replace(first, findings=findings, parts={**first.parts, **parts})


def _with_progress(paths: Sequence[Path]) -> Iterator[Path]:
    if len(paths) == 1 or not error_console.is_terminal:
        yield from paths
    else:
        from rich.progress import track

        yield from track(paths, "Analysing", console=error_console, transient=True)


def print_outcomes(outcomes: Sequence[Analysed]) -> None:
    for outcome in outcomes:
        if not outcome.refusal:
            print_result(outcome.result, str(outcome.path))
            console.print(f"Settings: {_settings(outcome.result)}\n" if outcome.result.method else "", style="dim")


def _settings(result: Result) -> str:
    shown = {key: value for key, value in result.method.items() if value and isinstance(value, str | int | float)}
    listed = (f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}" for key, value in shown.items())
    return ", ".join(listed) + " (lengths in µm)"


def as_table(outcomes: Sequence[Analysed]) -> tuple[list[str], list[list[Cell]]]:
    """One row per measurement, and one column per quantity, end of an interval and setting."""
    records: list[dict[str, Cell]] = []
    notes = []
    for outcome in outcomes:
        for part, result in (("", outcome.result), *outcome.result.parts.items()):
            records.append({"File": str(outcome.path), **({"Part": part} if part else {}), **_cells(result)})
            notes.append(_notes(result))
    headings = sorted(dict.fromkeys(key for record in records for key in record), key=lambda key: key not in _FIRST)
    rows = [[*(record.get(key) for key in headings), note] for record, note in zip(records, notes, strict=True)]
    return [*headings, "Notes"], rows


_FIRST = ("File", "Part")
_SETTINGS = {"level": "Levelling", "cutoff": "Cut-off, µm", "s_filter": "S-filter, µm", "standard": "Rules"}


def _cells(result: Result) -> dict[str, Cell]:
    cells: dict[str, Cell] = {heading: result.method[key] for key, heading in _SETTINGS.items() if key in result.method}
    for name, quantity in result.quantities.items():
        unit = f", {quantity.unit}" if quantity.unit else ""
        cells[name + unit] = quantity.value
        if quantity.low is not None or quantity.high is not None:
            cells |= {f"{name} low{unit}": quantity.low, f"{name} high{unit}": quantity.high}
    return cells


def _notes(result: Result) -> str:
    doubts = [finding.message for finding in result.findings if finding.severity != "info"]
    reasons = [f"No {name}: {quantity.reason}." for name, quantity in result.quantities.items() if quantity.reason]
    return " ".join(doubts + reasons)


def save_all_plots(outcomes: Sequence[Analysed], path: Path) -> list[Path]:
    """With several files, each sheet is named after its file: OUT-scan.png."""
    from reports.figures import save_plots

    written: list[Path] = []
    for outcome in outcomes:
        results = (outcome.result, *outcome.result.parts.values())
        plots = [plot for result in results for plot in result.plots.values()]
        if plots:
            target = path if len(outcomes) == 1 else path.with_stem(f"{path.stem}-{outcome.path.stem}")
            if str(target).casefold() in (str(earlier).casefold() for earlier in written):
                target = target.with_stem(f"{target.stem}-{len(written) + 1}")
            save_plots(plots, target)
            written.append(target)
        elif not outcome.refusal:
            error_console.print(f"{outcome.path} has nothing to plot.", soft_wrap=True)
    return written

"""What is searchable in a sample, and under which names."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC
from statistics import fmean, mode

from storage.records import MeasurementRecord, SampleRecord, SheetValue
from storage.results import Cell, Result
from storage.search.words import natural
from storage.vocabulary.quantities import row_of
from storage.vocabulary.quantities.row import mean_direction
from storage.vocabulary.roles import Role

NAME_ORDER = "_order"
"""The hidden field by which samples are sorted by name."""
SHEET_DATES = ("received", "tested")

_SHORT_SECTIONS = ("specimen", "test", "model")
_SHORT_KEYS = {
    "test.distance": None,  # it leaves out running-in, which a log's `distance` includes
    "test.friction": None,  # the short names would seem to cover measured values too
    "test.running_in": None,
    "counterbody.material": "counterbody",
    "counterbody.shape": "shape",
    "counterbody.diameter": "diameter",
    "service.allowable_wear": "allowable_wear",
    "service.required_life": "required_life",
}
_STAGES_BY_PREFERENCE = ("runin", None, "initial", "final")


@dataclass(frozen=True)
class Entry:
    name: str
    kind: str
    values: tuple[float | str, ...]
    unit: str = ""


def entries_of(record: SampleRecord) -> list[Entry]:
    """Where several sources offer one name, the first of them here has it."""
    sheet = list(_sheet(record.sheet))
    own = [each for each in record.measurements if each.kind != "results"]
    # What the sample's recipe declined to state must not come back from a single measurement.
    undefined = {name for name, quantity in record.result.quantities.items() if quantity.value is None}
    offered = (
        *_identity(record),
        *_numbers(record.result),
        *sheet,
        *_renamed(sheet, short_name),
        *(entry for entry in _measured(own) if entry.name not in undefined),
        *_reported(record.measurements),
        *_dates(record),
    )
    chosen: dict[str, Entry] = {}
    for entry in offered:
        if entry.values:
            chosen.setdefault(entry.name, entry)
    return list(chosen.values())


def short_name(key: str) -> str | None:
    """`load` for `test.load`."""
    section, _, name = key.partition(".")
    return _SHORT_KEYS.get(key, name if section in _SHORT_SECTIONS else None)


def _renamed(entries: Iterable[Entry], rename: Callable[[str], str | None]) -> Iterator[Entry]:
    return (replace(entry, name=name) for entry in entries if (name := rename(entry.name)))


def _list(name: str, members: Iterable[str | None]) -> Entry:
    return Entry(name, "list", tuple(dict.fromkeys(member for member in members if member)))


def _identity(record: SampleRecord) -> Iterator[Entry]:
    results = (record.result, *(each.result for each in record.measurements))
    paths = (*(each.path for each in record.measurements), *(each.path for each in record.unused))
    yield Entry("sample", "text", (record.sample,))
    yield Entry(NAME_ORDER, "text", (natural(record.sample),))
    if conformity := record.result.parts.get("conformity"):
        yield Entry("conformity", "text", (conformity.method["decision"],))
    yield _list("instrument", (each.instrument for each in record.measurements))
    yield _list("format", (each.format for each in record.measurements))
    yield _list("role", (each.role for each in record.measurements))
    yield _list("file", (path.rpartition("/")[2] for path in paths))
    yield _list("finding", (code for result in results for code in _finding_codes(result)))


def _finding_codes(result: Result) -> Iterator[str]:
    yield from (finding.code for finding in result.findings)
    for member in (*result.parts.values(), *result.models.values()):
        yield from _finding_codes(member)


def _dates(record: SampleRecord) -> Iterator[Entry]:
    times = sorted(each.measured_at.isoformat(timespec="seconds") for each in record.measurements if each.measured_at)
    if not times and (tested := record.sheet_value("tested")):
        times = [str(tested)]
    yield Entry("measured", "date", tuple(times[:1]))
    yield Entry("last_measured", "date", tuple(times[-1:]))
    if record.received_at:
        yield Entry("received", "date", (f"{record.received_at.astimezone(UTC):%Y-%m-%dT%H:%M:%S}",))


def _numbers(result: Result, prefix: str = "") -> Iterator[Entry]:
    for name, quantity in result.quantities.items():
        if quantity.value is not None:
            yield Entry(prefix + name, "number", (quantity.value,), quantity.unit)
    for name, member in (*result.models.items(), *result.parts.items()):
        if name != "texture":  # its values are there already, under their plain names and their stage's
            yield from _numbers(member, f"{prefix}{name}.")


def _sheet(values: Sequence[SheetValue]) -> Iterator[Entry]:
    per_file = defaultdict(list)
    for each in values:
        if each.key.startswith("files."):
            # One name for all files: a name for each would make the list of names grow with the lab.
            per_file["files." + each.key.rpartition(".")[2]].append(_as_text(each))
        elif isinstance(each.value, bool):
            yield Entry(each.key, "flag", (float(each.value),))
        elif isinstance(each.value, str) or each.key.startswith(("limits.", "ranges.")):
            yield Entry(each.key, "date" if each.key in SHEET_DATES else "text", (_as_text(each),))
        else:
            yield Entry(each.key, "number", (each.value,), each.unit)
    yield from (_list(name, members) for name, members in per_file.items())


def _as_text(typed: SheetValue) -> str:
    return f"{typed.value:g} {typed.unit}".strip() if isinstance(typed.value, float) else str(typed.value)


def _measured(measurements: Sequence[MeasurementRecord]) -> Iterator[Entry]:
    for stage in _STAGES_BY_PREFERENCE:
        scans = (each for each in measurements if each.role == Role.TEXTURE and each.stage == stage)
        texture = _typical(entry for each in scans for entry in _numbers(each.result))
        yield from texture
        yield from _prefixed(stage, texture) if stage else ()
    counterbody = (each for each in measurements if each.role == Role.COUNTERBODY)
    yield from _prefixed("counterbody", _typical(entry for each in counterbody for entry in _numbers(each.result)))
    logs = (each for each in measurements if each.role == Role.FRICTION)
    for group in (_last_tracks(measurements), logs):
        yield from _typical(entry for each in group for entry in _numbers(each.result))


def _last_tracks(measurements: Sequence[MeasurementRecord]) -> list[MeasurementRecord]:
    tracks = [each for each in measurements if each.role == Role.TRACK]
    last = max((each.distance for each in tracks if each.distance is not None), default=None)
    return [each for each in tracks if each.distance == last]


def _reported(measurements: Sequence[MeasurementRecord]) -> Iterator[Entry]:
    stating = [each for each in measurements if any(_instruments_own(each))]
    specimen = [each for each in stating if each.role not in (Role.COUNTERBODY, Role.TRACK)]
    stage = next((stage for stage in _STAGES_BY_PREFERENCE if any(each.stage == stage for each in specimen)), None)
    in_force = (*(each for each in specimen if each.stage == stage), *_last_tracks(stating))
    known = _typical(entry for each in in_force for entry in _instruments_own(each))
    yield from known
    yield from _prefixed("reported", known)
    unrecognised = (entry for each in measurements for entry in _unrecognised(each.result))
    yield from _prefixed("reported", _typical(unrecognised))


def _instruments_own(measurement: MeasurementRecord) -> Iterator[Entry]:
    """All of a table of results, or what the instrument stated beside a scan."""
    if measurement.kind == "results":
        yield from _numbers(measurement.result)
    elif beside := measurement.result.tables.get("instrument"):
        yield from _unambiguous((str(row["parameter"]), row["instrument"], row["unit"]) for row in beside.rows)


def _unrecognised(result: Result) -> Iterator[Entry]:
    """Reported values for which labsys has no name."""
    rows = result.tables["reported"].rows if "reported" in result.tables else ()
    named = ((re.sub(r"\W+", "_", str(row["name"])).strip("_")[:60], row) for row in rows if not row["meaning"])
    return _unambiguous((name, row["value"], row["unit"]) for name, row in named if name)


def _unambiguous(stated: Iterable[tuple[str, Cell, Cell]]) -> Iterator[Entry]:
    """From names, values and units. A name with several values stands for several conditions, and is left out."""
    by_name = defaultdict(set)
    for name, value, unit in stated:
        if isinstance(value, int | float):
            by_name[name].add(Entry(name, "number", (value,), str(unit or "")))
    return (entries.pop() for entries in by_name.values() if len(entries) == 1)


def _prefixed(prefix: str, entries: Iterable[Entry]) -> Iterator[Entry]:
    return _renamed(entries, lambda name: f"{prefix}.{name}")


def _typical(entries: Iterable[Entry]) -> list[Entry]:
    """The mean of repeats; for a count or a class, the commonest. Directions that disagree have no mean."""
    repeats = defaultdict(list)
    for entry in entries:
        repeats[entry.name, entry.unit].append(entry.values[0])
    averages = {key: _average(key[0], values) for key, values in repeats.items()}
    return [Entry(name, "number", (value,), unit) for (name, unit), value in averages.items() if value is not None]


def _average(name: str, values: Sequence[float | str]) -> float | str | None:
    averaging = row.averaging if (row := row_of(name.rpartition(".")[2])) else "mean"
    if averaging == "direction":
        return mean_direction([float(value) for value in values])
    if averaging == "commonest" or all(isinstance(value, int) for value in values):
        return mode(values)
    return fmean(map(float, values))

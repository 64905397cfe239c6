"""The instruments of one sample or of a job's, and what the intervals include."""

from collections.abc import Mapping, Sequence

from reports.document import Block, Kind, Paragraph, Size
from reports.grids import grid
from reports.rounding import is_number
from reports.sample.subject import Subject, Topic
from reports.text import capitalised, listed
from reports.writer import Writer
from storage.records import MeasurementRecord
from storage.results import Cell, Table
from storage.vocabulary.quantities import topic_of
from storage.vocabulary.roles import Role

_SCALES = {"height": "height scale", "lateral": "lateral scale", "friction_force": "friction force"}
_BUDGET_NOTE = "Expanded uncertainties, relative to the result; in brackets, each one's share of the variance."
_INTERVAL_SOURCES: dict[Topic, str] = {
    "texture": "for texture, the sampling of the surface",
    "friction": "for steady friction, its variation in time",
    "wear": "for wear, the scatter between positions on the track, or of the checkpoints about the wear line",
}


def is_repeatability(subjects: Sequence[Subject], name: str) -> bool:
    """Whether the quantity's interval leaves out an instrument's calibration. A life's is more than a scatter."""
    if topic_of(name) == "life":
        return False
    if all(share is None for each in subjects for share in each.result.method.get("calibration", {}).values()):
        return True
    results = (result for each in subjects for result in (each.result, *each.result.parts.values()))
    return any(name in result.method.get("repeatability", ()) for result in results)


def instruments(subjects: Sequence[Subject], writer: Writer, size: Size) -> list[Block]:
    """The registered ones with their calibrations, and the others by name."""
    tables = [table for each in subjects if (table := each.part("equipment").tables.get("instruments"))]
    rows = _merged([row for table in tables for row in table.rows])
    uses: dict[str, dict[str, None]] = {}
    for subject in subjects:
        own = subject.part("equipment").tables.get("instruments")
        registered = {purpose for row in (own.rows if own else ()) for purpose in str(row["used_for"]).split(", ")}
        for measurement in subject.record.measurements:
            if measurement.role.purpose not in registered:
                uses.setdefault(_instrument(subject, measurement), {})[measurement.role.purpose] = None
    text = " ".join(f"{capitalised(listed(list(used)))}: {name}." for name, used in uses.items())
    columns = tables[0].columns if rows else ()
    cells = [[str(row[column.key] or "") for column in columns] for row in rows]
    return [
        *grid([column.label for column in columns], cells, "Equipment"),
        *([Paragraph(text, "Other instruments." if rows else "Instruments.", size)] if text else []),
    ]


def _merged(rows: Sequence[Mapping[str, Cell]]) -> list[Mapping[str, Cell]]:
    """One row for an instrument under one calibration, with all that it was used for."""
    merged: dict[tuple[Cell, ...], Mapping[str, Cell]] = {}
    for row in rows:
        key = tuple(cell for name, cell in row.items() if name != "used_for")
        purposes = f"{merged.get(key, row)['used_for']}, {row['used_for']}".split(", ")
        merged[key] = {**row, "used_for": ", ".join(dict.fromkeys(purposes))}
    return list(merged.values())


def budgets(columns: Sequence[tuple[str, Table]], writer: Writer, title: str = "Uncertainty budget") -> list[Block]:
    """Several budgets in one table, each under its heading."""
    cells: dict[str, dict[int, str]] = {}
    for place, (_, table) in enumerate(columns):
        for row in table.rows:
            relative, share = row["relative"], row["share"]
            text = f"±{writer.numbers.number(relative, 2)}\u00a0%" if is_number(relative) else "left out"
            is_part = is_number(share) and row is not table.rows[-1]
            cells.setdefault(str(row["component"]), {})[place] = f"{text} ({share:.0f}\u00a0%)" if is_part else text
    totals = {str(table.rows[-1]["component"]) for _, table in columns}
    rows = [
        (component, *(cells[component].get(place, "") for place in range(len(columns))))
        for component in sorted(cells, key=totals.__contains__)
    ]
    headings: list[str | tuple[str, Kind]] = ["Component", *((name, "number") for name, _ in columns)]
    alike: dict[str, list[str]] = {}
    for name, table in columns:
        alike.setdefault(writer.numbers.prose(table.note), []).append(name)
    notes = [
        _BUDGET_NOTE,
        *(
            f"{listed(names)}: {note[:1].lower()}{note[1:]}" if alike.keys() - {note} else note
            for note, names in alike.items()
        ),
    ]
    return [*grid(headings, rows, title, " ".join(notes), dense=True)]


def _instrument(subject: Subject, measurement: MeasurementRecord) -> str:
    """The lab's own words come first, since a file often tells no more than the make."""
    stated = subject.style.tribometer if measurement.role == Role.FRICTION else subject.style.profilometer
    named = measurement.instrument or ""
    if stated and named.casefold() not in stated.casefold():
        return f"{stated} (in the data: {named})"
    return stated or named or "not named in the data"


def _has_fixed_parts(subject: Subject) -> bool:
    components = subject.result.method.get("components", {}).values()
    return any(each["uncertainty"] and each["uncertainty"]["fixed"] for of_one in components for each in of_one)


def uncertainty(subjects: Sequence[Subject], writer: Writer, size: Size) -> list[Block]:
    sources = [
        words
        for topic, words in _INTERVAL_SOURCES.items()
        if any(q.low is not None or q.high is not None for each in subjects for q in each.about(topic).values())
    ]
    has_means = len(subjects) > 1 or subjects[0].replicates
    whose = "One specimen's intervals" if has_means else "Intervals"
    sentences = [f"{whose} are at 95\u00a0% and cover, {'; '.join(sources)}."] if sources else []
    if has_means:
        sentences.append("The interval of a series' mean follows from the scatter between its specimens.")
    scales = dict.fromkeys(pair for each in subjects for pair in each.result.method.get("calibration", {}).items())
    shares = {
        scale: [f"±{writer.numbers.typed(each, '%')}" for name, each in scales if name == scale and each]
        for scale, share in scales
        if share is not None
    }
    included = [f"{_SCALES.get(scale, scale)} {' or '.join(each)}".strip() for scale, each in shares.items()]
    left_out = [_SCALES.get(scale, scale) for scale, share in scales if share is None]
    is_measured = any(each.record.measurements for each in subjects)
    if included:
        sentences.append(
            f"{'They' if sentences else 'Intervals'} include the instruments' calibration: {listed(included)}."
        )
        if any(map(_has_fixed_parts, subjects)):
            sentences.append("The certificates' fixed parts are added to these.")
        if left_out:
            sentences.append(f"That of the {listed(left_out)} is left out.")
    elif is_measured:
        sentences.append("The instruments' calibration uncertainty is left out.")
    if left_out or (sources and not included):
        sentences.append("An interval without it is called repeatability.")
    if is_measured:
        sentences.append("Where a value has no interval, its uncertainty was not evaluated.")
    return [Paragraph(" ".join(sentences), "Uncertainty.", size)] if sentences else []

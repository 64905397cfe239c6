"""The sections on wear, on friction, and on values that an instrument reported itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from reports.document import Block, Kind, Paragraph
from reports.glossary import short_name
from reports.grids import grid
from reports.sample.subject import Subject, is_about_life
from reports.text import counted
from reports.writer import Writer, heading, section
from storage.records import MeasurementRecord
from storage.results import Quantity, Result, Table
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role

ABOUT_THE_LINE = ("single-checkpoint", "two-checkpoints", "no-steady-wear", "ball-groove")
"""Findings that say nothing to a reader who is shown neither a wear line nor a life."""

_MOST_FILES_IN_FULL = 3
_MOST_COLUMNS = 7
_TRACK_VALUES = ("track_width", "track_depth", "track_area", "pileup_area", "linear_wear")
_MOST_CROSS_SECTIONS = 4
_LESSER = ("energy_coefficient", "wear_speed", "mu_mean", "mu_sliding", "mu_final", "friction_work")
_FROM_THE_LINE = (
    "wear_intensity",
    "wear_intensity_scatter",
    "steady_specific_wear_rate",
    "running_in_wear",
    "wear_speed",
)
GAIN = ("pileup_volume", "net_wear_volume")
_LEAST_GAIN = 0.02
_GAIN_METHOD = (
    "The wear volume is all that is missing below the unworn surface. The net volume is that, less the ridges and "
    "transferred material above it."
)
_DEPTH_METHOD = "The wear was not scanned or weighed, but taken from the depth that the tribometer logged."
_RATE_METHOD = "The specific wear rate is the volume lost, divided by the load and the sliding distance."
_WEAR_METHOD = "Linear wear is a track's cross-section below the unworn surface, divided by {width}."
_LINE_METHOD = (
    "The wear intensity is the slope of a straight line through the checkpoints' means, in metres of wear per metre "
    "of sliding."
)


def wear(subject: Subject, writer: Writer) -> list[Block]:
    if not subject.prints("wear"):
        return []
    result, tracks = subject.result, subject.tracks
    tables = [block for table in result.tables.values() for block in writer.table(_checkpoints(subject, table))]
    plots = [(plot, "") for name, plot in result.plots.items() if name != "wear_curve"]
    quantities = subject.about("wear")
    if not subject.has_wear:
        known = {
            name: q
            for name, q in quantities.items()
            if q.value is not None and q.source != Origin.INSTRUMENT and not q.is_typed
        }
        known.pop("tested_distance", None)
        return section("Further results", [*writer.quantities(known), *tables, *writer.figures(plots)])
    if not subject.in_role(Role.FRICTION):
        quantities = {**{n: q for n, q in subject.about("friction").items() if q.value is not None}, **quantities}
    loose = tracks
    if "checkpoints" in result.tables:
        loose = [track for track in tracks if not _amount(track) and len(tracks) > 1]
    blocks = [
        *writer.quantities(_worth_printing(subject, quantities), note=how_wear_is_found(subject)),
        *tables,
        *side_by_side(
            subject, loose, _TRACK_VALUES, "Tracks with no stated distance" if loose != tracks else "Tracks", writer
        ),
        *(cross_sections(subject, writer) if subject.has_wear_curve or subject.is_brief else []),
        *writer.figures(plots),
        *section("Wear of the counterbody", _counterbody(subject, writer), level=2),
        *section("Replicates", _replicates(subject, writer), level=2),
    ]
    return section("Wear", blocks)


def how_wear_is_found(subject: Subject) -> str:
    result = subject.result
    flat = subject.typed("counterbody.shape") == "flat" and subject.typed("counterbody.diameter")
    width = "the flat counterbody's diameter" if flat else "its width"
    sentences = {
        _RATE_METHOD: result.value("specific_wear_rate") is not None,
        _GAIN_METHOD: has_gain(subject),
        _DEPTH_METHOD: result.method.get("wear_from"),
        _WEAR_METHOD.format(width=width): subject.tracks and result.value("linear_wear") is not None,
        _LINE_METHOD: subject.has_wear_curve and result.value("wear_intensity") is not None,
    }
    return " ".join(text for text, applies in sentences.items() if applies)


def has_gain(subject: Subject) -> bool:
    """Enough material lies above the surface for the net volume to differ from the wear volume."""
    return (subject.result.value("pileup_volume") or 0) > _LEAST_GAIN * abs(subject.result.value("wear_volume") or 0)


def _worth_printing(subject: Subject, quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """One checkpoint gives no line. A short report does not say why a lesser value is missing."""
    left_out = () if subject.has_wear_curve else _FROM_THE_LINE
    unwanted = (*left_out, *(() if has_gain(subject) else GAIN))
    kept = {name: quantity for name, quantity in quantities.items() if name not in unwanted}
    if subject.prints("details"):
        return kept
    lesser = _LESSER if subject.result.value("mu_steady") is not None else _LESSER[:2]
    main = ("mu_steady",) if subject.wears_only_counterbody else ("specific_wear_rate", "mu_steady")
    return {name: q for name, q in kept.items() if name not in lesser and (q.value is not None or name in main)}


def _checkpoints(subject: Subject, table: Table) -> Table:
    unwanted = () if subject.has_wear_curve else ("fitted",)
    return replace(table, columns=tuple(column for column in table.columns if column.key not in unwanted))


def friction(subject: Subject, writer: Writer) -> list[Block]:
    logs = subject.in_role(Role.FRICTION)
    if not logs or not subject.prints("friction"):
        return []
    joined = subject.result.parts.get("friction") or logs[0].result
    conditions = subject.about("conditions")
    quantities = {name: q for name, q in joined.quantities.items() if name not in conditions} | subject.about(
        "friction"
    )
    tables = joined.tables or {key: t for log in logs[:_MOST_FILES_IN_FULL] for key, t in log.result.tables.items()}
    plots = [(plot, "") for plot in joined.plots.values()]
    blocks = [
        *writer.figure_row(plots[:1], height=170 if subject.prints("details") else 135),
        *writer.figures(plots[1:]),
        *writer.quantities(_worth_printing(subject, quantities)),
        *(block for table in tables.values() for block in writer.table(table)),
        *side_by_side(subject, logs if len(logs) > 1 else [], ("duration", "distance", "mu_steady"), "Logs", writer),
    ]
    return section("Friction", blocks)


def reported(subject: Subject, writer: Writer) -> list[Block]:
    files = [each for each in subject.record.measurements if "reported" in each.result.tables]
    if not files or not subject.prints("instrument"):
        return []
    blocks: list[Block] = [
        Paragraph("These are the instrument's own results. They could not be checked against heights.", size="small")
    ]
    if len(files) > _MOST_FILES_IN_FULL:
        names = list(dict.fromkeys(name for each in files for name in each.result.quantities))
        blocks += side_by_side(subject, files, names, "", writer)
    else:
        for each in files:
            title, summary = subject.file_name(each) if len(files) > 1 else "", each.result.tables.get("summary")
            blocks += writer.table(summary or each.result.tables["reported"], title, exact=summary is None)
    return section("Values reported by the instrument", blocks)


def side_by_side(
    subject: Subject, measurements: Sequence[MeasurementRecord], names: Sequence[str], title: str, writer: Writer
) -> list[Block]:
    """One row for each measurement, with the first few of `names` that any of them has."""
    results = [measurement.result for measurement in measurements]
    headings: list[str | tuple[str, Kind]] = ["File", "Measured"]
    columns = [
        list(map(subject.file_name, measurements)),
        [subject.shows(each, writer.numbers, with_role=False) for each in measurements],
    ]
    for name in [name for name in names if any(each.value(name) is not None for each in results)][:_MOST_COLUMNS]:
        unit = next(each[name].unit for each in results if name in each.quantities)
        headings.append((heading(short_name(name), unit), "number"))
        columns.append(writer.numbers.column([each.value(name) for each in results]))
    return [*grid(headings, zip(*columns, strict=True), title)] if len(columns) > 2 else []


def _counterbody(subject: Subject, writer: Writer) -> list[Block]:
    part = _without_life(subject.part("counterbody_wear"))
    tables = {key: replace(table, title="") for key, table in part.tables.items() if len(table.rows) > 1}
    quantities = {name: q for name, q in part.quantities.items() if tables or name not in _FROM_THE_LINE}
    findings = tuple(finding for finding in part.findings if tables or finding.code not in ABOUT_THE_LINE)
    scar = max(subject.scars, key=_amount, default=None)
    plots = [(plot, subject.shows(scar, writer.numbers)) for plot in scar.result.plots.values()] if scar else []
    shown = replace(part, quantities=quantities, tables=tables, findings=findings)
    return [*writer.result(shown), *writer.figures(plots, height=118)]


def _replicates(subject: Subject, writer: Writer) -> list[Block]:
    series = _without_life(subject.part("series"))
    if not series.tables:
        return []
    intro = Paragraph(f"Means over the specimens of the series {series.method.get('series', '')}.", size="small")
    left_out = () if subject.has_wear_curve else _FROM_THE_LINE
    tables = {
        key: replace(table, title="", columns=tuple(each for each in table.columns if each.key not in left_out))
        for key, table in series.tables.items()
    }
    quantities = {name: q for name, q in series.quantities.items() if name not in (*left_out, "specimens")}
    return [intro, *writer.result(Result(quantities, tables=tables))]


def _without_life(part: Result) -> Result:
    """A life is opinion, and has its own section."""
    return replace(part, quantities={name: q for name, q in part.quantities.items() if not is_about_life(name)})


def cross_sections(subject: Subject, writer: Writer) -> list[Block]:
    """Those of the only checkpoint. Of several, a typical track of the first and of the last stand for all."""
    tracks = subject.tracks
    worn = drawn_tracks(subject)
    if not worn:
        return []
    distances = sorted({_amount(track) for track in worn})
    ends = [[track for track in worn if _amount(track) == at] for at in (distances[0], distances[-1])]
    shown = list(map(typical, ends)) if len(distances) > 1 else worn[:_MOST_CROSS_SECTIONS]
    labels = [subject.shows(track, writer.numbers, with_role=False) for track in shown]
    if len(set(labels)) < len(labels) or not all(labels):
        labels = list(map(subject.file_name, shown))
    plots = [
        (plot, label)
        for track, label in zip(shown, labels, strict=True)
        for name, plot in track.result.plots.items()
        if name == "cross_section" or (track is shown[-1] and len(shown) < _MOST_CROSS_SECTIONS)
    ]
    if len(tracks) > len(shown):
        which = "the one nearest the median at the first and at the last checkpoint is"
        text = f"Of {counted(len(tracks), 'track scan')}, {which if len(distances) > 1 else f'{len(shown)} are'} shown."
        plot, qualifier = plots[len(shown) - 1]
        plots[len(shown) - 1] = replace(plot, caption=text), qualifier
    return writer.figures(plots, height=150 if len(plots) < 3 and subject.prints("details") else 118)


def _amount(track: MeasurementRecord) -> float:
    """How long it had slid, in whichever measure its name gives."""
    return track.distance or track.cycles or track.elapsed or 0


def drawn_tracks(subject: Subject) -> list[MeasurementRecord]:
    """The measured ones, if there are any."""
    drawn = [track for track in subject.tracks if track.result.plots]
    worn = [track for track in drawn if track.result.value("track_area") is not None] or drawn
    return [track for track in worn if _amount(track)] or worn


def typical(tracks: Sequence[MeasurementRecord]) -> MeasurementRecord:
    areas = [track.result.value("track_area") or 0 for track in tracks]
    return tracks[min(range(len(tracks)), key=lambda number: abs(areas[number] - median(areas)))]

"""The sections on wear, on friction, and on values that an instrument reported itself."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from reports.document import Block, Kind, Paragraph
from reports.glossary import short_name
from reports.grids import grid
from reports.sample.subject import Subject, is_about_life
from reports.text import counted
from reports.writer import Writer, heading, section
from storage.records import MeasurementRecord
from storage.results import Result
from storage.vocabulary.origins import Origin

_MOST_FILES_IN_FULL = 3
_MOST_COLUMNS = 7
_TRACK_VALUES = ("track_width", "track_depth", "track_area", "pileup_area", "linear_wear")
_WEAR_METHOD = (
    "Linear wear is a track's cross-section below the unworn surface, divided by {width}. The wear intensity is the "
    "slope of a straight line through the checkpoints' means, in metres of wear per metre of sliding."
)


def wear(subject: Subject, writer: Writer) -> list[Block]:
    result, tracks = subject.result, subject.in_role("track")
    tables = [block for table in result.tables.values() for block in writer.table(table)]
    plots = writer.figures([(plot, "") for name, plot in result.plots.items() if name != "wear_curve"])
    quantities = subject.about("wear")
    if not subject.has_wear:
        known = {
            name: q
            for name, q in quantities.items()
            if q.value is not None and q.source != Origin.INSTRUMENT and not q.is_typed
        }
        known.pop("tested_distance", None)
        return section("Further results", [*writer.quantities(known), *tables, *plots])
    if not subject.in_role("friction"):
        quantities = {**subject.about("friction"), **quantities}
    flat = subject.typed("counterbody.shape") == "flat" and subject.typed("counterbody.diameter")
    explained = _WEAR_METHOD.format(width="the flat counterbody's diameter" if flat else "its width")
    loose = tracks
    if "checkpoints" in result.tables:
        loose = [track for track in tracks if track.distance is None and len(tracks) > 1]
    blocks = [
        *writer.quantities(quantities, note=explained if tracks and result.value("wear_intensity") else ""),
        *tables,
        *side_by_side(
            subject, loose, _TRACK_VALUES, "Tracks with no stated distance" if loose != tracks else "Tracks", writer
        ),
        *_cross_sections(subject, tracks, writer),
        *plots,
        *section("Wear of the counterbody", _counterbody(subject, writer), level=2),
        *section("Replicates", _replicates(subject, writer), level=2),
    ]
    return section("Wear", blocks)


def friction(subject: Subject, writer: Writer) -> list[Block]:
    logs = subject.in_role("friction")
    if not logs:
        return []
    joined = subject.result.parts.get("friction") or logs[0].result
    conditions = subject.about("conditions")
    quantities = {name: q for name, q in joined.quantities.items() if name not in conditions} | subject.about(
        "friction"
    )
    tables = joined.tables or {key: t for log in logs[:_MOST_FILES_IN_FULL] for key, t in log.result.tables.items()}
    plots = [(plot, "") for plot in joined.plots.values()]
    blocks = [
        *writer.figure_row(plots[:1], height=170),
        *writer.figures(plots[1:]),
        *writer.quantities(quantities),
        *(block for table in tables.values() for block in writer.table(table)),
        *side_by_side(subject, logs if len(logs) > 1 else [], ("duration", "distance", "mu_steady"), "Logs", writer),
    ]
    return section("Friction", blocks)


def reported(subject: Subject, writer: Writer) -> list[Block]:
    files = [each for each in subject.record.measurements if "reported" in each.result.tables]
    if not files:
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
    part = subject.part("counterbody_wear")
    return writer.result(_without_life(replace(part, tables={k: replace(t, title="") for k, t in part.tables.items()})))


def _replicates(subject: Subject, writer: Writer) -> list[Block]:
    series = subject.part("series")
    if not series.tables:
        return writer.notes(series.findings)
    intro = Paragraph(f"Means over the specimens of the series {series.method.get('series', '')}.", size="small")
    return [intro, *writer.result(_without_life(series))]


def _without_life(part: Result) -> Result:
    """A life is opinion, and has its own section."""
    return replace(part, quantities={name: q for name, q in part.quantities.items() if not is_about_life(name)})


def _cross_sections(subject: Subject, tracks: Sequence[MeasurementRecord], writer: Writer) -> list[Block]:
    """A typical track of the first checkpoint and of the last stand for all."""
    drawn = [track for track in tracks if track.result.plots]
    worn = [track for track in drawn if track.result.value("track_area") is not None] or drawn
    worn = [track for track in worn if track.distance is not None] or worn
    if not worn:
        return []
    distances = sorted({track.distance or 0 for track in worn})
    groups = [
        [track for track in worn if (track.distance or 0) == at] for at in dict.fromkeys((distances[0], distances[-1]))
    ]
    shown = [_typical(group) for group in groups]
    plots = [
        (plot, subject.shows(track, writer.numbers, with_role=False) or subject.file_name(track))
        for track in shown
        for name, plot in track.result.plots.items()
        if name == "cross_section" or track is shown[-1]
    ]
    if len(tracks) > len(shown):
        which = "the first and at the last checkpoint" if len(shown) > 1 else "this checkpoint"
        text = f"Of {counted(len(tracks), 'track scan')}, the one nearest the median at {which} is shown."
        plot, qualifier = plots[len(shown) - 1]
        plots[len(shown) - 1] = replace(plot, caption=text if len(shown) > 1 else f"{plot.caption} {text}"), qualifier
    return writer.figures(plots, height=150)


def _typical(tracks: Sequence[MeasurementRecord]) -> MeasurementRecord:
    areas = [track.result.value("track_area") or 0 for track in tracks]
    return tracks[min(range(len(tracks)), key=lambda number: abs(areas[number] - median(areas)))]

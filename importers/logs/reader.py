"""The reader of all tribometer logs."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from importers import units
from importers.dates import parse_date
from importers.errors import CorruptFile, UnknownFormat
from importers.findings import Finding
from importers.logs import checks, clock
from importers.logs.axis import settle_axis, stated_interval
from importers.logs.blocks import Joined, join_tables
from importers.logs.header import date_text, stated_motion, stated_statistics, whole_header
from importers.logs.layouts import ANY_TABLE, Layout
from importers.logs.matching import find_layout
from importers.logs.record import record_doubts
from importers.logs.side_by_side import mapped_tests, separate_tests
from importers.logs.steps import drop_unusable_rows, marked_starts, test_starts
from importers.measurements import Channel, Floats, FrictionLog, Reading
from importers.options import FRICTION_ROLES, ReadOptions
from importers.source import Source
from importers.text.cells import key, look_up, stated_quantity
from importers.text.document import Document

_TRACK_DIAMETER = ("track diameter", "wear track diameter", "track dia", "wear track dia")
_STROKE = ("stroke", "strokelength", "hub", "schwingweg")
_FEWEST_ROWS_WITHOUT_A_CLOCK = 20
_MOST_SIDE_FORCE = 1 / 3
_SAMPLE = 100_000
"""Rows that suffice for a median or a sign."""


def recognises(source: Source) -> bool:
    return any(find_layout(document, source.options) for document in source.documents)


def read(source: Source) -> Reading:
    found = [(sheet, layout) for sheet in source.documents if (layout := find_layout(sheet, source.options))]
    logs = (log for document, layout in found for log in _logs(document, layout, source.options))
    return Reading(found[0][1].format, tuple(logs))


def _logs(document: Document, layout: Layout, options: ReadOptions) -> list[FrictionLog]:
    mapping = layout.mapping
    if mapping and mapping.further_tests and (tests := list(mapped_tests(document, layout, mapping))):
        return [replace(_log(document, joined, layout, options), name=name) for name, joined in tests]
    whole = join_tables(document, layout)
    if tests := separate_tests(document, whole, layout):
        return [replace(_log(document, joined, layout, options), name=name) for name, joined in tests]
    return [_log(document, whole, layout, options)]


def _log(document: Document, joined: Joined, layout: Layout, options: ReadOptions) -> FrictionLog:
    columns, findings = joined.roles, joined.findings
    interval = layout.mapping.interval if layout.mapping else None
    if "time" not in columns and not layout.mapping:
        interval = stated_interval(joined.blocks[0].above, document.dialect.separator)
    time_unit = settle_axis(columns, interval)
    if time_unit != "s" and not layout.mapping and columns["time"].size < _FEWEST_ROWS_WITHOUT_A_CLOCK:
        raise UnknownFormat("it lists friction at a few distances or cycles, like a summary, and is no log")
    if layout.mapping and not layout.mapping.is_distinctive:
        message = f"The table was read as a log of {layout.mapping.name} only because its number of columns fits."
        findings.append(Finding("mapping-assumed", "warning", message))
    findings += _side_force_findings(joined, layout)
    kept = drop_unusable_rows(joined)
    time, starts = _time(joined, marked_starts(joined, kept), layout)
    header = whole_header(document, joined.blocks)
    measured_at, date_findings = parse_date(date_text(header), layout.date_order or options.date_order)
    stated_load = stated_quantity(header, units.FORCE, "normal load", "load", "normal force", "carga")
    reciprocating = _reciprocating(joined, header, layout)
    _settle_channels(joined, reciprocating)
    log = FrictionLog(
        name=look_up(header, "name") or document.name,
        measured_at=measured_at,
        instrument=layout.instrument or look_up(header, "instrument") or None,
        header=header,
        reported=stated_statistics(header),
        time=time,
        mu=columns.get("mu"),
        friction_force=columns.get("friction_force"),
        load=_positive(columns.get("load", columns.get("nominal_load"))),
        distance=clock.continuous_distance(columns["distance"], starts) if "distance" in columns else None,
        speed=columns.get("speed"),
        step=clock.numbered(starts, time.size),
        test=clock.numbered(test_starts(document, joined, kept, starts, layout, reciprocating), time.size),
        channels=joined.channels,
        nominal_load=stated_load or _implied_load(columns),
        nominal_speed=stated_quantity(header, units.SPEED, "lin. speed", "linear speed", "sliding speed", "speed"),
        track_radius=None if reciprocating and "torque" not in columns else _track_radius(joined, header, layout),
        stroke=_stroke(header) or _logged_stroke(joined),
        reciprocating=reciprocating,
        time_unit=time_unit,
        torque=columns.get("torque"),
    )
    if log.torque is not None:
        log, finding = _with_force_from_torque(log)
        findings.append(finding)
    findings += [
        *date_findings,
        *checks.disagreements(log),
        *record_doubts(log),
        *checks.completeness(document, joined.blocks, header, layout),
    ]
    return _with_coefficient(replace(log, findings=tuple(findings)), options.load)


def _side_force_findings(joined: Joined, layout: Layout) -> list[Finding]:
    """A table of three forces is a dynamometer's, unless their sizes show that sliding is along x."""
    across = next((own for name, own in joined.channels.items() if key(name) == "fy"), None)
    if layout.instrument or layout.signature[:1] != ("Fx",) or "mu" in joined.roles or across is None:
        return []
    side = np.nanmean(np.abs(across.values)) * (units.factor(across.unit, units.FORCE) or 1)
    along, load = (np.nanmean(np.abs(joined.roles.get(role, np.zeros(1)))) for role in ("friction_force", "load"))
    if not side < _MOST_SIDE_FORCE * along < load:
        raise UnknownFormat(
            "it logs the forces Fx, Fy and Fz, and nothing says which is the friction. If it is a friction log, map "
            "its columns on its page in the inbox, or under [[reading.logs]] in labsys.toml"
        )
    message = f"Fx was taken as the friction force and Fz as the load. Fy is {side / along:.0%} of Fx, and is left out."
    return [Finding("mapping-assumed", "warning", message, advice="A mapping in labsys.toml settles it.")]


def _time(joined: Joined, marked: NDArray[np.intp], layout: Layout) -> tuple[Floats, NDArray[np.intp]]:
    try:
        time, starts, findings = clock.continuous_time(joined.roles["time"], marked)
    except CorruptFile:
        if layout.format == ANY_TABLE.format:
            raise UnknownFormat("it names a time and a friction, but is no log: the time does not count up") from None
        raise
    joined.findings += findings
    return time, starts


def _thinned(values: Floats) -> Floats:
    sample = values[:: 1 + values.size // _SAMPLE]
    return sample[np.isfinite(sample)]


def _positive(load: Floats | None) -> Floats | None:
    """Some rigs count a load as negative, since it points down."""
    return -load if load is not None and _thinned(load).sum() < 0 else load


def _reciprocating(joined: Joined, header: dict[str, str], layout: Layout) -> bool | None:
    stated = layout.mapping.reciprocating if layout.mapping else None
    stated = stated_motion(header) if stated is None else stated
    if stated is not None:
        return stated
    if _logged_stroke(joined):
        return True
    for role in FRICTION_ROLES:
        if role in joined.roles and (values := _thinned(joined.roles[role])).size:
            # Both directions must be common and strong; a spike, or noise about zero while idle, is neither.
            strong = values[np.abs(values) > np.percentile(np.abs(values), 90) / 2]
            if strong.size and 0.25 < np.mean(strong < 0) < 0.75:
                return True
    return None


def _settle_channels(joined: Joined, reciprocating: bool | None) -> None:
    """Columns that were matched by name, but have no field of their own."""
    columns, first = joined.roles, joined.blocks[0].columns
    if "laps" in columns:
        joined.channels["Laps"] = Channel(columns["laps"])
    if "radius" in columns:
        joined.channels["Track radius"] = Channel(columns["radius"], "µm")
    if "load" in columns and "nominal_load" in columns:
        joined.channels["Nominal load"] = Channel(columns["nominal_load"], "N")
    # The peak speed of a stroke is not the sliding speed.
    if reciprocating and "speed" in columns and first.heading.labels[first.roles.get("speed", 0)].key.startswith("max"):
        joined.channels["Peak speed"] = Channel(columns.pop("speed"), "m/s")


def _constant_ratio(numerator: Floats, denominator: Floats) -> float | None:
    ratios = np.abs(_thinned(numerator / denominator))
    if ratios.size < 2:
        return None
    low, middle, high = np.percentile(ratios, (10, 50, 90))
    return float(f"{middle:.4g}") if middle > 0 and high - low < 0.02 * middle else None


def _implied_load(columns: dict[str, Floats]) -> float | None:
    if columns.keys() >= {"mu", "friction_force"} and not columns.keys() & {"load", "nominal_load"}:
        return _constant_ratio(columns["friction_force"], columns["mu"])
    return None


def _track_radius(joined: Joined, header: dict[str, str], layout: Layout) -> float | None:
    columns = joined.roles
    if layout.mapping and layout.mapping.radius:
        return layout.mapping.radius
    if stated := stated_quantity(header, units.LENGTH, *layout.header_radius):
        return stated
    if layout.header_radius and (diameter := stated_quantity(header, units.LENGTH, *_TRACK_DIAMETER)):
        return diameter / 2
    if "radius" in columns:
        return _constant_ratio(columns["radius"], np.ones(1))
    if columns.keys() >= {"distance", "laps"}:
        return _constant_ratio(columns["distance"] * (1e6 / math.tau), columns["laps"])
    return None


def _stroke(header: dict[str, str]) -> float | None:
    half = stated_quantity(header, units.LENGTH, "1/2 amplitude", "half amplitude")
    return 2 * half if half else stated_quantity(header, units.LENGTH, "stroke", "stroke length", "full amplitude")


def _logged_stroke(joined: Joined) -> float | None:
    """A column that holds the stroke's length, as against one that follows the ball to and fro."""
    for name, channel in joined.channels.items():
        if key(name) in _STROKE and (size := units.factor(channel.unit, units.LENGTH)):
            lengths = _thinned(channel.values)
            low, usual, high = np.percentile(lengths, (20, 50, 80)) if lengths.size else (0, 0, 0)
            return units.tidy(float(f"{usual:.4g}") * size) if usual > 0 and high - low < 0.1 * usual else None
    return None


def _with_force_from_torque(log: FrictionLog) -> tuple[FrictionLog, Finding]:
    if log.torque is None or not log.track_radius:
        message = "The log has a torque, but not the radius at which it acts."
        return log, Finding("radius-not-logged", "info", message, advice="Give track_radius under [test] in the sheet.")
    message = f"The friction force is the logged torque over a radius of {log.track_radius / 1e3:.4g} mm."
    force = log.torque / (log.track_radius * 1e-6)
    return replace(log, friction_force=force), Finding("friction-from-torque", "info", message)


def _with_coefficient(log: FrictionLog, typed_load: float | None) -> FrictionLog:
    """Work out µ where the file has only the force. A measured load comes first, then a typed one, then a header's."""
    findings = list(log.findings)
    own_load = float(np.nanmedian(log.load)) if log.load is not None else log.nominal_load
    if typed_load and own_load and abs(typed_load - own_load) > 0.05 * own_load:
        used = "The given load" if log.mu is None and log.load is None else "The log's own"
        message = f"The load was given as {typed_load:.4g} N, but the log has {own_load:.4g} N. {used} was used."
        findings.append(Finding("load-mismatch", "warning", message))
    mu, nominal = log.mu, log.nominal_load or (typed_load if log.load is None else None)
    if mu is None and log.friction_force is not None:
        if log.load is not None:
            loaded = log.load > 0.01 * np.nanpercentile(log.load, 90)
            mu = np.where(loaded & (log.load > 0), log.friction_force / log.load, np.nan)
        elif nominal := typed_load or nominal:
            mu = log.friction_force / nominal
        else:
            message = "The log has a friction force but no load."
            findings.append(Finding("load-not-logged", "info", message, advice="Give it in the sheet, or with --load."))
    return replace(log, mu=mu, nominal_load=nominal, findings=tuple(findings))

"""The section on surface texture."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from reports.document import Block, Kind, Paragraph
from reports.glossary import plain_name, stage_name
from reports.grids import grid
from reports.rounding import Numbers
from reports.sample.measured import side_by_side
from reports.sample.subject import Subject
from reports.text import counted, listed
from reports.writer import Titled, Writer, section
from storage.records import MeasurementRecord
from storage.results import Quantity
from storage.vocabulary.origins import Origin, origin_name
from storage.vocabulary.quantities import row_of
from storage.vocabulary.roles import Role

ENOUGH = "measurements-enough"

_MAIN = (
    *("Sa", "Sq", "Sz", "Ssk", "Sku", "Sdq", "Sal", "Str", "RSm1", "RSm2"),
    *("Ra", "Rq", "Rz", "Rt", "Rp", "Rv", "Rsk", "Rku", "RSm", "Rdq"),
)
_SHORT = ("Sa", "Sq", "Sz", "Ssk", "Ra", "Rq", "Rz", "RSm")
_USUAL = (*_MAIN, "Sp", "Sv", "Sdr", "Sk", "Spk", "Svk", "Smr1", "Smr2", "Rk", "Rpk", "Rvk", "Mr1", "Mr2", "Pt", "Wt")
_COMPARED = ("Sa", "Sq", "Ssk", "RSm1", "Str", "Ra", "RSm", "Rz", "Rsk", "Sku")
_STANDARDS = {"iso25178": "ISO 25178", "iso21920": "ISO 21920", "iso4287": "ISO 4287"}
_LEVELLING = {"line": "line by line", "row": "row by row", "column": "column by column", "plane": "by a plane"}
_WHOLE_LEVELLING = {
    "none": "not levelled",
    "drift": "levelled as a whole, with the drift between its lines removed",
    "tls": "levelled by total least squares",
    "minimum-zone": "levelled by the minimum zone",
}
_CLASS_FROM = {
    "period": "chosen from the period of the texture",
    "measured": "chosen from the measured roughness",
    "file": "as the file states",
}
_MOST_SCANS_IN_FULL = 2


def texture(subject: Subject, writer: Writer) -> list[Block]:
    if not subject.prints("texture"):
        return []
    scans = subject.texture_scans
    in_force = scans_in_force(subject)
    quantities = _chosen(subject, subject.about("texture"))
    if not scans:
        # The instrument's own values have their section, and so have the models' inputs.
        typed = {name: q for name, q in quantities.items() if q.is_typed and not subject.predicting_models}
        return section("Surface texture", writer.quantities(typed))
    specimen, counterbody = subject.in_role(Role.TEXTURE), subject.part("counterbody").quantities
    if counterbody:
        quantities.pop("counterbody_RSm2", None)
    if not in_force:
        quantities = {**_chosen(subject, counterbody), **quantities}
    pooled, compared = subject.part("texture"), subject.style.texture_parameters or _COMPARED
    is_tested = subject.has_wear or bool(subject.in_role(Role.FRICTION))
    title = _title(in_force) if len(scans) > 1 or is_tested or not in_force else ""
    results = [
        *_parameters(quantities, subject.style.texture_parameters or _by_default(subject) or _MAIN, title, writer),
        *evaluation(in_force or scans, writer.numbers),
        *(_figures(subject, in_force or scans, writer) if subject.prints("details") or not is_tested else []),
        *side_by_side(subject, specimen if len(specimen) > 1 else [], compared, "Each scan", writer),
        *writer.listing(
            {name: counterbody[name] for name in compared if in_force and name in counterbody}, "Counterbody"
        ),
    ]
    if not subject.prints("details"):
        return section("Surface texture", results)
    blocks = [
        *results,
        *_against_instrument(subject, scans, writer),
        *(block for name, table in pooled.tables.items() if name != "counts" for block in writer.table(table)),
        *writer.figures([(plot, "") for plot in pooled.plots.values()]),
        *_counts(subject, writer),
    ]
    return section("Surface texture", blocks)


def _chosen(subject: Subject, quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """The lab's own list, unless the scans give nothing of it. Counts of scans have their own table."""
    for names in (subject.style.texture_parameters, _by_default(subject)):
        if any(name in quantities for name in names):
            return {name: quantities[name] for name in names if name in quantities}
    return {name: q for name, q in quantities.items() if not (row := row_of(name)) or row.averaging != "count"}


def _by_default(subject: Subject) -> Sequence[str]:
    """Empty for all of them, which the models and the contact analysis need and a lab may ask for."""
    if not subject.prints("details"):
        return _SHORT
    is_fitted = subject.style.preset == "fitted" and subject.style.sections is None
    return _USUAL if is_fitted and not subject.predicting_models and "contact" not in subject.result.parts else ()


def scans_in_force(subject: Subject) -> list[MeasurementRecord]:
    """The scans that the sample's values come from."""
    scans = subject.in_role(Role.TEXTURE)
    return [scan for scan in scans if scan.stage == subject.result.method.get("texture_stage")] or scans


def _title(in_force: Sequence[MeasurementRecord]) -> str:
    if not in_force:
        return "Texture of the counterbody"
    return stage_title(in_force) + (f", mean of {len(in_force)} scans" if len(in_force) > 1 else "")


def stage_title(scans: Sequence[MeasurementRecord]) -> str:
    return f"Texture {stage_name(scans[0].stage) if len({scan.stage for scan in scans}) == 1 else ''}".strip()


def _parameters(quantities: Mapping[str, Quantity], foremost: Sequence[str], title: str, writer: Writer) -> list[Block]:
    """The main ones in two columns, the rest set small."""
    known = {name: quantity for name, quantity in quantities.items() if quantity.value is not None}
    main = [name for name in foremost if name in known] or list(known)[:10]
    kind, intervals, marks = writer.intervals({name: writer.numbers.quantity(known[name]).interval for name in main})
    rows = []
    for name in main:
        quantity = known.pop(name)
        supplied = quantity.is_typed or quantity.source == Origin.INSTRUMENT
        interval = f"({origin_name(quantity.source)})" if supplied else intervals[name]
        rows.append((plain_name(name), writer.text(quantity), interval))
    half = -(-len(rows) // 2)
    pairs = [(*left, *right) for left, right in zip(rows[:half], [*rows[half:], ("", "", "")], strict=False)]
    headings: list[str | tuple[str, Kind]] = ["Parameter", ("Value", "number"), kind]
    table = grid(headings * 2, pairs, title, marks)
    further = "Further values, by the standard's symbols"
    if "Pa" in known:
        further += ": R for roughness, W for waviness, P for the primary profile"
    return [*table, *writer.listing(known, further), *writer.undefined(quantities)]


def _figures(subject: Subject, in_force: Sequence[MeasurementRecord], writer: Writer) -> list[Block]:
    """One scan stands for its repeats. Other stages show only their map or profile."""
    drawn = [scan for scan in in_force if scan.result.plots]
    if not drawn:
        return []
    chosen = max(drawn, key=lambda scan: "height_map" in scan.result.plots)
    several = len(subject.texture_scans) > 1
    plots = dict(chosen.result.plots)
    if subject.is_brief:
        rows = (
            [("height_map", "material_ratio"), ("profile",)]
            if "height_map" in plots
            else [("profile", "material_ratio")]
        )
        blocks = []
        for row in rows:
            names = [name for name in row if name in plots]
            shares = [2.4 if name == "profile" else 1.2 if name == "height_map" else 1 for name in names]
            blocks += writer.figure_row([(plots[name], "") for name in names], 140 if row[1:] else 90, shares)
        return blocks

    def titled(scan: MeasurementRecord, name: str) -> Titled:
        which = subject.shows(scan, writer.numbers, with_role=scan.role != Role.TEXTURE) or subject.file_name(scan)
        return scan.result.plots[name], which if several else ""

    others: dict[object, Titled] = {}
    for scan in subject.texture_scans:
        name = next((name for name in ("height_map", "profile") if name in scan.result.plots), None)
        if name and (scan.role, scan.stage) != (chosen.role, chosen.stage):
            others.setdefault((scan.role, scan.stage), titled(scan, name))
    earlier = [others.pop(("texture", "initial"))] if ("texture", "initial") in others else []
    return writer.figures([*earlier, *(titled(chosen, name) for name in plots), *others.values()], height=150)


def evaluation(scans: Sequence[MeasurementRecord], numbers: Numbers) -> list[Block]:
    ways = list(dict.fromkeys(filter(None, (_evaluated(scan, numbers) for scan in scans))))
    return [Paragraph(" ".join(ways[:3]), "Evaluation.", "small")] if ways else []


def _evaluated(scan: MeasurementRecord, numbers: Numbers) -> str:
    method: Mapping[str, Any] = scan.result.method
    if "level" not in method:
        return ""

    def length(value: float) -> str:
        value, unit = (value / 1000, "mm") if value >= 80 else (value, "µm")
        return numbers.typed(float(f"{value:.3g}"), unit)

    steps = []
    if scan.facts.get("nx") and scan.facts.get("dx"):
        axes = "xy" if scan.facts.get("ny", 1) > 1 else "x"
        size = " × ".join(length(scan.facts[f"n{axis}"] * scan.facts[f"d{axis}"]) for axis in axes)
        spacing = " × ".join(dict.fromkeys(length(scan.facts[f"d{axis}"]) for axis in axes))
        steps.append(f"{size} at a spacing of {spacing}")
        part = method.get("coverage", {})
        whole = math.prod(scan.facts[f"n{axis}"] * scan.facts[f"d{axis}"] for axis in axes)
        if part.get("along") and part["across"] * part["along"] < 0.95 * whole:
            steps.append(f"evaluated over {length(part['across'])} across the lay and {length(part['along'])} along it")
    steps.append(
        "filtered by the instrument" if method.get("filtered_by_instrument") else _levelling(method["level"], scan)
    )
    if cutoff := method.get("cutoff"):
        origin = _CLASS_FROM.get(method.get("class_from", ""))
        steps.append(f"Gaussian cut-off {length(cutoff)}" + (f", {origin}" if origin else ""))
    else:
        steps.append("no cut-off")
    steps.append(f"S-filter {length(method['s_filter'])}" if method.get("s_filter") else "no S-filter")
    if method.get("evaluation_length"):
        steps.append(f"evaluation length {length(method['evaluation_length'])}")
    standard = _STANDARDS.get(method.get("standard", ""))
    return (f"Following {standard}: " if standard else "") + "; ".join(steps) + "."


def _levelling(level: str, scan: MeasurementRecord) -> str:
    if level in _WHOLE_LEVELLING:
        return _WHOLE_LEVELLING[level]
    if level == "arc":
        return "levelled by an arc" if scan.kind == "profile" else "levelled line by line, each by an arc"
    match = re.fullmatch(r"(line|row|column|poly)(\d)", level)
    way, order = match.groups() if match else (level, "")
    if order and (way == "poly" or scan.kind == "profile"):
        return f"form removed by a polynomial of order {order}"
    if scan.kind == "profile":
        return "levelled by a straight line"
    return f"levelled {_LEVELLING.get(way, f'({way})')}" + (f" with order {order}" if order else "")


def _against_instrument(subject: Subject, scans: Sequence[MeasurementRecord], writer: Writer) -> list[Block]:
    tables = {
        subject.file_name(scan): scan.result.tables["instrument"]
        for scan in scans
        if "instrument" in scan.result.tables
    }
    if not subject.is_brief and len(tables) <= _MOST_SCANS_IN_FULL:
        return [block for file, table in tables.items() for block in writer.table(table, f"{table.title}: {file}")]
    rows = [row for table in tables.values() for row in table.rows if row.get("agrees") is not None]
    if not rows:
        return []
    differing = list(dict.fromkeys(str(row["parameter"]) for row in rows if not row["agrees"]))
    agreeing = sum(bool(row["agrees"]) for row in rows)
    text = f"Our results agree with the instrument's own for {agreeing} of {counted(len(rows), 'value')}"
    text += f"; the difference is greater for {listed(differing)}." if differing else "."
    return [Paragraph(f"{text} {next(iter(tables.values())).note}", "Cross-check.", "small")]


def _counts(subject: Subject, writer: Writer) -> list[Block]:
    """A verdict that falls short has been given among the warnings."""
    pooled, size = subject.part("texture"), subject.text_size
    enough = [finding.statement for finding in pooled.findings if finding.code == ENOUGH]
    table = None if subject.is_brief else pooled.tables.get("counts")
    lead_in = "" if table else "Number of measurements."
    verdict = [Paragraph(writer.numbers.prose(message), lead_in, size) for message in enough]
    return [*(writer.table(table, "Number of measurements") if table else []), *verdict]

"""What a comparison says. It sets stored results side by side, and works out nothing new."""

from collections.abc import Iterator, Sequence
from datetime import date

from reports.comparison.groups import group_blocks
from reports.comparison.plots import dot_chart, overlay
from reports.document import Block, Document, Facts, Figures, Kind, Note, Notes, Panel, Paragraph
from reports.glossary import in_sentence, plain_name, short_name, stage_name
from reports.grids import grid
from reports.house_style import HouseStyle
from reports.rounding import NO_VALUE, Numbers
from reports.sample.closing import STATEMENT, software_note
from reports.sample.equipment import is_repeatability
from reports.sample.subject import Subject, is_about_life
from reports.text import counted, listed
from reports.writer import Writer, heading, section
from storage.records import SampleRecord
from storage.results import Quantity, Result
from storage.search.words import fold

Records = Sequence[SampleRecord]

_CONDITIONS = ("load", "pressure", "speed", "temperature", "tested_distance")
_WEAR = ("wear_intensity", "specific_wear_rate", "running_in_wear", "linear_wear", "mu_steady")
_TEXTURE = ("Sa", "Sq", "RSm1", "Str", "Ra", "Rz", "RSm")
_LIFE = ("allowable_wear", "life_distance", "life")
_CHARTED = ("wear_intensity", "specific_wear_rate", "mu_steady", "Sa", "Ra")
_SAME_CONDITION = 1.05
_SAME_TEMPERATURE = 10
_HALF_WIDTH, _FULL_WIDTH = 234.0, 482.0


def comparison_document(
    records: Records, style: HouseStyle, selection: str, pending: Sequence[str] = (), groups: Result | None = None
) -> Document:
    """`selection` says how the samples were chosen. `pending` names those whose analysis is not finished."""
    writer = Writer(Numbers(style.decimal_mark))
    simulated = [record.sample for record in records if record.sheet_value("simulated")]
    cautions = [Note(text, "Warning", "doubt") for text in _cautions(records, pending, groups is not None)]
    life = _values(records, _LIFE, writer) if any(_known(records, name) for name in _LIFE[1:]) else []
    blocks = [
        *_confidential(records),
        *_simulated(simulated, len(records)),
        Facts((("Samples", listed([record.sample for record in records])), *_shared_facts(records))),
        *(group_blocks(groups, writer, _FULL_WIDTH) if groups else _ranking(records, writer)),
        *([Notes(tuple(cautions))] if cautions else []),
        *section("Single samples", [*_curves(records, writer), *_charts(records)]),
        *section("Samples and conditions", _samples(records, writer)),
        *section("Wear and friction", [*_values(records, _WEAR, writer), *_series(records, writer)]),
        *section("Surface texture", _values(records, _TEXTURE, writer)),
        *section("Life", [Panel("Opinion and interpretation", tuple(life))] if life else []),
        *section("Basis", _basis(records, style)),
    ]
    return Document(
        title="Comparison",
        subject=selection,
        category="Comparison",
        identifier="Not a numbered report",
        blocks=tuple(blocks),
        dated=max((record.received_at.date() for record in records if record.received_at), default=date(2000, 1, 1)),
        simulated=bool(simulated),
    )


def _known(records: Records, name: str) -> dict[str, Quantity]:
    return {record.sample: record.result[name] for record in records if record.result.value(name) is not None}


def _measured(records: Records, name: str) -> dict[str, Quantity]:
    return {sample: quantity for sample, quantity in _known(records, name).items() if not quantity.is_typed}


def _confidential(records: Records) -> list[Block]:
    customers = {fold(str(record.sheet_value("customer") or "")) for record in records}
    text = "These samples do not all belong to one customer. This comparison must not be sent to any of them."
    return [Panel("For the laboratory only", (Paragraph(text),), "bad")] if len(customers) > 1 else []


def _simulated(names: Sequence[str], count: int) -> list[Block]:
    which = "all samples" if len(names) == count else listed(names)
    text = f"The inputs of {which} were simulated. They describe no real item or test."
    return [Panel("Simulated data", (Paragraph(text),), "doubt")] if names else []


def _shared_facts(records: Records) -> Iterator[tuple[str, str]]:
    for key, label in (("customer", "Customer"), ("series", "Series"), ("specimen.material", "Material")):
        values = {record.sheet_value(key) for record in records}
        if len(values) == 1 and (value := values.pop()):
            yield label, str(value)


def _ranking(records: Records, writer: Writer) -> list[Block]:
    name = next((name for name in _CHARTED if len(_measured(records, name)) > 1), None)
    if name is None:
        return [Paragraph("No main result is known for more than one of these samples, so they are only listed.")]
    (first, lowest), (second, runner_up), *_ = ranked = sorted(
        _measured(records, name).items(), key=lambda item: item[1].value or 0
    )
    last, highest = ranked[-1]
    label = in_sentence(plain_name(name))
    if lowest.value == highest.value:
        return [Paragraph(f"The {label} is {writer.text(lowest)} in each sample that has one.", size="large")]
    text = f"The {label} is lowest for {first}, at {writer.text(lowest)}, "
    text += f"and highest for {last}, at {writer.text(highest)}."
    if lowest.high is not None and runner_up.low is not None and lowest.high >= runner_up.low:
        text += f" The intervals of {first} and {second} overlap, so their order is uncertain."
    return [Paragraph(text, size="large")]


def _cautions(records: Records, pending: Sequence[str], grouped: bool) -> Iterator[str]:
    differing = []
    for name in _CONDITIONS[:3]:
        values = [quantity.value or 0 for quantity in _known(records, name).values()]
        if values and max(values) > _SAME_CONDITION * min(values):
            differing.append(in_sentence(plain_name(name)))
    if differing and not grouped:
        yield f"The tests differ in {listed(differing)}, so differences in wear are not the samples' alone."
    temperatures = [quantity.value or 0 for quantity in _known(records, "temperature").values()]
    if temperatures and max(temperatures) - min(temperatures) > _SAME_TEMPERATURE and not grouped:
        yield "The tests differ in temperature, so differences in wear are not the samples' alone."
    scanned = [record.result for record in records if "texture" in record.result.parts]
    if len({str(result.parts["texture"].method.get("cutoff")) for result in scanned}) > 1:
        yield "The scans were filtered with different cut-offs, so their roughness values are not defined alike."
    stages = sorted({stage_name(result.method.get("texture_stage")) for result in scanned} - {""})
    if len(stages) > 1:
        yield f"The texture was measured at different stages: {listed(stages)}."
    if pending:
        yield f"The analysis of {listed(pending)} is not finished, so the latest data are not reflected here."


def _curves(records: Records, writer: Writer) -> list[Block]:
    wear = {each.sample: plot for each in records if (plot := each.result.plots.get("wear_curve"))}
    if not any(Subject(each).has_wear_curve for each in records):
        wear = {}
    friction = {each.sample: plot for each in records if (plot := Subject(each).part("friction").plots.get("friction"))}
    names = list({**wear, **friction})
    plots = (overlay(wear, "Mean linear wear at each checkpoint.", names), overlay(friction, "Smoothed.", names))
    return [block for plot in plots if plot for block in writer.figure_row([(plot, "")], height=195)]


def _charts(records: Records) -> list[Block]:
    names = [name for name in _CHARTED if len(_measured(records, name)) > 1][:4]
    rows = [names[start : start + 2] for start in range(0, len(names), 2)]
    return [
        Figures(
            tuple(dot_chart(name, _measured(records, name), _HALF_WIDTH if row[1:] else _FULL_WIDTH) for name in row)
        )
        for row in rows
    ]


def _samples(records: Records, writer: Writer) -> list[Block]:
    names = [name for name in _CONDITIONS if _known(records, name)]
    headings: list[str | tuple[str, Kind]] = ["Sample", "Material", "Counterbody"]
    headings += [*((plain_name(name), "number") for name in names), ("Warnings", "number"), ("Conformity", "verdict")]
    rows = []
    for record in records:
        subject, result = Subject(record), record.result
        results = (result, *(measurement.result for measurement in record.measurements))
        warnings = {finding.code for each in results for finding in each.findings if finding.severity != "info"}
        conditions = (writer.setting(result[name]) if result.value(name) is not None else NO_VALUE for name in names)
        materials = (subject.typed("specimen.material"), subject.typed("counterbody.material"))
        decision = subject.part("conformity").method.get("decision", "")
        rows.append((record.sample, *materials, *conditions, str(len(warnings)), decision))
    return [*grid(headings, rows, note="Each sample's own report gives its warnings and where each value came from.")]


def _values(records: Records, names: Sequence[str], writer: Writer) -> list[Block]:
    known = {name: quantities for name in names if (quantities := _known(records, name))}
    headings: list[str | tuple[str, Kind]] = ["Sample"]
    headings += [(heading(short_name(name), next(iter(each.values())).unit), "number") for name, each in known.items()]
    rows = [
        (record.sample, *(_cell(quantities.get(record.sample), writer.numbers) for quantities in known.values()))
        for record in records
        if any(record.sample in quantities for quantities in known.values())
    ]
    intervals = any(q.low is not None or q.high is not None for each in known.values() for q in each.values())
    note = "Below a value stands its 95 % interval." if intervals else ""
    bare = [
        in_sentence(short_name(name))
        for name, each in known.items()
        if any(q.high is not None for q in each.values()) and is_repeatability(list(map(Subject, records)), name)
    ]
    if bare:
        note += f" For {listed(bare)}, it is a repeatability, which leaves out an instrument's calibration."
    return [*grid(headings, rows, note=note)]


def _cell(quantity: Quantity | None, numbers: Numbers) -> str:
    if quantity is None or quantity.value is None:
        return NO_VALUE
    if quantity.is_typed:
        return f"{numbers.typed(quantity.value)}\nsample sheet"
    rounded = numbers.quantity(quantity)
    return f"{rounded.value}\n{rounded.interval}".strip()


def _series(records: Records, writer: Writer) -> list[Block]:
    """The pooled result of each series whose replicates are all here."""
    present, blocks, seen = {record.sample for record in records}, [], set()
    for record in records:
        series = Subject(record).part("series")
        members = frozenset(series.method.get("samples", ()))
        if len(members) > 1 and members <= present and members not in seen:
            seen.add(members)
            pooled = {name: quantity for name, quantity in series.quantities.items() if not is_about_life(name)}
            blocks += writer.quantities(pooled, f"Arithmetic mean of the series {series.method['series']}")
    return blocks


def _basis(records: Records, style: HouseStyle) -> list[Block]:
    files = len({measurement.sha256 for record in records for measurement in record.measurements})
    notes = dict.fromkeys(software_note(record.software, {}) for record in records)
    text = (
        f"The values are the samples' results at the time of writing, from {counted(files, 'input file')}. Each "
        "sample's own report lists its files with their SHA-256, the methods, and what its intervals include."
    )
    return [
        Paragraph(text),
        Paragraph(f"{STATEMENT} {style.statement}".strip()),
        Paragraph(" ".join(notes), size="small"),
    ]

"""The section on life and the models' predictions."""

from collections.abc import Iterable
from dataclasses import replace

from reports.document import Block, Kind, Paragraph
from reports.glossary import in_sentence, plain_name
from reports.grids import grid
from reports.rounding import NO_VALUE, with_unit
from reports.sample.life import marked
from reports.sample.subject import Subject
from reports.text import capitalised
from reports.writer import Writer, section
from storage.results import Result, Table
from storage.vocabulary.findings.models import FAILED_ASSUMPTIONS
from storage.vocabulary.origins import origin_name

_ORIGIN_OF_LIFE = "Life is counted from the start of sliding."
_IF_STEADY = (
    "The interval “if wear stays steady” holds only the scatter about the wear line. That on the first page also "
    "allows for a rate that changes, and is the one to rely on."
)
_OWN_LAYOUT = ("inputs", "assumptions")
_COMPARED = ("wear_intensity", "life_distance", "life")


def life_and_models(subject: Subject, writer: Writer) -> list[Block]:
    if not subject.predicting_models and not subject.prints("details"):
        return []
    compared = _beside_measurement(subject, writer)
    shown = (*_COMPARED, "extrapolation_ratio") if compared else ()
    life = {name: q for name, q in subject.about("life").items() if q.value is not None and name not in shown}
    for prefix, part in (("series", "series"), ("counterbody", "counterbody_wear")):
        quantities = subject.part(part).quantities
        life |= {f"{prefix}_{name}": quantities[name] for name in _COMPARED[1:] if subject.part(part).value(name)}
    notes = [*([] if compared else [_ORIGIN_OF_LIFE]), *([_IF_STEADY] if "life_distance_if_steady" in life else [])]
    blocks = [
        *compared,
        *writer.quantities(life, note=" ".join(notes)),
        *(block for name, model in subject.shown_models.items() for block in _model(name, model, writer)),
        *section("The models' inputs", _inputs(subject.predicting_models.values(), writer), level=2),
    ]
    return section("Life and model predictions", marked(blocks))


def _beside_measurement(subject: Subject, writer: Writer) -> list[Block]:
    if not subject.predicting_models:
        return []
    sources = {plain_name(name): model for name, model in subject.predicting_models.items()}
    measured = subject.result.value("wear_intensity")
    if measured:
        sources = {"From the measured wear": subject.result, **sources}
    rows = []
    for name in _COMPARED:
        if any(source.value(name) is not None for source in sources.values()):
            rows.append([plain_name(name), *(_with_interval(source, name, writer) for source in sources.values())])
    if measured:
        ratios = [
            writer.numbers.number((model.value("wear_intensity") or 0) / measured)
            for model in subject.predicting_models.values()
        ]
        rows.insert(1, ["Model over measured", "", *ratios])
    headings: list[str | tuple[str, Kind]] = ["Quantity", *sources]
    note = f"{_ORIGIN_OF_LIFE} A measured wear rate outranks a model."
    if any("\n" in cell for row in rows for cell in row):
        note += " Below a value stands its 95\u00a0% interval."
    return [*grid(headings, rows, note=note)]


def _with_interval(result: Result, name: str, writer: Writer) -> str:
    if result.value(name) is None:
        return NO_VALUE
    rounded = writer.numbers.quantity(result[name])
    return f"{rounded.with_unit}\n{rounded.interval}".strip()


def _model(name: str, model: Result, writer: Writer) -> list[Block]:
    if model.value("wear_intensity") is None:
        return writer.notes(model.findings)
    factors = model.method.get("factors", ())
    rows = [
        (plain_name(factor), writer.numbers.cell(model.value(factor)), origin_name(model[factor].source))
        for factor in factors
    ]
    others = {key: quantity for key, quantity in model.quantities.items() if key not in (*factors, *_COMPARED)}
    assumptions = model.tables.get("assumptions")
    blocks = [
        *grid(["Calibration factor", ("Value", "number"), "Origin"], rows),
        *writer.listing(others, "Further values"),
        *writer.undefined({key: model[key] for key in _COMPARED if key in model.quantities}),
        *_assumptions(assumptions, writer),
        *(block for key, table in model.tables.items() if key not in _OWN_LAYOUT for block in writer.table(table)),
        *writer.figures([(plot, "") for plot in model.plots.values()]),
        # A failed assumption is in the table already.
        *writer.notes(finding for finding in model.findings if finding.code not in FAILED_ASSUMPTIONS),
    ]
    return section(plain_name(name), blocks, level=2)


def _assumptions(table: Table | None, writer: Writer) -> list[Block]:
    """Those that hold are only named."""
    if table is None:
        return []
    held = [
        in_sentence(str(row["assumption"]).replace("The ", "the ", 1)) for row in table.rows if row["holds"] == "yes"
    ]
    doubtful = replace(table, rows=tuple(row for row in table.rows if row["holds"] != "yes"))
    named = Paragraph(writer.numbers.prose(capitalised("; ".join(held))) + ".", "Assumptions that hold.", "small")
    return [*writer.table(doubtful, ""), *([named] if held else [])]


def _inputs(models: Iterable[Result], writer: Writer) -> list[Block]:
    """By origin, since the models share most inputs and a publication gives many. Their factors have been shown."""
    by_origin: dict[str, list[str]] = {}
    for row in (row for model in models if "inputs" in model.tables for row in model.tables["inputs"].rows):
        if not str(row["key"]).startswith("model."):
            value = with_unit(writer.numbers.cell(row["value"]), str(row["unit"] or ""))
            origin = origin_name(str(row["source"] or ""))
            by_origin.setdefault(origin, []).append(f"{in_sentence(str(row['input']))}\u00a0{value}")
    rows = [(capitalised("; ".join(dict.fromkeys(values))), origin) for origin, values in by_origin.items()]
    return [*grid(["Values", "Origin"], rows)]

"""Life and the models' predictions. ISO/IEC 17025 asks that these be marked as opinion and interpretation."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from reports.document import Block, Kind, Panel, Paragraph
from reports.glossary import in_sentence, plain_name
from reports.grids import grid
from reports.remarks import gather
from reports.rounding import NO_VALUE, with_unit
from reports.sample.subject import Subject
from reports.text import capitalised, listed, sentence
from reports.writer import Writer, section
from storage.results import Quantity, Result, Table
from storage.vocabulary.origins import origin_name

_LABEL = "Opinion and interpretation"
_ORIGIN_OF_LIFE = "Life is counted from the start of sliding."
_OWN_LAYOUT = ("inputs", "assumptions")
_BESIDE_LIFE = ("service-by-model", "service-speed", "life-extrapolated", "wear-curved", "replicate-scatter")
_COMPARED = ("wear_intensity", "life_distance", "life")


def in_short(subject: Subject, writer: Writer) -> list[Block]:
    text = _measured_life(subject, writer) or _without_measured_life(subject, writer)
    if not text:
        return []
    doubts = gather((finding, None) for finding in subject.result.findings if finding.code in _BESIDE_LIFE)
    return marked([Paragraph(text), *writer.notes(doubts)])


def marked(blocks: Sequence[Block]) -> list[Block]:
    return [Panel(_LABEL, tuple(blocks))] if blocks else []


def life_and_models(subject: Subject, writer: Writer) -> list[Block]:
    if not subject.is_wear_test:
        return []
    compared = _beside_measurement(subject, writer)
    shown = (*_COMPARED, "extrapolation_ratio") if compared else ()
    life = {name: q for name, q in subject.about("life").items() if q.value is not None and name not in shown}
    for prefix, part in (("series", "series"), ("counterbody", "counterbody_wear")):
        quantities = subject.part(part).quantities
        life |= {f"{prefix}_{name}": quantities[name] for name in _COMPARED[1:] if name in quantities}
    blocks = [
        *compared,
        *writer.quantities(life, note="" if compared else _ORIGIN_OF_LIFE),
        *(block for name, model in subject.result.models.items() for block in _model(name, model, writer)),
        *section("The models' inputs", _inputs(subject.predicting_models.values(), writer), level=2),
    ]
    return section("Life and model predictions", marked(blocks))


def _measured_life(subject: Subject, writer: Writer) -> str:
    result = subject.result
    if result.value("life_distance") is None:
        return ""
    distance, hours = result["life_distance"], result.quantities.get("life")
    allowable = writer.setting(result["allowable_wear"]) if result.value("allowable_wear") else ""
    life = hours if hours and hours.value is not None else distance
    text = f"With {allowable} of wear allowed, the life" if allowable else "The life"
    text += " in service" if "test_life" in result.quantities else ""
    text += f" is {writer.numbers.quantity(life)}"
    text += f", or {writer.text(distance)} of sliding." if life is hours else "."
    if life.low is None and life.high is None:
        text += " The data give no interval for this."
    if life is hours and (required := result.value("required_life")):
        text += f" The required life of {writer.setting(result['required_life'])} {_against(life, required)}."
    counterbody = subject.part("counterbody_wear")
    own, other = counterbody.value("life_distance"), result.value("test_life_distance") or distance.value
    if own is not None and own < (other or 0):
        reached = writer.text(counterbody["life_distance"])
        text += f" In the test, the counterbody reaches its own limit first, after {reached}."
    return text


def _against(life: Quantity, required: float) -> str:
    met = (life.value or 0) >= required
    if life.low is None and life.high is None:
        return "lies below this estimate" if met else "lies above this estimate"
    if life.low is not None and life.low >= required:
        return "is met over the whole interval"
    if life.high is not None and life.high < required:
        return "is not met: it lies above the whole interval"
    return f"lies within the interval, so it is {'probably' if met else 'probably not'} met, but this is not shown"


def _without_measured_life(subject: Subject, writer: Writer) -> str:
    if not subject.is_wear_test:
        return ""
    sentences = []
    if (life := subject.result.quantities.get("life_distance")) and subject.has_wear:
        reason = life.reason or ""
        asked = next((finding.message for finding in subject.result.findings if reason in finding.message), "")
        writer.said |= {reason, asked}
        text = f"No life is given. {asked}" if asked else sentence(f"No life follows from the measured wear: {reason}")
        sentences.append(writer.numbers.prose(text))
    if life and life.low is not None:
        sentences.append(f"It is at least {writer.text(Quantity(life.low, life.unit))}.")
    predicted = [
        f"{plain_name(name)} predicts {writer.numbers.quantity(model['life'])}"
        + (" (uncalibrated)" * _is_uncalibrated(model))
        for name, model in subject.predicting_models.items()
        if model.value("life") is not None
    ]
    if predicted:
        sentences.append(f"For the life, {listed(predicted)}. Check the models' assumptions before relying on this.")
    return " ".join(sentences)


def _is_uncalibrated(model: Result) -> bool:
    return any(finding.code == "model-uncalibrated" for finding in model.findings)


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
    evidence = [str(row["detail"]) for row in assumptions.rows] if assumptions else []
    blocks = [
        *grid(["Calibration factor", ("Value", "number"), "Origin"], rows),
        *writer.listing(others, "Further values"),
        *writer.undefined({key: model[key] for key in _COMPARED if key in model.quantities}),
        *_assumptions(assumptions, writer),
        *(block for key, table in model.tables.items() if key not in _OWN_LAYOUT for block in writer.table(table)),
        *writer.figures([(plot, "") for plot in model.plots.values()]),
        # A failed assumption is in the table already.
        *writer.notes(finding for finding in model.findings if not finding.message.endswith(tuple(evidence))),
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

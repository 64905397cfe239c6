"""The life on the first page. ISO/IEC 17025 asks that it be marked as opinion and interpretation."""

from collections.abc import Sequence

from reports.customer import told_reason
from reports.document import Block, Panel, Paragraph, Tile
from reports.glossary import plain_name
from reports.remarks import gather
from reports.rounding import with_unit
from reports.sample.subject import Subject
from reports.text import counted, listed, sentence
from reports.writer import Writer
from storage.results import Quantity, Result

_LABEL = "Opinion and interpretation"
BESIDE_LIFE = ("service-by-model", "service-speed", "life-extrapolated", "wear-curved", "replicate-scatter")


def marked(blocks: Sequence[Block]) -> list[Block]:
    return [Panel(_LABEL, tuple(blocks))] if blocks else []


def life_of(result: Result, prefix: str = "") -> Quantity | None:
    """In hours, or as a distance where the speed is not known."""
    names = (f"{prefix}life", f"{prefix}life_distance")
    return next((result[name] for name in names if result.value(name) is not None), None)


def in_words(life: Quantity, writer: Writer) -> str:
    """`at least 12 h, most likely 17 h`."""
    rounded = writer.numbers.quantity(life)
    if not life.low:
        return f"most likely {rounded.with_unit}"
    return f"at least {with_unit(rounded.low, life.unit)}, most likely {rounded.with_unit}"


def lives_shown(subject: Subject) -> dict[str, Quantity]:
    """By label: the measured life, or else the models'."""
    for prefix, label in (("", "Life"), ("counterbody_", "Life of the counterbody")):
        if life := life_of(subject.result, prefix):
            return {label: life}
    models = subject.predicting_models.items()
    return {f"Life by {plain_name(name)}": model["life"] for name, model in models if model.value("life")}


def tiles(subject: Subject, writer: Writer) -> list[Tile]:
    return [_tile(label, life, writer) for label, life in lives_shown(subject).items()]


def _tile(label: str, life: Quantity, writer: Writer) -> Tile:
    rounded = writer.numbers.quantity(life)
    if not life.low:
        return Tile(f"{label} (opinion)", rounded.value, life.unit, "most likely; no lower bound is known")
    return Tile(f"{label} (opinion), at least", rounded.low, life.unit, f"most likely {rounded.with_unit}")


def in_short(subject: Subject, writer: Writer) -> list[Block]:
    own = _measured(subject, writer)
    counterbody = _counterbody(subject, writer)
    text = " ".join(filter(None, (own or _without_measured_life(subject, writer), counterbody)))
    if not text:
        return []
    findings = (*subject.result.findings, *(() if own else subject.part("counterbody_wear").findings))
    doubts = gather((finding, None) for finding in findings if finding.code in BESIDE_LIFE)
    return marked([Paragraph(text), *writer.notes(doubts)])


def _measured(subject: Subject, writer: Writer) -> str:
    result = subject.result
    if not (life := life_of(result)):
        return ""
    allowable = writer.setting(result["allowable_wear"]) if result.value("allowable_wear") else ""
    text = f"With {allowable} of wear allowed, the life" if allowable else "The life"
    text += " of the pin" if subject.typed("specimen.shape") == "pin" else ""
    text += " in service" if "test_life" in result.quantities else ""
    text += f" is {in_words(life, writer)}"
    if life.unit == "h" and result.value("life_distance") is not None:
        text += f", which is {writer.text(result['life_distance'])} of sliding"
    text += f". {_interval(life, writer)}"
    if tests := result.value("history_tests"):
        text += f" The interval draws on {counted(int(tests), 'earlier test')} in this laboratory."
    if life.unit == "h" and (required := result.value("required_life")):
        text += f" The required life of {writer.setting(result['required_life'])} {against(life, required)}."
        if needed := next((name for name in ("test_time_needed", "test_distance_needed") if result.value(name)), None):
            text += f" A test longer by about {writer.setting(result[needed], 2)} should settle this."
    return text


def _interval(life: Quantity, writer: Writer) -> str:
    if life.low is None and life.high is None:
        return "The data give no interval for this."
    if life.high is None:
        return "“At least” is the lower end of the 95\u00a0% interval, which has no upper end."
    return f"The 95\u00a0% interval is {with_unit(writer.numbers.quantity(life).interval, life.unit)}."


def _counterbody(subject: Subject, writer: Writer) -> str:
    result, part = subject.result, subject.part("counterbody_wear")
    if not (life := life_of(result, "counterbody_") or life_of(part)):
        return ""
    text = f"At the test's conditions, the counterbody's life is {in_words(life, writer)}."
    own, other = part.value("life_distance"), result.value("test_life_distance") or result.value("life_distance")
    if other is None:
        return f"{text} {_interval(life, writer)}"
    return f"{text} It reaches its own limit first." if own is not None and own < other else text


def against(life: Quantity, required: float) -> str:
    met = (life.value or 0) >= required
    if life.low is None and life.high is None:
        return "lies below this estimate" if met else "lies above this estimate"
    if life.low is not None and life.low >= required:
        return "is met over the whole interval"
    if life.high is not None and life.high < required:
        return "is not met: it lies above the whole interval"
    return f"lies within the interval, so it is {'probably' if met else 'probably not'} met, but this is not shown"


def _without_measured_life(subject: Subject, writer: Writer) -> str:
    """A life that nobody asked for is not missed."""
    sentences = []
    life = subject.result.quantities.get("life_distance")
    if life and subject.has_wear and subject.asks_for_life and not life_of(subject.result, "counterbody_"):
        reason = told_reason(life)
        writer.said.add(reason)
        sentences.append(writer.numbers.prose(sentence(f"No life follows from the measured wear: {reason}")))
        if life.low:
            sentences.append(f"It is at least {writer.text(Quantity(life.low, life.unit))} of sliding.")
    predicted = [
        f"{plain_name(name)} predicts {writer.numbers.quantity(model['life'])}"
        + (" (uncalibrated)" * _is_uncalibrated(model))
        for name, model in subject.predicting_models.items()
        if model.value("life") is not None
    ]
    if predicted:
        sentences.append(f"For the life, {listed(predicted)}. This holds only as far as the models' assumptions do.")
    return " ".join(sentences)


def _is_uncalibrated(model: Result) -> bool:
    return any(finding.code == "model-uncalibrated" for finding in model.findings)

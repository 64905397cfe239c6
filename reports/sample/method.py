"""Test conditions with their origin, instruments, and what the intervals include."""

from collections.abc import Iterator

from reports.document import Block, Paragraph
from reports.glossary import plain_name
from reports.grids import grid
from reports.house_style import HouseStyle
from reports.sample.subject import REQUIREMENTS, Subject, Topic
from reports.text import capitalised, listed
from reports.writer import Writer
from storage.vocabulary.origins import origin_name
from storage.vocabulary.roles import Role

_SHEET_SECTIONS = ("specimen", "counterbody", "test", "service")
_SHOWN_ELSEWHERE = ("material", "RSm2", "running_in", "running_in_wear", "friction")
_SCALES = {"height": "height scale", "lateral": "lateral scale"}
_INTERVAL_SOURCES: dict[Topic, str] = {
    "texture": "for texture, the sampling of the surface",
    "friction": "for steady friction, its variation in time",
    "wear": "for wear and life, the scatter between positions on the track, or of the checkpoints about the wear line",
}


def method(subject: Subject, style: HouseStyle, writer: Writer) -> list[Block]:
    paragraphs = {"Instruments.": _instruments(subject, style), "Uncertainty.": _uncertainty(subject, writer)}
    return [
        *_conditions(subject, writer),
        *(Paragraph(text, lead_in, subject.text_size) for lead_in, text in paragraphs.items() if text),
    ]


def _conditions(subject: Subject, writer: Writer) -> list[Block]:
    rows = list(_condition_rows(subject, writer))
    note = ""
    if subject.record.sheet:
        note = "The item's details, and values from the sample sheet or an edit, were supplied and not measured."
    if not rows:
        return (
            [Paragraph("The item's details were supplied in the sample sheet.", size=subject.text_size)] if note else []
        )
    half = -(-len(rows) // 2)
    pairs = [(*left, *right) for left, right in zip(rows[:half], [*rows[half:], ("", "", "")], strict=False)]
    return [*grid(["Condition", "Value", "Origin"] * 2, pairs, note=note)]


def _condition_rows(subject: Subject, writer: Writer) -> Iterator[tuple[str, str, str]]:
    in_force = {name: quantity for name, quantity in subject.about("conditions").items() if quantity.value is not None}
    entries = {entry.key: entry for entry in subject.record.sheet}
    for name, quantity in in_force.items():
        typed = entries.pop(f"service.{name}" if name in REQUIREMENTS else f"test.{name}", None)
        yield plain_name(name), writer.setting(quantity), origin_name(typed.source if typed else quantity.source)
    for key, entry in entries.items():
        section, _, name = key.partition(".")
        if section in _SHEET_SECTIONS and name not in _SHOWN_ELSEWHERE:
            value = entry.value
            text = (
                writer.numbers.cell(value) if isinstance(value, str | bool) else writer.numbers.typed(value, entry.unit)
            )
            yield plain_name(key), text, origin_name(entry.source)


def _instruments(subject: Subject, style: HouseStyle) -> str:
    uses: dict[str, list[str]] = {}
    for measurement in subject.record.measurements:
        usual = style.tribometer if measurement.role == Role.FRICTION else style.profilometer
        instrument = measurement.instrument or usual or "not named in the data"
        uses.setdefault(instrument, []).append(measurement.role.purpose)
    return " ".join(f"{capitalised(listed(list(dict.fromkeys(used))))}: {name}." for name, used in uses.items())


def _uncertainty(subject: Subject, writer: Writer) -> str:
    method = subject.result.method
    sources = [
        words
        for topic, words in _INTERVAL_SOURCES.items()
        if any(quantity.low is not None or quantity.high is not None for quantity in subject.about(topic).values())
    ]
    sentences = [f"Intervals are at 95\u00a0% and cover, {'; '.join(sources)}."] if sources else []
    calibration = method.get("calibration", {})
    included = [
        f"{_SCALES.get(scale, scale)} ±{writer.numbers.typed(share, '%')}"
        for scale, share in calibration.items()
        if share is not None
    ]
    left_out = [_SCALES.get(scale, scale) for scale, share in calibration.items() if share is None]
    if included:
        sentences.append(f"They include the instruments' calibration: {listed(included)}.")
        if left_out:
            sentences.append(f"That of the {listed(left_out)} is left out.")
    elif subject.record.measurements:
        sentences.append("The instruments' calibration uncertainty is left out.")
    if subject.record.measurements:
        sentences.append("Where a value has no interval, its uncertainty was not evaluated.")
    return " ".join(sentences)

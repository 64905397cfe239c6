"""The instruments of one sample or of a job's, and what the intervals include."""

from collections.abc import Sequence

from reports.document import Block, Paragraph, Size
from reports.sample.subject import Subject, Topic
from reports.text import capitalised, listed
from reports.writer import Writer
from storage.records import MeasurementRecord
from storage.vocabulary.quantities import row_of
from storage.vocabulary.roles import Role

_SCALES = {"height": "height scale", "lateral": "lateral scale"}
_INTERVAL_SOURCES: dict[Topic, str] = {
    "texture": "for texture, the sampling of the surface",
    "friction": "for steady friction, its variation in time",
    "wear": "for wear, the scatter between positions on the track, or of the checkpoints about the wear line",
}


def is_repeatability(subjects: Sequence[Subject], name: str) -> bool:
    """Whether a scale that enters the quantity has no calibration. A life's interval is more than a scatter."""
    row = row_of(name)
    if row is None or row.topic == "life":
        return False
    calibrations = [each.result.method.get("calibration", {}) for each in subjects]
    if all(share is None for calibration in calibrations for share in calibration.values()):
        return True
    return any(calibration.get(scale) is None for calibration in calibrations for scale in row.powers)


def instruments(subjects: Sequence[Subject], writer: Writer, size: Size) -> list[Block]:
    uses: dict[str, dict[str, None]] = {}
    for subject in subjects:
        for measurement in subject.record.measurements:
            uses.setdefault(_instrument(subject, measurement), {})[measurement.role.purpose] = None
    text = " ".join(f"{capitalised(listed(list(used)))}: {name}." for name, used in uses.items())
    return [Paragraph(text, "Instruments.", size)] if text else []


def _instrument(subject: Subject, measurement: MeasurementRecord) -> str:
    """The lab's own words come first, since a file often tells no more than the make."""
    stated = subject.style.tribometer if measurement.role == Role.FRICTION else subject.style.profilometer
    named = measurement.instrument or ""
    if stated and named.casefold() not in stated.casefold():
        return f"{stated} (in the data: {named})"
    return stated or named or "not named in the data"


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
    included = [
        f"{_SCALES.get(scale, scale)} ±{writer.numbers.typed(share, '%')}"
        for scale, share in scales
        if share is not None
    ]
    left_out = [_SCALES.get(scale, scale) for scale, share in scales if share is None]
    is_measured = any(each.record.measurements for each in subjects)
    if included:
        sentences.append(f"They include the instruments' calibration: {listed(included)}.")
        if left_out:
            sentences.append(f"That of the {listed(left_out)} is left out.")
    elif is_measured:
        sentences.append("The instruments' calibration uncertainty is left out.")
    if left_out or (sources and not included):
        sentences.append("An interval without it is called repeatability.")
    if is_measured:
        sentences.append("Where a value has no interval, its uncertainty was not evaluated.")
    return [Paragraph(" ".join(sentences), "Uncertainty.", size)] if sentences else []

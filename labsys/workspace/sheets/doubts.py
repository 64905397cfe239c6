"""The findings about a sheet's mistakes and about values that overrule others."""

from collections.abc import Collection, Iterable, Iterator

from importers.findings import Finding
from labsys.sheet.keys import key_named
from labsys.sheet.ranking import Disagreement
from labsys.sheet.salvage import Mistake
from reports.glossary import plain_name
from storage.records import SheetValue
from storage.vocabulary.origins import Origin, origin_name

BEAR_ON_RESULTS = ("test.", "specimen.", "counterbody.", "environment.", "checkpoints", "surface.", "service.")


def mistake_findings(mistakes: Iterable[Mistake], name: str, path: str, settled: Collection[str]) -> Iterator[Finding]:
    """`settled` are the keys that a higher origin gives, so that the mistake costs nothing."""
    for mistake in mistakes:
        if mistake.key not in settled:
            part = "value" if key_named(mistake.key) else "part of it"
            part = "checkpoint" if mistake.place[::2] == ("checkpoints", "distance") else part
            cost = "That file is left out until this is corrected" if mistake.entry else f"That {part} does not count"
            message = f"{name} has a mistake: {mistake.cause.rstrip('.')}. {cost}.".replace("?.", "?")
            yield Finding("sheet-value-refused", "error", message, keys=(mistake.key,), paths=(path,))


def disagreement_findings(disagreements: Iterable[Disagreement]) -> Iterator[Finding]:
    """It is what edits and defaults are for to overrule and be overruled, so those are only noted."""
    for used, other in disagreements:
        bears = used.key.startswith(BEAR_ON_RESULTS)
        # A name or a log's header may shorten a material or a customer in any way.
        # A ball that was ground flat is still a ball to the instrument.
        is_loose = other.source in (Origin.FILE_NAME, Origin.INSTRUMENT) and used.value != "ball"
        if used.key.startswith("files.") or (is_loose and isinstance(other.value, str)):
            continue
        name, values = plain_name(used.key), (_shown(used), _shown(other))
        if not bears or Origin.of(used.source) == Origin.EDIT or Origin.of(other.source) == Origin.DEFAULTS:
            message = f"{name} is taken as {values[0]} ({used.source}), and not as {values[1]} ({other.source})."
            yield Finding("value-overruled", "info", message, keys=(used.key,))
            continue
        first, second = origin_name(used.source), origin_name(other.source)
        message = f"{name} is taken as {values[0]} ({first}), but is also given as {values[1]} ({second})."
        advice = f"Correct {used.key} in the one that is wrong: {used.source} or {other.source}."
        yield Finding("sheet-disagrees", "warning", message, keys=(used.key,), advice=advice)


def _shown(typed: SheetValue) -> str:
    if isinstance(typed.value, str | bool):
        return repr(typed.value)
    value, unit = (typed.value / 1e3, "mm") if typed.unit == "µm" and typed.value >= 1e3 else (typed.value, typed.unit)
    return f"{value:.6g} {unit}".strip()

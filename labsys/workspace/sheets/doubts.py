"""The findings about a sheet's mistakes and about values that overrule others."""

from collections.abc import Collection, Iterable, Iterator

from importers.findings import Finding
from labsys.sheet.ranking import Disagreement
from labsys.sheet.salvage import Mistake
from storage.records import SheetValue
from storage.vocabulary.origins import Origin

_BEAR_ON_RESULTS = ("test.", "specimen.", "counterbody.", "environment.", "checkpoints.", "surface.", "service.")


def mistake_findings(mistakes: Iterable[Mistake], name: str, path: str, settled: Collection[str]) -> Iterator[Finding]:
    """`settled` are the keys that a higher origin gives, so that the mistake costs nothing."""
    for mistake in mistakes:
        if mistake.key not in settled:
            cost = "That file is left out until this is corrected" if mistake.entry else "That value does not count"
            message = f"{name} has a mistake: {mistake.cause.rstrip('.')}. {cost}.".replace("?.", "?")
            yield Finding("sheet-value-refused", "error", message, keys=(mistake.key,), paths=(path,))


def disagreement_findings(disagreements: Iterable[Disagreement]) -> Iterator[Finding]:
    """It is what edits and defaults are for to overrule and be overruled, so those are only noted."""
    for used, other in disagreements:
        bears = used.key.startswith(_BEAR_ON_RESULTS)
        # A name or a log's header may shorten a material or a customer in any way.
        is_loose = other.source in (Origin.FILE_NAME, Origin.INSTRUMENT) and not used.key.endswith(".shape")
        if used.key.startswith("files.") or (is_loose and isinstance(other.value, str)):
            continue
        message = f"{used.key} is taken as {_shown(used)} ({used.source}), but {_teller(other)} gives {_shown(other)}."
        if not bears or Origin.of(used.source) == Origin.EDIT or Origin.of(other.source) == Origin.DEFAULTS:
            yield Finding("value-overruled", "info", message, keys=(used.key,))
        else:
            yield Finding("sheet-disagrees", "warning", message, keys=(used.key,))


def _teller(value: SheetValue) -> str:
    has_article = Origin.of(value.source) not in (Origin.SHEET, Origin.DEFAULTS)
    return f"the {value.source}" if has_article else value.source


def _shown(typed: SheetValue) -> str:
    if isinstance(typed.value, str | bool):
        return repr(typed.value)
    value, unit = (typed.value / 1e3, "mm") if typed.unit == "µm" and typed.value >= 1e3 else (typed.value, typed.unit)
    return f"{value:.6g} {unit}".strip()

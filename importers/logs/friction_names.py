"""Columns of a friction coefficient whose names say more than that: a kind of mean, or one of several tests."""

import re
from collections.abc import Sequence

from importers.logs.roles import USUAL_NAMES
from importers.text import cells
from importers.text.labels import Label

_COEFFICIENT = re.compile(
    r"(?<![^\W\d_])(?:c\.?o\.?f|[µμ]|mu|friction[ _.]?coeff?(?:icient)?|coeff?(?:icient)?[ _.]*(?:of[ _.])?friction"
    r"|reibwert|reib(?:ungs)?(?:koeffizient|zahl))(?![^\W\d_])",
    re.I,
)
_MEANS = r"mean|avg|ave|average[d]?|mittel(?:wert)?|kinetic|dynamic|effective|rms|abs(?:olute)?|raw|daq|value|friction"
_OTHERS = (
    r"std?|s?t?dev|sd|deviation|err(?:or)?|var(?:iance)?|min(?:imum)?|max(?:imum)?|peak|static|limit|threshold|set\w*"
    r"|smooth\w*|filter\w*|fit\w*|correct\w*|moving|median|pred\w*|forward|backward|reverse|pos\w*|neg\w*|[xy]|f[xy]"
)
_NO_UNIT = ("", "1", "u", "cof", "unitless", "au")
_USUAL_KEYS = {cells.key(name) for names in USUAL_NAMES.values() for name in names}


def qualifier(label: Label) -> list[str] | None:
    """The further words in the name of a coefficient's column. None if it is no such column."""
    name = label.name[:100]
    if not _COEFFICIENT.search(name):
        return None
    unit = "" if cells.key(label.unit) in _NO_UNIT else label.unit[:100]
    # In brackets there may be a test's name, but one word without a digit is a unit.
    if re.fullmatch(r"[^\d\s]{1,4}", unit):
        return None
    return re.findall(r"[^\W_]+", f"{_COEFFICIENT.sub(' ', name)} {unit}".lower())


def main_coefficient(labels: Sequence[Label]) -> int | None:
    """The column that is nearest to the plain coefficient. A spread, a peak or a fitted curve is never taken."""
    found = {at: words for at, label in enumerate(labels) if (words := qualifier(label)) is not None}
    usable = [at for at, words in found.items() if not _has(words, _OTHERS)]
    return min(usable, key=lambda at: not _has(found[at], _MEANS), default=None)


def test_columns(labels: Sequence[Label]) -> list[int]:
    """The columns of coefficients that are each a test of their own, if there are several."""
    found = {at: words for at, label in enumerate(labels) if (words := qualifier(label)) is not None}
    plain = [at for at, words in found.items() if not _has(words, f"{_MEANS}|{_OTHERS}")]
    named = [at for at in plain if found[at]]
    # Beside a plain COF, `COF 2` is a second test, but `COF upper` may be anything.
    is_series = len(named) in (0, len(plain)) or all(re.search(r"\d", "".join(found[at])) for at in named)
    return plain if is_series and len(plain) > 1 else []


def under_their_title(labels: Sequence[Label], above: Sequence[str]) -> tuple[Label, ...] | None:
    """`Test 1` and `Test 2` as coefficients, where a line just above calls them so. None if none does."""
    if not any(_COEFFICIENT.search(line[:300]) and not re.search(r"\d", line) for line in above[-2:]):
        return None
    titled = [label.name and cells.key(label.unit) in _NO_UNIT and label.key not in _USUAL_KEYS for label in labels]
    stems = {
        label.key.rstrip("0123456789") or "#" for label, is_titled in zip(labels, titled, strict=True) if is_titled
    }
    is_series = len(stems) == 1 or all(stem.startswith(("test", "run", "sample", "specimen")) for stem in stems)
    if sum(map(bool, titled)) < 2 or not is_series:
        return None
    return tuple(Label(f"COF {label.name}") if own else label for label, own in zip(labels, titled, strict=True))


def is_rival(label: Label) -> bool:
    """Whether a further column might be the coefficient that a person expects."""
    return qualifier(label) is not None or ("friction" in label.key and not label.unit and "force" not in label.key)


def _has(words: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)

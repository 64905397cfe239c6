"""When a name in a test plan and a sample's name are the same, though spelt differently."""

import re
from functools import lru_cache

from labsys.sheet.plan.words import folded, meanings

_PARTS = re.compile(r"\d+|[^\W\d_]+")
_QUALIFIED = re.compile(r"(.+) \([^()]+\)")
_MERE_WORDS = frozenset({"sample", "test", "id"})


def spelt_alike(name: str) -> str:
    """The same for B17, b-17 and B 017, but not for 1-1 and 11."""
    parts = [part.lstrip("0") or "0" if part.isdecimal() else part for part in _PARTS.findall(folded(name))]
    return re.sub(r" (?=\D)|(?<=\D) ", "", " ".join(parts)) or folded(name)


@lru_cache(maxsize=2**17)
def core(name: str) -> str:
    """The same for `Probe 3`, `Sample no. 3`, `3` and `Probe 3 (bearings)`."""
    short = match[1] if (match := _QUALIFIED.fullmatch(name)) else name
    words = _PARTS.findall(short)
    # Single letters are part of a name, as in D3.
    while len(words) > 1 and len(words[0]) > 1 and meanings(words[0]) and meanings(words[0]) <= _MERE_WORDS:
        words.pop(0)
    return spelt_alike(" ".join(words) or short)


def likeness(planned: str, sample: str) -> int:
    """3 for the same name, 2 for another spelling, 1 where only the cores agree, and 0 for different names."""
    if planned == sample:
        return 3
    return 2 if spelt_alike(planned) == spelt_alike(sample) else int(core(planned) == core(sample))

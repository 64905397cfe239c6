"""One row of the table of findings."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

Audience = Literal["operator", "customer"]


@dataclass(frozen=True)
class FindingKind:
    """What all findings with one code have in common."""

    code: str
    meaning: str
    """One sentence."""
    remedy: str = ""
    """What the operator can do. Empty where nothing needs doing."""
    _: KW_ONLY
    audience: Audience = "customer"
    """A doubt about a number is for the customer. What only says how to run the lab is for the operator."""
    keys: tuple[str, ...] = ()
    """The sheet's dotted keys that put it right. `files.units` stands for that key in the file's own entry."""
    blocks: bool = False
    """A result that the test could give is missing or unsafe until a person acts, so it is in the inbox."""
    stops_issue: bool = False
    """No report is issued while it stands."""
    title: str = ""
    """Its heading in the inbox."""

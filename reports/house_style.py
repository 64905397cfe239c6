"""A lab's own look. It holds bytes and text, never paths, since a worker may be on another machine."""

import hashlib
from dataclasses import astuple, dataclass
from typing import Literal

from storage.vocabulary.report_sections import Preset


@dataclass(frozen=True)
class Logo:
    content: bytes
    format: Literal["png", "svg"]


@dataclass(frozen=True, kw_only=True)
class HouseStyle:
    name: str = ""
    address: str = ""
    contact: str = ""
    location: str = ""
    """Where the work was done, if not at the address."""
    profilometer: str = ""
    tribometer: str = ""
    """Named for every measurement that the register of equipment does not cover."""
    logo: Logo | None = None
    colour: str = "#000000"
    paper: Literal["a4", "letter"] = "a4"
    decimal_mark: str = "."
    statement: str = ""
    """The lab's own closing words, such as its terms."""
    templates: tuple[tuple[str, str], ...] = ()
    """Name and text of each template that the lab overrides or adds."""
    fonts: tuple[bytes, ...] = ()
    preset: Preset = "fitted"
    sections: tuple[str, ...] | None = None
    """In place of the preset's."""
    texture_parameters: tuple[str, ...] = ()
    """The only ones to print."""

    def fingerprint(self) -> str:
        """Changes whenever a report's look would."""
        digest = hashlib.sha256()
        pending: list[object] = [astuple(self)]
        while pending:
            item = pending.pop()
            if isinstance(item, tuple):
                pending.extend((*item, len(item)))
            else:
                digest.update(hashlib.sha256(item if isinstance(item, bytes) else ascii(item).encode()).digest())
        return digest.hexdigest()

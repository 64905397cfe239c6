"""What is known of materials and pairs, and which of it a sheet uses."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from labsys.sheet import Sheet
from storage.results import Quantity


@dataclass(frozen=True)
class Material:
    name: str
    properties: Mapping[str, Quantity]
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Factor:
    """A model's factor for a specimen material sliding against a counterbody material."""

    name: str
    specimen: str
    counterbody: str
    value: float
    source: str
    log_error: float | None = None
    """Root mean square of ln(measured/predicted wear intensity) over `tests` tests."""
    tests: int = 0
    samples: tuple[str, ...] = ()
    """The lab's samples that it was fitted to."""
    contacts: tuple[str, ...] = ()
    """The kinds of contact, plastic or elastic, in those tests. Empty where unknown."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    """The least and greatest input in those tests, by dotted key. It follows from them, so keys leave it out."""

    @classmethod
    def from_calibration(cls, document: Mapping[str, Any]) -> "Factor":
        return cls(
            name=document["factor"],
            specimen=document["specimen"],
            counterbody=document["counterbody"],
            value=document["value"],
            source=document["source"],
            log_error=document["log_error"],
            tests=document["tests"],
            samples=tuple(entry["sample"] for entry in document["samples"]),
            contacts=tuple(document["contacts"]),
            ranges={key: (least, most) for key, (least, most) in document.get("ranges", {}).items()},
        )


@dataclass(frozen=True)
class Library:
    """Of two factors for one pair, the later is in force."""

    materials: tuple[Material, ...] = ()
    factors: tuple[Factor, ...] = ()

    def material(self, name: str | None) -> Material | None:
        """By name or alias, whatever the letter case, spaces and hyphens."""
        wanted = _plain(name or "")
        return next((entry for entry in self.materials if wanted in map(_plain, (entry.name, *entry.aliases))), None)

    def identity(self, name: str | None) -> str:
        """Equal for all spellings of one material, in the library or not."""
        material = self.material(name)
        return _plain(material.name if material else name or "")

    def properties_for(self, sheet: Sheet) -> dict[str, Quantity]:
        """The properties that the sheet does not override, under their dotted keys."""
        return {
            f"{section}.{name}": quantity
            for section, part in (("specimen", sheet.specimen), ("counterbody", sheet.counterbody))
            if (material := self.material(part.material))
            for name, quantity in material.properties.items()
            if getattr(part, name) is None
        }

    def factors_for(self, sheet: Sheet) -> dict[str, Factor]:
        """The factors of the sheet's pair that it does not override, by name."""
        pair = (self.identity(sheet.specimen.material), self.identity(sheet.counterbody.material))
        return {
            factor.name: factor
            for factor in self.factors
            if (self.identity(factor.specimen), self.identity(factor.counterbody)) == pair
            and getattr(sheet.model, factor.name) is None
        }

    def with_calibrations(self, documents: Sequence[Mapping[str, Any]]) -> "Library":
        """Adds the lab's stored calibrations, oldest first. A withdrawal takes out those before it."""
        return replace(self, factors=(*self.factors, *map(Factor.from_calibration, self.in_force(documents))))

    def in_force(self, documents: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
        """The latest calibration of each factor and pair, unless it was withdrawn."""
        latest = {(d["factor"], self.identity(d["specimen"]), self.identity(d["counterbody"])): d for d in documents}
        return [document for document in latest.values() if not document.get("withdrawn")]

    def fingerprint(self, sheet: Sheet) -> str:
        """Changes only with what this sheet takes from the library."""
        known = [self.material(part.material) is not None for part in (sheet.specimen, sheet.counterbody)]
        used = (known, sorted(self.properties_for(sheet).items()), sorted(self.factors_for(sheet).items()))
        return hashlib.sha256(ascii(used).encode()).hexdigest()


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()

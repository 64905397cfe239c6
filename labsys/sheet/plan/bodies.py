"""Whether a test plan's pin or its disc is the specimen."""

from collections.abc import Sequence
from dataclasses import replace

from labsys.sheet.plan.headings import (
    COUNTERBODY_AFTER,
    COUNTERBODY_BEFORE,
    MASS_AFTER,
    MASS_BEFORE,
    PIN_DIAMETER,
    PIN_MATERIAL,
    WEAR,
    Column,
)
from labsys.sheet.plan.words import meanings

_WEIGHINGS = {
    COUNTERBODY_BEFORE: MASS_BEFORE,
    COUNTERBODY_AFTER: MASS_AFTER,
    "checkpoints.counterbody_mass_loss": "checkpoints.mass_loss",
}


def weighs_either_body(columns: Sequence[Column]) -> bool:
    """The table names a pin and a disc alike, and does not say which of them its masses belong to."""
    masses = [column for column in columns if column.key in _WEIGHINGS.values() and not column.is_chosen]
    is_unsaid = any(not _is_of(column, "disc") for column in masses)
    return is_unsaid and _says(columns, "counterbody.material", "pin") and _says(columns, "specimen.material", "disc")


def with_pin(columns: Sequence[Column]) -> Sequence[Column]:
    """The pin is the specimen if the disc is the counterbody, or if the table gives the wear of the pin alone."""
    materials = [column for column in columns if column.key.endswith(".material")]
    wear = [column for column in columns if column.key.startswith(WEAR)]
    pin = [column for column in materials if _is_of(column, "pin")]
    named = [column for column in materials if not _is_of(column, "pin", "disc", "counterbody")]
    other = [column for column in materials if column not in (*pin, *named)]
    if pin:
        faces_it = any(_is_of(column, "counterbody") for column in other)
        wears_alone = bool(other and wear) and all(_is_of(column, "pin") for column in wear)
        is_specimen = not named and (faces_it or wears_alone)
    else:
        has_disc = any(_is_of(column, "disc") for column in other)
        is_specimen = bool(named) and has_disc and _says(columns, "counterbody.diameter", "pin")
    return [replace(column, key=_beside_a_pin(column)) for column in columns] if is_specimen else columns


def _beside_a_pin(column: Column) -> str:
    """Its key where the pin is the specimen, and the disc the counterbody."""
    if _is_of(column, "pin"):
        own = {"counterbody.material": PIN_MATERIAL, "counterbody.diameter": PIN_DIAMETER, **_WEIGHINGS}
        return own.get(column.key, column.key)
    if _is_of(column, "disc"):
        theirs = {specimen: counterbody for counterbody, specimen in _WEIGHINGS.items()}
        return theirs.get(column.key) or column.key.replace("specimen.", "counterbody.")
    return column.key


def _is_of(column: Column, *bodies: str) -> bool:
    return not meanings(column.heading).isdisjoint(bodies)


def _says(columns: Sequence[Column], key: str, body: str) -> bool:
    return any(column.key == key and _is_of(column, body) for column in columns)

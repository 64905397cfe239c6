"""The table of quantities. Each module beside `row` lists the `ROWS` of one area."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from storage.vocabulary.quantities import conditions, contact, friction, life, models, planning, texture, track, wear
from storage.vocabulary.quantities.row import Life, Row, Topic

__all__ = ["AREAS", "QUANTITIES", "Life", "Row", "Topic", "row_of", "topic_of", "unit_of", "units_of"]

AREAS: Mapping[str, tuple[Row, ...]] = {
    "Conditions": conditions.ROWS,
    "Friction": friction.ROWS,
    "Track": track.ROWS,
    "Wear": wear.ROWS,
    "Life": life.ROWS,
    "Models": models.ROWS,
    "Texture": texture.ROWS,
    "Planning a scan": planning.ROWS,
    "Contact": contact.ROWS,
}
QUANTITIES: Mapping[str, Row] = {row.name: row for rows in AREAS.values() for row in rows}


@lru_cache(maxsize=4096)
def row_of(name: str) -> Row | None:
    """Any quantity may also be the counterbody's, or the best or required value that an optimisation found."""
    if name in QUANTITIES:
        return QUANTITIES[name]
    prefix, _, rest = name.partition("_")
    if prefix == "counterbody" and (own := QUANTITIES.get(rest)):
        label = f"{own.title} of the counterbody"
        return replace(own, name=name, label=label, is_symbol=False, of_counterbody=True)
    if prefix in ("best", "required") and (own := row_of(rest) if rest.count("_") < 8 else None):
        return Row(name, own.unit, f"{prefix.capitalize()} {rest.replace('_', ' ')}", own.definition, "model")
    return None


def topic_of(name: str) -> Topic | None:
    return row.topic if (row := row_of(name)) else None


def unit_of(name: str) -> str:
    if row := row_of(name):
        return row.unit
    raise KeyError(f"{name} has no row in storage/vocabulary/quantities")


def units_of(names: Iterable[str]) -> dict[str, str]:
    return {name: unit_of(name) for name in names}

"""Plain names for the quantities, parts and sheet keys that results carry."""

import re

from storage.vocabulary.quantities import row_of

_PARTS_AND_KEYS = {
    "service.model": "Model for service",
    "contact": "Contact analysis",
    "distribution": "Height distribution",
    "asperities": "Asperity contact",
    "ring": "Ring on liner",
    "poisson": "Poisson's ratio",
    "running_in": "Running-in distance",
    "test.distance": "Distance after running-in",
    "service.pressure": "Pressure in service",
    "service.speed": "Speed in service",
    "bulaha": "Bulaha's model",
    "springis": "Spriņģis's model",
    "texture_course": "Texture during the test",
}
_SELF_EXPLAINING = ("test", "service", "model", "environment")
_STAGES = {"initial": "before the test", "runin": "after running-in", "final": "after the test"}


def plain_name(name: str) -> str:
    """`Sa` is "Arithmetic mean height Sa". An unknown `some_name` is "Some name"."""
    if name in _PARTS_AND_KEYS:
        return _PARTS_AND_KEYS[name]
    if row := row_of(name):
        return row.title
    if name.startswith("counterbody_"):
        return f"{plain_name(name.removeprefix('counterbody_'))} of the counterbody"
    if limit := re.fullmatch(r"limits\.(.+)\.(min|max)", name):
        return f"{'Lower' if limit[2] == 'min' else 'Upper'} limit on {in_sentence(short_name(limit[1]))}"
    if checkpoint := re.fullmatch(r"checkpoints\.(\d+)\.(.+)", name):
        return f"Checkpoint {checkpoint[1]}: {in_sentence(plain_name(checkpoint[2]))}"
    section, dot, key = name.partition(".")
    if dot and key:
        own = plain_name(key)
        return own if section in _SELF_EXPLAINING else f"{plain_name(section)}: {in_sentence(own)}"
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:] if re.match(r"[a-z]{3}", words) else words


def short_name(name: str) -> str:
    """The standard's symbol where there is one, else the plain name."""
    return name if (row := row_of(name)) and row.is_symbol else plain_name(name)


def stage_name(stage: str | None) -> str:
    return _STAGES.get(stage or "", "")


def in_sentence(name: str) -> str:
    """A name with a small first letter, unless that belongs to a symbol or a person."""
    common_word = re.match(r"(?:[A-Z][a-z]{3,}|Pit)(?![\w'])", name) and not name.startswith("Pearson")
    return name[0].lower() + name[1:] if common_word else name

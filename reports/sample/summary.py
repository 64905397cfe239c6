"""The first page's answer: what the test measured, how long the part will last, and how sure that is."""

from collections.abc import Iterator
from dataclasses import replace

from reports.document import Block, Paragraph, Tile, Tiles
from reports.glossary import plain_name
from reports.sample import conformity, life, measured
from reports.sample.story import conditions_in_words, wear_in_words
from reports.sample.subject import Subject
from reports.text import listed
from reports.writer import Writer
from storage.results import Quantity
from storage.vocabulary.roles import Role

_MOST_TILES = 4
_WEAR_TILES = ("specific_wear_rate", "wear_volume", "linear_wear")
_COUNTERBODY_TILES = tuple(f"counterbody_{name}" for name in _WEAR_TILES)
_FRICTION_TILES = ("mu_steady", "running_in_distance", "running_in_time")
_TEXTURE_TILES = ("Sa", "Sq", "RSm1", "Str", "Ra", "Rq", "Rz", "RSm", "Sz", "Pa")


def answer(subject: Subject, writer: Writer) -> list[Block]:
    story = " ".join(filter(None, (conditions_in_words(subject, writer), wear_in_words(subject, writer))))
    tiles = [*_measured_tiles(subject, writer), *life.tiles(subject, writer)]
    return [
        *([Paragraph(story, size="large")] if story else []),
        *([Tiles(tuple(tiles))] if tiles else []),
        *main_figures(subject, writer),
        *conformity.decisions(subject, writer),
        *life.in_short(subject, writer),
        *_not_measured(subject),
    ]


def main_figures(subject: Subject, writer: Writer) -> list[Block]:
    """A line through one checkpoint would show nothing but an assumption."""
    if subject.has_wear_curve:
        return writer.figure_row([(subject.wear_curve, "")], height=195)
    return [] if subject.is_brief else measured.cross_sections(subject, writer)


def headlines(subject: Subject) -> list[str]:
    """The names of the measured results that the first page shows large."""
    known = _known(subject)
    names = list(dict.fromkeys(name for name in _by_interest(subject, known) if name in known))
    return names[: _MOST_TILES - len(life.lives_shown(subject))]


def _known(subject: Subject) -> dict[str, Quantity]:
    quantities = {**subject.part("friction").quantities, **subject.result.quantities}
    known = {name: q for name, q in quantities.items() if q.value is not None and not q.is_typed}
    return {name: q for name, q in known.items() if q.value or name not in _FRICTION_TILES}


def _measured_tiles(subject: Subject, writer: Writer) -> Iterator[Tile]:
    known = _known(subject)
    for name in headlines(subject):
        mean = subject.part("series").quantities.get(name) if subject.replicates else None
        if mean and mean.value is not None:
            tile = writer.tile(name, mean, f"{plain_name(name)}, mean of {subject.pooled_for(name)} specimens")
        else:
            tile = writer.tile(name, known[name], f"{plain_name(name)}{', this specimen' * bool(subject.replicates)}")
        yield replace(tile, unit="m/m") if name == "wear_intensity" else tile


def _by_interest(subject: Subject, known: dict[str, Quantity]) -> list[str]:
    """What the test measured, the most telling first."""
    texture = subject.style.texture_parameters or _TEXTURE_TILES
    if not subject.has_wear and not subject.in_role(Role.FRICTION):
        return [*texture, *([] if any(name in known for name in texture) else _TEXTURE_TILES)]
    friction = _FRICTION_TILES if "mu_steady" in known else ("mu_sliding", "mu_final", "duration")
    wear, other = ([name for name in names if name in known] for names in (_WEAR_TILES, _COUNTERBODY_TILES))
    rate = ["wear_intensity"] if subject.has_wear_curve else []
    roughness = [name for name in subject.style.texture_parameters or ("Sa", "Ra") if name in known][:1]
    return [*wear[:1], friction[0], *other[:1], *rate, *wear[1:2], *other[1:2], *roughness, *friction[1:]]


def _not_measured(subject: Subject) -> list[Block]:
    present = {
        "wear track": subject.has_wear,
        "friction log": bool(subject.in_role(Role.FRICTION)),
        "texture scan": bool(subject.in_role(Role.TEXTURE)),
    }
    absent = [name for name, there in present.items() if not there]
    if not absent:
        return []
    text = f"There is no {listed(absent, 'or')} for this sample"
    text += "." if subject.has_wear or subject.predicting_models else ", so no wear rate or life is given."
    return [Paragraph(text, "Scope.", "small")]

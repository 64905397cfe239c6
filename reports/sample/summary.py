"""The first page's answer: how it wore, how long it will last, and how sure that is."""

from collections.abc import Iterator
from dataclasses import replace

from reports.document import Block, Paragraph, Tile, Tiles
from reports.glossary import plain_name
from reports.sample import conformity, opinion
from reports.sample.subject import Subject
from reports.text import listed
from reports.writer import Writer
from storage.results import Quantity

_MOST_TILES = 4
_WEAR_TILES = ("wear_intensity", "specific_wear_rate", "linear_wear")
_FRICTION_TILES = ("mu_steady", "running_in_distance", "running_in_time")
_TEXTURE_TILES = ("Sa", "Sq", "RSm1", "Str", "Ra", "Rq", "Rz", "RSm", "Sz", "Pa")
_UM_PER_KM = 1e9


def answer(subject: Subject, writer: Writer) -> list[Block]:
    story = " ".join(filter(None, (_test(subject, writer), _wear(subject, writer))))
    tiles = _tiles(subject, writer)
    curve = subject.result.plots.get("wear_curve")
    return [
        *([Paragraph(story, size="large")] if story else []),
        *([Tiles(tuple(tiles))] if tiles else []),
        *(writer.figure_row([(curve, "")], height=205) if curve else []),
        *conformity.decisions(subject, writer),
        *opinion.in_short(subject, writer),
        *_not_measured(subject),
    ]


def _test(subject: Subject, writer: Writer) -> str:
    """`CW307G slid against 102Cr6 for 5000 m at 5 N and 0.3 m/s.`"""
    result = subject.result
    if not subject.has_wear and not subject.in_role("friction"):
        return ""
    setting = [writer.setting(result[name]) for name in ("load", "pressure", "speed") if result.value(name)]
    distance = result.value("tested_distance") or subject.part("friction").value("distance")
    details = [
        f"against {counterbody}" if (counterbody := subject.typed("counterbody.material")) else "",
        f"for {writer.setting(Quantity(distance, 'm'))}" if distance else "",
        f"at {listed(setting)}" if setting else "",
    ]
    specimen = subject.typed("specimen.material") or "The specimen"
    return f"{specimen} was tested {' '.join(filter(None, details))}." if any(details) else ""


def _wear(subject: Subject, writer: Writer) -> str:
    result = subject.result
    total = writer.text(result["linear_wear"]) if result.value("linear_wear") is not None else ""
    if (intensity := result.value("wear_intensity")) is None:
        return f"It had worn {total} deep by the last checkpoint." if total else ""
    low, high = (
        None if end is None else end * _UM_PER_KM
        for end in (result["wear_intensity"].low, result["wear_intensity"].high)
    )
    rate = f"{writer.text(Quantity(intensity * _UM_PER_KM, 'µm', low, high))} per kilometre"
    overall = (result.method.get("wear_line") or {}).get("includes_running_in")
    in_all = f", {total} in all" if total else ""
    if not overall and result.value("running_in_distance") and result.value("running_in_wear") is not None:
        first = f"{writer.text(result['running_in_wear'])} in the first {writer.setting(result['running_in_distance'])}"
        return f"It wore {first} of running-in and then {rate}{in_all}."
    return f"It wore {rate}{' on average' if overall else ''}{in_all}."


def _tiles(subject: Subject, writer: Writer) -> list[Tile]:
    result, life = subject.result, subject.result.quantities.get("life")
    last = []
    if life and life.value is not None:
        last = [writer.tile("Life (opinion)", life)]
    elif result.value("life_distance") is not None:
        last = [writer.tile("Life (opinion)", result["life_distance"])]
    else:
        lives = {name: model["life"] for name, model in subject.predicting_models.items() if model.value("life")}
        last = [writer.tile(f"Life by {plain_name(name)} (opinion)", life) for name, life in lives.items()]
    tiles = list(_measured_tiles(subject, writer))
    return [*tiles[: _MOST_TILES - len(last)], *last]


def _measured_tiles(subject: Subject, writer: Writer) -> Iterator[Tile]:
    quantities = {**subject.part("friction").quantities, **subject.result.quantities}
    known = {
        name: quantity for name, quantity in quantities.items() if quantity.value is not None and not quantity.is_typed
    }
    friction = _FRICTION_TILES if "mu_steady" in known else ("mu_sliding", "mu_final", "duration")
    wear = [name for name in _WEAR_TILES if name in known][:2]
    others = (friction[0], *_TEXTURE_TILES[::4], *friction[1:]) if subject.in_role("friction") else _TEXTURE_TILES
    for name in (*wear, *others):
        if name in known:
            tile = writer.tile(plain_name(name), known[name])
            yield replace(tile, unit="m/m") if name == "wear_intensity" else tile


def _not_measured(subject: Subject) -> list[Block]:
    present = {
        "wear track": subject.has_wear,
        "friction log": bool(subject.in_role("friction")),
        "texture scan": bool(subject.in_role("texture")),
    }
    absent = [name for name, there in present.items() if not there]
    if not absent:
        return []
    text = f"There is no {listed(absent, 'or')} for this sample"
    text += "." if subject.has_wear or subject.predicting_models else ", so no wear rate or life is given."
    return [Paragraph(text, "Scope.", "normal" if subject.is_wear_test else "small")]

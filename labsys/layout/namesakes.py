"""Naming samples so that namesakes stay apart, and finding the sample of a picture or a document."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import count

from labsys.layout.placing import Placement, Placer, name_key, stem_of
from labsys.layout.tokens import tokens_of

_CHUNK = re.compile(r"(?:[^\s_.,;()\[\]-]|(?<=\d)[.,](?=\d))+")
_MOST_CHUNKS = 10

Namesakes = Callable[[str], Mapping[str, str]]
"""From a name's key to the samples that have it: the name of each, by its placement's key."""


def name_samples(new: Iterable[Placement], namesakes: Namesakes, is_free: Callable[[str], bool]) -> dict[str, str]:
    """A name for each placement's key. Earlier samples keep theirs, so only a newcomer is called `Probe 3 (gears)`."""
    by_name: dict[str, dict[str, Placement]] = defaultdict(dict)
    for placement in new:
        alike = by_name[name_key(placement.name)]
        alike[placement.key] = min(alike.get(placement.key, placement), placement, key=_spelling_rank)
    names: dict[str, str] = {}
    given: set[str] = set()
    for plain, alike in by_name.items():
        keys = [*namesakes(plain), *alike]
        places = Counter(value for key in keys for value in set(key.split("/")[:-1])) if len(keys) > 1 else None
        for key, placement in sorted(alike.items()):
            choices = _qualified(placement, places)
            names[key] = next(name for name in choices if name.casefold() not in given and is_free(name))
            given.add(names[key].casefold())
    return names


def _spelling_rank(placement: Placement) -> tuple[bool, str]:
    """C1 rather than c1, whichever file came first."""
    return placement.name.islower(), placement.name


def _qualified(placement: Placement, places: Counter[str] | None) -> Iterator[str]:
    values = [value for _, value in placement.levels]
    if places is None or not values:
        yield placement.name
    else:
        yield from (f"{placement.name} ({value})" for value in reversed(values) if places[value.casefold()] == 1)
    if values:
        yield f"{placement.name} ({', '.join(values)})"
    yield from (f"{placement.name} ({number})" for number in count(2))


def runs_in(text: str) -> list[tuple[int, int]]:
    """Every row of whole words in a name, the longest first."""
    chunks = [chunk.span() for chunk in _CHUNK.finditer(text)][:_MOST_CHUNKS]
    runs = [(first[0], last[1]) for index, first in enumerate(chunks) for last in chunks[index:]]
    return sorted(runs, key=lambda run: (run[0] - run[1], run[0]))


def owner_of(path: str, placer: Placer, namesakes: Namesakes) -> str | None:
    """The key of the sample that a picture or a document is about. It founds none: IMG_0001 is no sample."""
    placement = placer.place(path)
    if placement and placement.key in namesakes(name_key(placement.name)):
        return placement.key
    *folders, name = unicodedata.normalize("NFC", path).split("/")
    stem = stem_of(name)
    in_stem = (stem[start:end] for start, end in runs_in(stem) if start == 0 or not stem[start:end].isdigit())
    for text in (*in_stem, *reversed(folders)):
        if keys := namesakes(name_key(text)):
            places = [folder.casefold() for folder in folders if folder != text and _is_a_place(folder, placer)]
            near = [key for key in keys if _lies_near(places, key)]
            if near:
                return near[0] if len(near) == 1 else None
    return None


def _is_a_place(folder: str, placer: Placer) -> bool:
    return any(token.names for token in tokens_of(folder, placer.own))


def _lies_near(places: Sequence[str], key: str) -> bool:
    """Above the sample or below it, but not in another project."""
    levels = [level for level in key.split("/")[:-1] if level]
    return set(places) <= set(levels) or all(any(_holds(place, level) for place in places) for level in levels)


def _holds(place: str, level: str) -> bool:
    """A folder can hold a year and a project at once."""
    return place == level or bool(re.match(r"\d{4}\D", place) and level in (place[:4], place[5:].strip(" _-")))

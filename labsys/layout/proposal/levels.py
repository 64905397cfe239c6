"""What a folder's name says, and which folders only sort a sample's files."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

from labsys.layout.matching import fitter
from labsys.layout.namesakes import runs_in
from labsys.layout.placing import name_key
from labsys.layout.proposal.cores import is_counter, is_serial, parsed, slot
from labsys.layout.proposal.survey import File, Kind
from labsys.layout.tokens import shape_of
from labsys.layout.words import MATERIALS, SAMPLE_NOUNS, OwnWords, is_label, is_year, spelling
from labsys.settings.path_templates import Piece, field, literal

_MOST_NAMES = 2000

Names = frozenset[str]

_SORTING_FIELDS = ("instrument", "stage", "date", "distance", "position")


def is_material(folder: str) -> bool:
    return spelling(folder) in MATERIALS


def level_patterns(folders: Sequence[str]) -> list[str]:
    """For the folders above a sample. The innermost that is nothing else is taken for the project."""
    patterns: list[str] = []
    for folder in reversed(folders):
        free = field("folder" if any("{project}" in pattern for pattern in patterns) else "project")
        if is_year(folder):
            patterns.append(field("year"))
        elif is_year(folder[:4]) and re.match(r"[ _-]+[^\W\d_]", folder[4:]):
            patterns.append(f"{field('year')} {free}")
        elif is_material(folder) and field("material") not in patterns:
            patterns.append(field("material"))
        else:
            patterns.append(free)
    return patterns[::-1]


def known_pattern(folder: str, own: OwnWords) -> str | None:
    """For a folder whose name is all known words, such as `tracks` or `1000 m`."""
    name = parsed(shape_of(folder), own)
    if name.everything or not name.tokens:
        return None
    fits = (each for each in _SORTING_FIELDS if fitter((Piece(each),), own).fit(folder) is not None)
    return field(next(fits, "details"))


def instrument_folders(by_folder: Mapping[str, Sequence[File]], own: OwnWords) -> dict[str, str]:
    """Patterns, by folded name, for folders of logs alone and of scans alone that hold the same samples."""
    kinds: dict[str, set[Kind]] = defaultdict(set)
    for folder, files in by_folder.items():
        held = {file.kind for file in files}
        while folder:
            kinds[folder] |= held
            folder = folder.rpartition("/")[0]
    families: dict[str, dict[Kind, list[str]]] = defaultdict(lambda: defaultdict(list))
    for folder, held in kinds.items():
        parent, _, name = folder.rpartition("/")
        if len(held) == 1 and not is_year(name):
            families[parent][next(iter(held))].append(folder)
    mixed = {parent: family for parent, family in families.items() if {Kind.LOG, Kind.SCAN} <= family.keys()}
    wanted = {
        folder
        for family in mixed.values()
        if not all(known_pattern(each.rpartition("/")[2], own) for folders in family.values() for each in folders)
        for folders in family.values()
        for folder in folders
    }
    names = _held_below(by_folder, wanted, own)
    unknown = {parent: family for parent, family in mixed.items() if family[Kind.LOG][0] in wanted}
    pairs = Counter(_last_names(family) for family in unknown.values())
    found = (_paired(parent, family, names, pairs[_last_names(family)] > 1) for parent, family in unknown.items())
    learnt = (folder.rpartition("/")[2] for folders in found for folder in folders)
    return {name.casefold(): literal(name) for name in learnt if not known_pattern(name, own)}


def _last_names(family: Mapping[Kind, Sequence[str]]) -> frozenset[tuple[Kind, str]]:
    return frozenset((kind, each.rpartition("/")[2].casefold()) for kind, folders in family.items() for each in folders)


def _held_below(by_folder: Mapping[str, Sequence[File]], wanted: set[str], own: OwnWords) -> dict[str, set[Names]]:
    """For each wanted folder and each of its files, what in the path below it could name a sample."""
    held: dict[str, set[Names]] = {folder: set() for folder in wanted}
    for folder, files in by_folder.items() if wanted else ():
        parts = folder.split("/")
        for depth in range(1, len(parts) + 1):
            if len(held.get(above := "/".join(parts[:depth]), range(_MOST_NAMES))) >= _MOST_NAMES:
                continue
            below = [part for part in parts[depth:] if not is_year(part) and not known_pattern(part, own)]
            for file in files[:_MOST_NAMES]:
                texts = (*below, *(file.stem[slice(*span)] for span in parsed(file.shape, own).everything))
                held[above].add(frozenset(key for text in texts for key in _possible_names(text, own)))
    return held


@lru_cache(maxsize=20_000)
def _possible_names(text: str, own: OwnWords) -> list[str]:
    runs = (text[start:end] for start, end in runs_in(text))
    named = (run for run in runs if spelling(run) not in SAMPLE_NOUNS and len(run) > 1)
    return [name_key(run) for run in named if is_serial(run) or not is_counter(run, own)]


def _paired(
    parent: str, family: Mapping[Kind, Sequence[str]], held: Mapping[str, set[Names]], recurs: bool
) -> list[str]:
    logs, scans = family[Kind.LOG], family[Kind.SCAN]
    folders, last = [*logs, *scans], parent.rpartition("/")[2]
    in_logs, in_scans = ({name for f in each for names in held[f] for name in names} for each in (logs, scans))
    shared = in_logs & in_scans
    is_plain = len(logs) == 1 and not any(is_label(folder.rpartition("/")[2]) for folder in folders)
    is_in_a_sample = name_key(last) in shared or (is_label(last) and not is_year(last) and len(held[logs[0]]) == 1)
    if is_plain and (recurs or is_in_a_sample):
        return folders
    # Two projects may each have a Probe 3, but not a log of it and no scan, and the other way round, for several.
    matches = {folder: [names & shared for names in held[folder]] for folder in folders}
    in_several = Counter(names for folder in logs for names in set(matches[folder]) if names)
    if not shared or max(in_several.values()) > 1:
        return []
    return [
        f
        for f, found in matches.items()
        if len(set(filter(None, found))) > 1 and 4 * sum(map(bool, found)) > len(found)
    ]


def dates_sort_files(files: Sequence[File], own: OwnWords) -> bool:
    """Whether folders named by a day hold the files of the same samples, and not each day's own tests."""
    folders: dict[object, str] = {}
    for file in files:
        spans = parsed(file.shape, own).everything
        name = " ".join(file.stem[slice(*span)] for span in spans)
        if is_counter(name, own) and not is_serial(name):
            return False
        if folders.setdefault((name_key(name), slot(file, own)), file.folder) != file.folder:
            return False
    return True

"""For each folder, whether it is a sample or holds samples, and what the folders on the way to it mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from labsys.layout.namesakes import runs_in
from labsys.layout.placing import name_key
from labsys.layout.proposal import levels
from labsys.layout.proposal.cores import by_key, is_counter, is_named, is_serial, logs_in, parsed, repeated_test
from labsys.layout.proposal.doubts import Doubt, Doubts
from labsys.layout.proposal.names import Namer
from labsys.layout.proposal.survey import File, Kind, Survey
from labsys.layout.tokens import shape_of, tokens_of
from labsys.layout.words import PROJECT_NOUNS, SAMPLE_NOUNS, Meaning, OwnWords, is_label, is_year, spelling

Names = tuple[str, ...]

_SAMPLE, _DATE = "{sample}", "{date}"
_COUNTED = re.compile(r"([^\W\d_]+)[-_ .#]*\d[-_.\d]*")


class NamedBy(Enum):
    FOLDER = "folder"
    FILE = "file"
    EITHER = "either"


@dataclass(eq=False)
class Home:
    """The files that have the same folders above them, apart from those that only sort them, such as `tracks`."""

    names: Names
    files: list[File] = field(default_factory=list)
    places: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """For each of its folders, where `names` are in the path."""
    has_sheet: bool = False
    named_by: NamedBy = NamedBy.EITHER
    patterns: list[str] = field(default_factory=list)
    """For `names`. Fewer where it lies inside a sample's folder."""
    doubts: Doubts = field(default_factory=Doubts)
    has_replicates: bool = False


@dataclass
class Homes:
    homes: list[Home]
    sorting: Mapping[str, str]
    """The pattern of each folder name that only sorts files."""

    def pattern(self, home: Home, folder: str) -> Names:
        """Up to the sample's own folder, or else all the way."""
        parts = folder.split("/") if folder else []
        meant = dict(zip(home.places[folder], home.patterns, strict=False))
        length = max(meant) + 1 if home.named_by is NamedBy.FOLDER else len(parts)
        return tuple(meant.get(index) or self.sorting[parts[index]] for index in range(length))


def find_homes(survey: Survey, own: OwnWords) -> Homes:
    by_folder: dict[str, list[File]] = defaultdict(list)
    sheets = {file.folder for file in survey.files if file.kind is Kind.SHEET and file.folder}
    for file in survey.files:
        if file.kind in (Kind.LOG, Kind.SCAN):
            by_folder[file.folder].append(file)
    learnt = levels.instrument_folders(by_folder, own)
    unread = [file for file in survey.files if file.kind is Kind.UNREAD and file.folder not in by_folder]
    for file in unread:
        by_folder[file.folder].append(file)
    by_folder.update({folder: [] for folder in sheets if folder not in by_folder})
    names = {name for folder in by_folder for name in folder.split("/") if name_key(name) not in survey.planned}
    sorting = {name: each for name in names if (each := levels.known_pattern(name, own) or learnt.get(name.casefold()))}
    homes = _gather(by_folder, sheets, sorting, own)
    namer = Namer(survey, own)
    for home in homes:
        if home.has_sheet or (home.names and name_key(home.names[-1]) in survey.planned and not _lists(home, survey)):
            home.named_by = NamedBy.FOLDER
        else:
            home.doubts = namer.name(home.files)
    _decide(homes, survey.planned, own)
    _give_patterns(homes, survey.planned, own)
    return Homes(homes, sorting)


def _lists(home: Home, survey: Survey) -> bool:
    """Its files are named for other samples of the plan."""
    own = name_key(home.names[-1])
    keys = {name_key(file.stem[slice(*run)]) for file in home.files[:20] for run in runs_in(file.stem) if not run[0]}
    return len(keys & survey.planned - {own}) > 1


def _gather(
    by_folder: Mapping[str, Sequence[File]], sheets: set[str], sorting: Mapping[str, str], own: OwnWords
) -> list[Home]:
    def add(homes: dict[Names, Home], folder: str, keep_dates: bool) -> None:
        parts = folder.split("/") if folder else []
        kept = [
            index for index, part in enumerate(parts) if part not in sorting or (keep_dates and sorting[part] == _DATE)
        ]
        if sheets and not kept and parts and parts[0] in sheets:
            kept = [0]
        key = tuple(parts[index].casefold() for index in kept)
        home = homes.get(key) or homes.setdefault(key, Home(tuple(parts[index] for index in kept)))
        home.files += by_folder[folder]
        home.places[folder] = tuple(kept)
        home.has_sheet = home.has_sheet or (folder in sheets and bool(kept))

    homes: dict[Names, Home] = {}
    for folder in by_folder:
        add(homes, folder, False)
    for key, home in list(homes.items()) if _DATE in sorting.values() else ():
        dated = [f for f in home.places if any(sorting.get(part) == _DATE for part in f.split("/"))]
        days = {f for f in dated if f in sheets}
        if dated and (days or not _spans_days(home, own)):
            del homes[key]
            for folder in home.places:
                add(homes, folder, True)
    return sorted(homes.values(), key=lambda home: (len(home.names), home.names))


def _spans_days(home: Home, own: OwnWords) -> bool:
    if home.names and _is_labelled(home.names[-1]):
        slots = [(file.stem, file.extension) for file in home.files]
        if len(set(slots)) == len(slots) and len(logs_in(home.files)) < 2:
            return True
    return levels.dates_sort_files(home.files, own)


def _decide(homes: Sequence[Home], planned: set[str], own: OwnWords) -> None:
    """Where a folder's own files leave it open, the folders beside it settle it."""
    spread = Counter(key for home in homes for key in {file.key for file in home.files})
    votes: dict[Names, Counter[NamedBy]] = defaultdict(Counter)
    for home in homes:
        if home.named_by is NamedBy.EITHER:
            home.named_by = _by_own_files(home, planned, spread, own)
        votes[home.names[:-1]][home.named_by] += bool(home.names)
    for home in homes:
        if home.named_by is NamedBy.EITHER:
            beside = votes[home.names[:-1]]
            is_single = len(by_key(home.files)) == 1
            by_folder = beside[NamedBy.FOLDER] > beside[NamedBy.FILE] or (is_single and not beside[NamedBy.FILE])
            # Keeping apart pools nothing, so it is the safer guess.
            home.named_by = NamedBy.FOLDER if by_folder else NamedBy.FILE
            if not is_single:
                home.doubts.add(Doubt.FOLDER_OR_FILE, (file.path for file in home.files))
        if home.named_by is NamedBy.FOLDER:
            home.doubts.paths = {key: paths for key, paths in home.doubts.paths.items() if key is Doubt.FOLDER_OR_FILE}
            if _may_be_several(home, planned, spread, own):
                home.doubts.add(Doubt.FOLDER_OR_FILE, (file.path for file in home.files))


def _may_be_several(home: Home, planned: set[str], spread: Mapping[str, int], own: OwnWords) -> bool:
    """P12/TiN and P12/CrN, where no log, sheet or plan speaks for the folder, and no other folder has such names."""
    if home.has_sheet or logs_in(home.files) or name_key(home.names[-1]) in planned:
        return False
    units = by_key(home.files)
    names = [unit[0] for key, unit in units.items() if key and spread[key] == 1 and is_named(unit[0], own)]
    return len(names) > 1 and "" not in units


def _by_own_files(home: Home, planned: set[str], spread: Mapping[str, int], own: OwnWords) -> NamedBy:
    units = by_key(home.files)
    if not home.names or units.keys() & planned:
        return NamedBy.FILE
    folder = home.names[-1]
    named = {key: unit for key, unit in units.items() if is_named(unit[0], own)}
    tests = {key for key, unit in units.items() if logs_in(unit)}
    scanned = {key for key, unit in units.items() if len(logs_in(unit)) < len(unit)}
    if len(tests) > 1:
        # Scans that name none of the logs are of one sample, whose test was logged in legs.
        return NamedBy.FOLDER if scanned and not scanned & (tests | named.keys()) - {""} else NamedBy.FILE
    labels = {key: unit for key, unit in named.items() if is_label(unit[0].name)}
    if not named or name_key(folder) in units:
        return _by_counters(units, folder, own) if not named and not tests else NamedBy.FOLDER
    if is_year(folder):
        return NamedBy.FILE
    if len(units) == 1:
        (key, unit), *_ = units.items()
        if unit[0].is_part or (not labels and (_is_labelled(folder) or spread[key] > 1)):
            return NamedBy.FOLDER if not labels or spread[key] > 1 else NamedBy.FILE
        is_own = not _is_labelled(folder) or _has_noun(unit[0].name) or (len(unit) > 1 and spread[key] == 1)
        return NamedBy.FILE if labels and is_own else NamedBy.EITHER
    if sum(len(unit) > 1 for unit in labels.values()) > 1 or (tests & scanned & labels.keys() and len(labels) > 1):
        is_repeated = _is_labelled(folder) and not tests & scanned and all(spread[key] > 1 for key in labels)
        return NamedBy.FOLDER if is_repeated and tests else NamedBy.EITHER if is_repeated else NamedBy.FILE
    if "" in units and (len(labels) < 2 or 2 * len(units[""]) >= len(home.files) or tests == {""}):
        return NamedBy.FOLDER
    is_habit = all(spread[key] > 1 for key in named)
    if _is_labelled(folder) and (not labels or (tests and is_habit)):
        return NamedBy.FOLDER if tests or sum(len(unit) > 1 for unit in named.values()) < 2 else NamedBy.EITHER
    if not labels and tests and is_habit:
        return NamedBy.FOLDER
    return NamedBy.FILE if len(labels) == len(units) and not _is_labelled(folder) and not tests else NamedBy.EITHER


def _by_counters(units: Mapping[str, Sequence[File]], folder: str, own: OwnWords) -> NamedBy:
    """Scans that are only numbered are places on one sample, unless their conditions or long numbers differ."""
    names = [unit[0].name for key, unit in units.items() if key]
    meanings = {token.meaning for name in names for token in tokens_of(name, own)}
    if len(names) > 1 and "" not in units:
        if meanings & {Meaning.LOAD, Meaning.SPEED, Meaning.TEMPERATURE, Meaning.REPLICATE} or is_year(folder):
            return NamedBy.FILE
        if not _is_labelled(folder) and all(unit[0].spans[0][0] == 0 for unit in units.values()):
            return NamedBy.EITHER
    return NamedBy.FOLDER


def _is_labelled(folder: str) -> bool:
    """Like a specimen, and not only by a year as in `2019 bushes`, or by a count as in `Project 12`."""
    if (counted := _COUNTED.fullmatch(folder)) and spelling(counted[1]) in PROJECT_NOUNS:
        return False
    return is_label(folder[4:] if is_year(folder[:4]) and not folder[4:5].isdigit() else folder)


def _has_noun(name: str) -> bool:
    return any(spelling(name[start:end]) in SAMPLE_NOUNS for start, end in runs_in(name))


def _give_patterns(homes: Sequence[Home], planned: set[str], own: OwnWords) -> None:
    by_names = {home.names: home for home in homes}
    checkpoints = set(_checkpoint_folders(homes, own))
    for home in homes:
        above = (by_names.get(home.names[:length]) for length in range(len(home.names) - 1, 0, -1))
        outer = next((each for each in above if each and each.named_by is NamedBy.FOLDER), None)
        if outer and _lies_within(home, outer, planned):
            home.named_by, home.patterns, home.doubts = NamedBy.FOLDER, outer.patterns, Doubts()
            home.has_sheet = outer.has_sheet
            continue
        names = list(home.names)
        own_names: list[str] = []
        if home.named_by is NamedBy.FOLDER:
            needs_more = _needs_its_folder(names[-1], planned, own) and not home.has_sheet
            own_names = [f"{_SAMPLE} {{details}}" if home in checkpoints else _SAMPLE]
            names.pop()
        else:
            named = [unit[0].name for key, unit in by_key(home.files).items() if key]
            needs_more = bool(named) and all(_needs_its_folder(name, planned, own) for name in named)
            home.has_replicates = bool(needs_more and names and levels.is_material(names[-1]))
        while needs_more and names and not is_year(names[-1]):
            needs_more = is_counter(names.pop(), own)
            own_names.insert(0, _SAMPLE)
        home.patterns = [*levels.level_patterns(names), *own_names]
    for home in _series_folders(homes, own):
        home.patterns = [*levels.level_patterns(home.names[:-1]), "{series}"]
        home.doubts.add(Doubt.SERIES, (file.path for file in home.files))


def _series_folders(homes: Sequence[Home], own: OwnWords) -> Iterator[Home]:
    """Folders side by side, each with numbered tests of another material. Alone, the 2 of 2-MoS2 could be a content."""
    beside: dict[Names, dict[Home, str]] = defaultdict(dict)
    for home in homes:
        is_level = home.named_by is NamedBy.FILE and home.patterns[-1:] == ["{project}"]
        if is_level and (tested := repeated_test([unit[0].name for unit in by_key(home.files).values()], own)):
            beside[home.names[:-1]][home] = tested
    for family in beside.values():
        if len(set(family.values())) == len(family) > 1:
            yield from family


def _needs_its_folder(name: str, planned: set[str], own: OwnWords) -> bool:
    """`run 2` means nothing without the folder that it is in."""
    return is_counter(name, own) and not is_serial(name) and name_key(name) not in planned


def _lies_within(home: Home, outer: Home, planned: set[str]) -> bool:
    """A folder inside a sample's own is part of that sample, unless it is a test itself."""
    if home.has_sheet or name_key(home.names[-1]) in planned:
        return False
    if outer.has_sheet or name_key(outer.names[-1]) in planned:
        return True
    tests = len({log.key for log in logs_in(home.files)}) + bool(logs_in(outer.files))
    is_sample = _is_labelled(home.names[-1]) and (home.named_by is NamedBy.FOLDER and tests > 0)
    return tests < 2 and not is_sample and _is_labelled(outer.names[-1])


def _checkpoint_folders(homes: Sequence[Home], own: OwnWords) -> Iterator[Home]:
    """`B17 before` and `B17_500m` hold one sample, unless each has a log or a sheet."""
    families: dict[tuple[Names, str], list[Home]] = defaultdict(list)
    for home in homes:
        if home.named_by is NamedBy.FOLDER:
            name = parsed(shape_of(home.names[-1]), own)
            if len(name.everything) == 1 and name.everything[0][0] == 0:
                families[home.names[:-1], name_key(home.names[-1][: name.core[0][1]])].append(home)
    for family in families.values():
        if len(family) > 1 and sum(home.has_sheet or bool(logs_in(home.files)) for home in family) < 2:
            yield from family

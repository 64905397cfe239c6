"""One ordered list of templates for all the habits on a share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from labsys.layout.matching import ONE_FIELD, tie
from labsys.layout.placing import Placer
from labsys.layout.proposal.homes import Homes, NamedBy
from labsys.layout.proposal.stems import StemTemplates
from labsys.layout.proposal.survey import File
from labsys.layout.tokens import shape_of
from labsys.layout.words import OwnWords
from labsys.settings.path_templates import ANY_BELOW, FILE_FIELDS, field

_MOST_CASES = 150
_MOST_GENERAL = 60
_MOST_CHOICES = 50
_EXACT = ("{year}", *(field(name) for name in FILE_FIELDS))


class Habit(NamedTuple):
    folders: tuple[str, ...]
    stems: tuple[str, ...]

    def templates(self, folders: Sequence[str] | None = None) -> list[str]:
        return ["/".join((*(self.folders if folders is None else folders), stem)) for stem in self.stems]


class _Case(NamedTuple):
    """A file that stands for all whose paths differ from its own only in their digits."""

    path: str
    key: str | None
    folders: list[str]


# So that a folder for a new sample works on any share.
_SAMPLE_FOLDER = Habit(("{sample}",), ("{details}",))


def write_templates(found: Homes, own: OwnWords) -> list[str]:
    """The commonest habits are stated in general. One that would clash with them is tied to its folders."""
    folders = _habits(found, own)
    cases = {habit: list(_cases(habit, files, own)) for habit, files in folders.items()}
    general: list[Habit] = []
    for habit in sorted(folders, key=lambda habit: -len(folders[habit]))[:_MOST_GENERAL]:
        placer = Placer(_ordered([*general, habit]), own)
        some = (case for each in (habit, *general) for case in cases[each][:: 1 + len(cases[each]) // _MOST_CASES])
        if all(_is_right(placer, case) for case in some):
            general.append(habit)
    templates = _ordered(general)
    placer = Placer(templates, own)
    misplaced = {
        habit: sorted({folder for case in cases[habit] if not _is_right(placer, case) for folder in case.folders})
        for habit in folders
    }
    tied = list(_tied(misplaced, folders, own)) if any(misplaced.values()) else []
    spare = [] if "{sample}/**" in templates else _SAMPLE_FOLDER.templates()
    in_order = (template for _, each in sorted(tied, key=lambda pair: pair[0]) for template in each)
    return list(dict.fromkeys([*in_order, *templates, *spare]))


def _habits(found: Homes, own: OwnWords) -> dict[Habit, dict[str, list[File]]]:
    habits: dict[Habit, dict[str, list[File]]] = defaultdict(dict)
    stems = StemTemplates(own)
    for home in sorted(found.homes, key=lambda home: -len(home.files)):
        by_folder: dict[str, list[File]] = {folder: [] for folder in home.places}
        for file in home.files:
            by_folder[file.folder].append(file)
        for folder, files in by_folder.items():
            if home.named_by is NamedBy.FOLDER:
                habits[Habit(found.pattern(home, folder), (ANY_BELOW,))][folder] = files
            elif named := [file for file in files if file.spans]:
                names = stems.for_files(named, replicates=home.has_replicates)
                habits[Habit(found.pattern(home, folder), names)][folder] = named
    return habits


def _cases(habit: Habit, files: Mapping[str, Sequence[File]], own: OwnWords) -> Iterator[_Case]:
    placer = Placer(habit.templates(), own)
    alike: dict[tuple[str, str], tuple[str, list[str]]] = {}
    for folder, held in files.items():
        shape = shape_of(folder)
        examples = {file.shape: file.path for file in held} or {"": f"{folder}/sample.toml"}
        for stem, path in examples.items():
            alike.setdefault((shape, stem), (path, []))[1].append(folder)
    for path, folders in alike.values():
        placement = placer.place(path)
        yield _Case(path, placement.key if placement else None, folders)


def _is_right(placer: Placer, case: _Case) -> bool:
    placement = placer.place(case.path)
    return placement is not None and placement.key == case.key


def _ordered(habits: Iterable[Habit]) -> list[str]:
    """The first template that fits counts, so the more exact go first."""

    def rank(habit: Habit) -> tuple[bool, int, int, int]:
        exact = sum(each in _EXACT or (each != "{sample}" and not ONE_FIELD.fullmatch(each)) for each in habit.folders)
        return habit.stems == (ANY_BELOW,), -len(habit.folders), -exact, -len("".join(habit.stems))

    return list(dict.fromkeys(template for habit in sorted(habits, key=rank) for template in habit.templates()))


def _tied(
    misplaced: Mapping[Habit, Sequence[str]], folders: Mapping[Habit, Mapping[str, object]], own: OwnWords
) -> Iterator[tuple[tuple[int, bool], list[str]]]:
    """Templates that name the outermost folder in which no other habit is in their way, each with its rank."""
    below: dict[tuple[str, ...], set[tuple[Habit, int]]] = defaultdict(set)
    for habit, held in folders.items():
        for parts in (tuple(folder.casefold().split("/")) for folder in held):
            for length in range(1, len(parts) + 1):
                below[parts[:length]].add((habit, len(parts)))
    for habit, wrong in misplaced.items():
        size, is_open = len(habit.folders), habit.stems == (ANY_BELOW,)
        starts: dict[tuple[str, ...], dict[str, None]] = defaultdict(dict)
        for folder in wrong:
            names, folded = folder.split("/"), tuple(folder.casefold().split("/"))
            free = (
                length
                for length in range(1, size)
                if not any(
                    other != habit and (depth == size or (is_open and depth > size))
                    for other, depth in below[folded[:length]]
                )
            )
            length = next(free, size)
            starts[tuple(names[: max(length - 1, 0)])][names[length - 1]] = None
        for above, last in starts.items():
            fixed = [tie(pattern, [name], own) for pattern, name in zip(habit.folders, above, strict=False)]
            for pattern in _choices(habit.folders[len(above)], list(last), own) if size else ():
                yield (-len(above), is_open), habit.templates([*fixed, pattern, *habit.folders[len(above) + 1 :]])
            if not size:
                yield (0, False), habit.templates()


def _choices(pattern: str, names: Sequence[str], own: OwnWords) -> list[str]:
    step = _MOST_CHOICES if ONE_FIELD.fullmatch(pattern) else 1
    return [tie(pattern, names[at : at + step], own) for at in range(0, len(names), step)]

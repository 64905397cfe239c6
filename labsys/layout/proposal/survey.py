"""A share's files, with what a sample of their content shows."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

import importers
from importers.errors import LabsysError
from importers.measurements import FrictionLog
from labsys.analysis.friction.continuity import Counters, continues
from labsys.layout.placing import SHEET_NAMES, name_key, stem_of
from labsys.layout.tokens import shape_of, tokens_of_shape
from labsys.sheet.plan import SUFFIXES
from labsys.sheet.shared import planned_names, purpose_of
from storage.vocabulary.attachments import attachment_kind

_MOST_READ = 150
_LARGE_SHARE, _MOST_READ_OF_LARGE = 2000, 40
"""On a large share the habits repeat, so fewer files tell them."""
_MOST_BYTES = 80e6
_NO_DIGITS = str.maketrans("", "", "0123456789")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_PLAN_WORDS = re.compile("plan|pian|list|matri|defaults")


class Kind(Enum):
    LOG = "log"
    SCAN = "scan"
    UNREAD = "unread"
    SHEET = "sheet"
    SHARED = "shared"
    """A test plan or defaults.toml."""
    ATTACHMENT = "attachment"


@dataclass(slots=True, eq=False)
class File:
    path: str
    size: int
    folder: str
    stem: str
    shape: str
    extension: str
    kind: Kind = Kind.UNREAD
    spans: tuple[tuple[int, int], ...] = ()
    """The parts of its stem that name the sample, as far as that has been worked out."""
    key: str = ""
    """Of those parts."""
    skipped: int = 0
    """The length of a number at the start of its stem that only counts files."""
    is_part: bool = False
    """It is one of many files of a log."""

    def named_by(self, spans: tuple[tuple[int, int], ...]) -> None:
        self.spans = spans
        self.key = name_key(self.name) if spans else ""

    @property
    def name(self) -> str:
        if len(self.spans) == 1:
            return self.stem[self.spans[0][0] : self.spans[0][1]]
        return " ".join(self.stem[start:end] for start, end in self.spans)


@dataclass
class _Allowance:
    files: int
    size: float = _MOST_BYTES

    @classmethod
    def for_share(cls, files: Sequence[File]) -> "_Allowance":
        return cls(_MOST_READ if len(files) < _LARGE_SHARE else _MOST_READ_OF_LARGE)

    def take(self, file: File) -> bool:
        if self.files <= 0 or file.size > self.size:
            return False
        self.files, self.size = self.files - 1, self.size - file.size
        return True


@dataclass
class Survey:
    """`source` gives the file on disk for a path. However large the share is, a bounded part of it is read."""

    files: list[File]
    source: Callable[[str], Path]
    options: importers.ReadOptions
    planned: set[str] = field(default_factory=set)
    """The keys of the names in test plans."""
    read: dict[File, Counters | Kind] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._for_logs = _Allowance.for_share(self.files)

    def continues(self, before: File, after: File) -> bool | None:
        """None where the two have not been read, and no more may be."""
        for file in (before, after):
            if file not in self.read and self._for_logs.take(file):
                self.look_at(file)
        if before not in self.read or after not in self.read:
            return None
        first, second = self.read[before], self.read[after]
        if not (isinstance(first, Counters) and isinstance(second, Counters)):
            return False
        # A copy under another sample's name is no further part of a test.
        return first.clock != second.clock and continues(first, second)

    def look_at(self, file: File) -> None:
        try:
            first = next(iter(importers.read(self.source(file.path), self.options)), None)
        except (LabsysError, OSError):
            first = None
        if isinstance(first, FrictionLog):
            self.read[file] = Counters.of_log(first)
        else:
            self.read[file] = Kind.SCAN if first else Kind.UNREAD

    def kind_read(self, file: File) -> Kind:
        found = self.read[file]
        return Kind.LOG if isinstance(found, Counters) else found


def survey_share(sizes: Mapping[str, int], source: Callable[[str], Path], options: importers.ReadOptions) -> Survey:
    """`sizes` is by path below the share."""
    survey = Survey([_file(path, size) for path, size in sorted(sizes.items())], source, options)
    alike: dict[tuple[str, str, str], list[File]] = defaultdict(list)
    bare: dict[str, str] = {}
    for file in survey.files:
        if file.folder not in bare:
            bare[file.folder] = file.folder.translate(_NO_DIGITS)
        alike[file.extension, bare[file.folder], file.shape.translate(_NO_DIGITS)].append(file)
    groups = [files for files in alike.values() if not _known_by_name(files)]
    groups.sort(key=len, reverse=True)
    _find_plans(survey, groups)
    groups = [left for files in groups if (left := [file for file in files if file.kind is Kind.UNREAD])]
    _tell_kinds(survey, groups, [_classes(files[0], bare) for files in groups])
    return survey


def _file(path: str, size: int) -> File:
    folder, _, name = (path if path.isascii() else unicodedata.normalize("NFC", path)).rpartition("/")
    stem = stem_of(name)
    return File(path, size, folder, stem, shape_of(stem), name[len(stem) :].lower())


def _known_by_name(files: Sequence[File]) -> bool:
    first = files[0]
    if attachment_kind(first.path):
        for file in files:
            file.kind = Kind.ATTACHMENT
        return True
    for file in files if first.stem.lower().startswith("sample") else ():
        file.kind = Kind.SHEET if f"{file.stem}{file.extension}".lower() in SHEET_NAMES else file.kind
    return False


def _find_plans(survey: Survey, groups: Sequence[Sequence[File]]) -> None:
    """Those named as plans are opened first, then workbooks, then tables that have no like."""

    def rank(files: Sequence[File]) -> tuple[bool, bool, int, int]:
        first = files[0]
        is_named = _PLAN_WORDS.search(first.stem.lower()) is not None
        return not is_named, first.extension not in _WORKBOOKS, len(files), first.folder.count("/")

    tables = []
    for files in sorted(groups, key=rank):
        if files[0].stem.lower() in ("defaults", "defaults.toml"):
            for file in files:
                file.kind = Kind.SHARED if purpose_of(file.path, survey.source(file.path)) else file.kind
        elif files[0].extension in SUFFIXES:
            tables.append(files)
    allowance = _Allowance(_MOST_READ, _MOST_BYTES / 4)
    for files in tables:
        for file in files:
            names = planned_names(file.path, survey.source(file.path)) if allowance.take(file) else []
            if not names:
                break
            file.kind = Kind.SHARED
            survey.planned.update(map(name_key, names))


def _classes(file: File, bare: Mapping[str, str]) -> tuple[Hashable, ...]:
    """Ever narrower classes of files that are likely to be of one kind."""
    said = frozenset(token.meaning for token in tokens_of_shape(file.shape) if not token.names)
    wide = (file.extension, said)
    folder = bare[file.folder]
    near = (*wide, folder.partition("/")[0]), (*wide, folder.rpartition("/")[2], 0)
    return file.extension, wide, *near, (*wide, folder, 1), (*wide, folder, file.shape.translate(_NO_DIGITS))


def _tell_kinds(survey: Survey, groups: Sequence[Sequence[File]], classes: Sequence[Sequence[Hashable]]) -> None:
    """A file that is not read is taken to be like the one nearest in size, in its narrowest class that has any."""
    allowance = _Allowance.for_share(survey.files)
    seen: dict[Hashable, list[File]] = defaultdict(list)
    for file, keys in _worth_reading(groups, classes, seen):
        if allowance.files <= 0:
            break
        if file not in survey.read and allowance.take(file):
            survey.look_at(file)
            for key in keys:
                seen[key].append(file)
    for files, keys in zip(groups, classes, strict=True):
        models = next((models for key in reversed(keys) if (models := _readable(survey, seen.get(key, ())))), [])
        # A format that is too large to have been read at all is a scan's.
        kinds = {survey.kind_read(model) for model in models} or {Kind.UNREAD if keys[0] in seen else Kind.SCAN}
        kind = kinds.pop() if len(kinds) == 1 else None
        for file in files:
            if file in survey.read:
                file.kind = survey.kind_read(file)
            else:
                file.kind = kind or survey.kind_read(_nearest(models, file.size))


def _readable(survey: Survey, files: Sequence[File]) -> list[File]:
    return [file for file in files[:12] if survey.read[file] is not Kind.UNREAD]


def _nearest(models: Sequence[File], size: int) -> File:
    return min(models, key=lambda model: abs(math.log((model.size + 1) / (size + 1))))


def _worth_reading(
    groups: Sequence[Sequence[File]], classes: Sequence[Sequence[Hashable]], seen: Mapping[Hashable, Sequence[File]]
) -> Iterator[tuple[File, Sequence[Hashable]]]:
    """One of each class, the widest first, then the smallest and largest of each group, and then the others."""
    for depth in range(len(classes[0]) if classes else 0):
        for files, keys in zip(groups, classes, strict=True):
            if keys[depth] not in seen:
                yield files[len(files) // 2], keys
    for files, keys in zip(groups, classes, strict=True):
        yield from ((pick(files, key=lambda file: file.size), keys) for pick in (min, max))
    if sum(map(len, groups)) <= _MOST_READ:
        yield from ((file, keys) for files, keys in zip(groups, classes, strict=True) for file in files)

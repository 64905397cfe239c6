"""What a proposal is not sure of."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum


class Doubt(StrEnum):
    UNPLACED = "unplaced"
    ALIKE = "alike-names"
    UNPAIRED = "unpaired"
    JOINED = "joined-names"
    FOLDER_OR_FILE = "folder-or-file"
    NAMESAKES = "namesakes"
    LOGS = "logs-unclear"
    LOGS_APART = "logs-apart"
    DISTANCE = "distance-unclear"
    LOAD = "load-in-word"
    SERIES = "series"

    @property
    def message(self) -> str:
        return _MESSAGES[self]


_MESSAGES = {
    Doubt.UNPLACED: "Nothing in these paths names a sample, so the files count for none.",
    Doubt.ALIKE: "These names begin alike, and are kept as separate samples. They may be scans of one sample.",
    Doubt.UNPAIRED: "These scans have no log, and these logs no scan. Their names do not pair them.",
    Doubt.JOINED: "These names differ in words that labsys does not know, and are taken as one sample.",
    Doubt.FOLDER_OR_FILE: "Either the folder or the file's name could name the sample here.",
    Doubt.NAMESAKES: "Samples of one name lie in different folders, and are kept apart. They may be one sample.",
    Doubt.LOGS: "These logs belong to one sample, but do not go on from one another. The inbox asks before joining.",
    Doubt.LOGS_APART: "Some of these numbered logs go on from one another and others do not. Each is kept as a sample.",
    Doubt.DISTANCE: "The distance in these names can be read in two ways. The inbox asks for it.",
    Doubt.LOAD: "These names have a load inside a word. It is read as one because other names give the same load.",
    Doubt.SERIES: "The first number of these names is taken to count tests, so each folder is a series of replicates.",
}


@dataclass
class Doubts:
    paths: dict[Doubt, dict[str, None]] = field(default_factory=dict)
    """Of the files that each concerns, in order."""

    def add(self, doubt: Doubt, paths: Iterable[str]) -> None:
        if added := dict.fromkeys(paths):
            self.paths.setdefault(doubt, {}).update(added)

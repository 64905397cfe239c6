"""The samples that a list of templates makes of a share, and the doubts that remain."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from labsys.layout.namesakes import name_samples, owner_of
from labsys.layout.naming import UnclearLabel, label_file
from labsys.layout.placing import Levels, Placement, name_key, placer_of, words_of
from labsys.layout.proposal.cores import logs_in, parsed, slot
from labsys.layout.proposal.doubts import Doubt, Doubts
from labsys.layout.proposal.homes import find_homes
from labsys.layout.proposal.names import Namer
from labsys.layout.proposal.survey import File, Kind, Survey
from labsys.layout.proposal.templates import write_templates
from labsys.layout.words import Meaning, OwnWords
from labsys.settings.naming import NamingSettings
from labsys.sheet import FileEntry

_LOAD_IN_A_WORD = re.compile(r"(?<=[^\W\d_])\d+N(?![^\W_])")
_MOST_NAMESAKES = 6


@dataclass(slots=True)
class Group:
    name: str
    levels: Levels
    files: list[File] = field(default_factory=list)


@dataclass
class Grouping:
    rules: NamingSettings
    samples: list[Group]
    loose: list[File]
    """Test plans, and the pictures, documents and unreadable files of no sample."""
    doubts: Doubts
    examples: dict[int, File]
    """A file for each template that is used, by its place in the list."""
    counts: Counter[int]

    @property
    def unplaced(self) -> list[str]:
        return list(self.doubts.paths.get(Doubt.UNPLACED, ()))


def propose(survey: Survey, rules: NamingSettings) -> Grouping:
    """`rules` gives the lab's own words and patterns. Its templates play no part."""
    own, doubts = words_of(rules), Doubts()
    found = find_homes(survey, own)
    for home in found.homes:
        for doubt, paths in home.doubts.paths.items():
            doubts.add(doubt, paths)
    words = {**dict.fromkeys(_loads_in_words(survey.files, own, doubts), "load"), **rules.words}
    proposed = rules.model_copy(update={"templates": tuple(write_templates(found, own)), "words": words})
    return group(survey, proposed, doubts)


def group(survey: Survey, rules: NamingSettings, doubts: Doubts | None = None) -> Grouping:
    placer, result = placer_of(rules), Grouping(rules, [], [], doubts or Doubts(), {}, Counter())
    placed: dict[Placement, list[File]] = defaultdict(list)
    attachments, unplaced = [], []
    for file in survey.files:
        if file.kind is Kind.ATTACHMENT:
            attachments.append(file)
        elif file.kind is Kind.SHARED:
            result.loose.append(file)
        elif placement := placer.place(file.path):
            placed[placement].append(file)
        else:
            unplaced.append(file.path)
    names = name_samples(placed, lambda _: {}, lambda _: True)
    samples: dict[str, Group] = {}
    namesakes: dict[str, dict[str, str]] = defaultdict(dict)
    for placement, files in placed.items():
        key = placement.key
        samples.setdefault(key, Group(names[key], placement.levels)).files.extend(files)
        namesakes[name_key(placement.name)][key] = names[key]
        result.counts[placement.template] += len(files)
        example = result.examples.setdefault(placement.template, files[0])
        if example.kind is not Kind.SCAN:
            result.examples[placement.template] = next((file for file in files if file.kind is Kind.SCAN), example)
    result.doubts.paths.pop(Doubt.UNPLACED, None)
    result.doubts.add(Doubt.UNPLACED, unplaced)
    result.doubts.add(Doubt.NAMESAKES, _parted(samples, namesakes, placer.own))
    result.doubts.add(Doubt.LOGS, _unjoined(samples, Namer(survey, placer.own)))
    result.doubts.add(Doubt.DISTANCE, _unclear(placed, rules))
    for file in attachments:
        owner = owner_of(file.path, placer, lambda name: namesakes.get(name, {}))
        (samples[owner].files if owner else result.loose).append(file)
    for sample in samples.values():
        if all(survey.read.get(file) is Kind.UNREAD for file in sample.files):
            result.loose += sample.files
        else:
            result.samples.append(sample)
    return result


def _loads_in_words(files: Sequence[File], own: OwnWords, doubts: Doubts) -> list[str]:
    """Al10Cu50N holds a load where other names say 50N. Ti50Al50N, on its own, is a coating."""
    loads = {shape: _loads(shape, own) for shape in {file.shape for file in files if "N" in file.shape}}
    hidden = {shape for shape, spans in loads.items() if not spans and _LOAD_IN_A_WORD.search(shape)}
    if not hidden:
        return []
    plain = {file.stem[slice(*span)] for file in files for span in loads.get(file.shape, ())}
    amounts = {Meaning.SPEED, Meaning.DISTANCE, Meaning.TIME}
    found = {
        file.path: word
        for file in files
        if file.shape in hidden and file.kind is Kind.LOG
        if any(token.meaning in amounts for token in parsed(file.shape, own).tokens)
        for word in _LOAD_IN_A_WORD.findall(file.stem)
        if word in plain and len(word) > 2
    }
    doubts.add(Doubt.LOAD, found)
    return sorted(set(found.values()))


def _loads(shape: str, own: OwnWords) -> list[tuple[int, int]]:
    return [(token.number[0], token.end) for token in parsed(shape, own).tokens if token.meaning == Meaning.LOAD]


def _parted(samples: Mapping[str, Group], namesakes: Mapping[str, Mapping[str, str]], own: OwnWords) -> Iterator[str]:
    """Namesakes that have no measurement in common, and so would complete one another."""
    for keys in namesakes.values():
        if 1 < len(keys) <= _MOST_NAMESAKES:
            slots = [{slot(file, own) for file in samples[key].files} for key in keys]
            if len(set().union(*slots)) == sum(map(len, slots)):
                yield from (file.path for key in keys for file in samples[key].files)


def _unjoined(samples: Mapping[str, Group], namer: Namer) -> Iterator[str]:
    for sample in samples.values():
        logs = logs_in(sample.files)
        if len(logs) > 1 and not namer.are_legs(logs) and not namer.are_one_test(logs):
            yield from (log.path for log in logs)


def _unclear(placed: Mapping[Placement, Sequence[File]], rules: NamingSettings) -> Iterator[str]:
    verdicts: dict[tuple[int, str], bool] = {}
    own = words_of(rules)
    for placement, files in placed.items():
        for file in files:
            case = placement.template, file.shape
            if file.kind is Kind.SCAN and case not in verdicts:
                has_amount = any(token.unit for token in parsed(file.shape, own).tokens)
                verdicts[case] = has_amount and _is_unclear(file.path, rules)
            if file.kind is Kind.SCAN and verdicts[case]:
                yield file.path


def _is_unclear(path: str, rules: NamingSettings) -> bool:
    try:
        label = label_file(path, "profile", rules, FileEntry(), "")
    except UnclearLabel:
        return True
    return label.doubt is not None and not label.names_role

"""Which part of each name tells samples apart, among the measurements of one place on the share."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from labsys.layout.namesakes import runs_in
from labsys.layout.placing import name_key
from labsys.layout.proposal.cores import by_key, is_counter, logs_in, natural, parts_of
from labsys.layout.proposal.doubts import Doubt, Doubts
from labsys.layout.proposal.pairing import pair_scans_with_logs
from labsys.layout.proposal.survey import File, Kind, Survey
from labsys.layout.tokens import readings, tokens_of
from labsys.layout.words import CHECKPOINTS, CONDITIONS, ROLES, STAGES, Meaning, OwnWords, is_label

_RUNNING_NUMBER = re.compile(r"\d{1,6}[-_ ]+(?=\w)")
_LAST_NUMBER = re.compile(r"[-_ .(#]*\d+\)?\Z")
_WORD = re.compile(r"[-_ ][a-z]|[^\W\d_A-Z]{3}")
_MOST_PAIRS = 12
_MOST_CHECKED = 2000


@dataclass
class Namer:
    survey: Survey
    own: OwnWords
    _verdicts: dict[str, bool] = field(default_factory=dict)
    """Whether logs went on from one another, by the shape of their names. It stands in for those that are not read."""

    def name(self, files: Sequence[File]) -> Doubts:
        """Sets each file's `spans`. The doubts hold only if it is these, and not the folder, that name the samples."""
        doubts = Doubts()
        self._skip_running_numbers(files)
        for file in files:
            file.is_part = False
            file.named_by(parts_of(file, self.own).core)
        if any(file.key for file in files):
            self._add_conditions(files)
        self._part_separate_logs(files)
        if any(file.key for file in files):
            self._join_parts(files, doubts)
            self._follow_plan(files)
            pair_scans_with_logs(files, self.survey.planned, self.own, doubts)
            self._free_split_numbers(files)
            self._note_alike(files, doubts)
        return doubts

    def are_one_test(self, logs: Sequence[File]) -> bool | None:
        """None where some go on from one another and others do not."""
        pairs = list(pairwise(sorted(logs, key=natural)))
        habit = re.sub(r"\d+", "0", logs[0].shape)
        if len(self.survey.files) > _MOST_CHECKED:
            # The few files that may be read must last for all the habits.
            if habit in self._verdicts:
                return self._verdicts[habit]
            pairs = pairs[:1]
        elif len(pairs) > _MOST_PAIRS:
            pairs = [*pairs[:2], pairs[len(pairs) // 2], pairs[-1]]
        found = {verdict for pair in pairs if (verdict := self.survey.continues(*pair)) is not None}
        if len(found) == 1:
            self._verdicts[habit] = found.pop()
        return None if found else self._verdicts.get(habit, False)

    def are_legs(self, logs: Sequence[File]) -> bool:
        """Each is named for another stage or checkpoint, and for nothing else."""
        marks = CHECKPOINTS | STAGES | {Meaning.RUNIN, Meaning.PART}
        said = {
            tuple(log.stem[t.start : t.end] for t in parts_of(log, self.own).tokens if t.meaning in marks)
            for log in logs
        }
        return len(said) == len(logs)

    def _skip_running_numbers(self, files: Sequence[File]) -> None:
        """In 07_B17_500m and 08_B17_1000m the first number counts files: no two have the same, and none needs it."""
        numbers = []
        for file in files:
            file.skipped = 0
            if (found := _RUNNING_NUMBER.match(file.stem)) and parts_of(file, self.own).tokens[
                0
            ].meaning == Meaning.NUMBER:
                numbers.append(found[0])
        if len(files) < 2 or len(set(numbers)) < len(files) or any(name_key(n) in self.survey.planned for n in numbers):
            return
        rests = [file.stem[len(number) :].casefold() for file, number in zip(files, numbers, strict=True)]
        logs = logs_in(files)
        is_needed = len({(rest, file.extension) for rest, file in zip(rests, files, strict=True)}) < len(files)
        if not is_needed and (len(logs) < len(files) or self.survey.continues(*sorted(logs, key=natural)[:2])):
            for file, number in zip(files, numbers, strict=True):
                file.skipped = len(number)

    def _add_conditions(self, files: Sequence[File]) -> None:
        """TiN_track_10N and TiN_track_20N are two tests."""
        stated = [(file, spans) for file in files if len(spans := parts_of(file, self.own).with_conditions) > 1]
        variants = defaultdict(set)
        for file, spans in stated:
            variants[file.key].add(tuple(file.stem[start:end].lower() for start, end in spans))
        if any(len(texts) > 1 for texts in variants.values()):
            for file, spans in stated:
                file.named_by(spans)

    def _part_separate_logs(self, files: Sequence[File]) -> None:
        """A log is a test, so whatever tells two logs apart tells two samples apart."""
        logs = logs_in(files)
        clashes = [
            unit
            for unit in (by_key(files).values() if len(logs) > 1 else ())
            if len(own := logs_in(unit)) > 1 and not self.are_legs(own) and not self.are_one_test(own)
        ]
        if any(self._rest_tells_apart(unit) for unit in clashes):
            for file in files:
                if len(spans := parts_of(file, self.own).everything) > 1:
                    file.named_by(spans)
        for unit in by_key(file for clash in clashes for file in clash).values():
            if len({file.stem for file in unit}) == len(logs_in(unit)) == len(unit) > 1:
                self._take_whole(unit)
        meanings = {token.meaning for log in logs for token in parts_of(log, self.own).tokens}
        only_logs = len(logs) == len(files) == len(by_key(files))
        if only_logs and meanings & CONDITIONS and not meanings & (ROLES | {Meaning.INSTRUMENT}):
            self._take_whole(logs)

    def _rest_tells_apart(self, unit: Sequence[File]) -> bool:
        """Unless the scans are all of one sample, whose test was then logged in legs."""

        def rest(file: File) -> str:
            return name_key(" ".join(file.stem[start:end] for start, end in parts_of(file, self.own).everything))

        logs, scans = {rest(log) for log in logs_in(unit)}, {rest(f) for f in unit if f.kind is not Kind.LOG}
        return len(logs) > 1 and (not scans or any(scan.startswith(log) for scan in scans for log in list(logs)[:20]))

    @staticmethod
    def _take_whole(files: Sequence[File]) -> None:
        for file in files:
            file.named_by(((len(file.stem) - len(file.stem.lstrip(" _-")), len(file.stem.rstrip(" _-."))),))

    def _join_parts(self, files: Sequence[File], doubts: Doubts) -> None:
        """test_001 to test_101 are one test if their counters run on."""
        families: dict[str, list[tuple[File, int]]] = defaultdict(list)
        for log in logs_in(files):
            if log.spans:
                found = _LAST_NUMBER.search(log.name[-16:])
                cut = len(found[0]) if found else 0
                families[name_key(log.name[: len(log.name) - cut])].append((log, cut))
        wholes = by_key(logs_in(files))
        for name, family in families.items():
            # B17.csv may be the first of B17_2.csv and B17_3.csv.
            logs = list(dict.fromkeys([*(log for log, _ in family), *wholes.get(name, ())]))
            numbered = {log.key: log for log in logs}
            verdict = len(numbered) > 1 and self.are_one_test(list(numbered.values()))
            if verdict is None:
                doubts.add(Doubt.LOGS_APART, (log.path for log in logs))
            for log, cut in family if verdict else ():
                *before, (start, end) = log.spans
                log.named_by((*before, (start, end - cut)) if end - cut > start else tuple(before))
                log.is_part = bool(cut)

    def _follow_plan(self, files: Sequence[File]) -> None:
        """A name that holds one of the plan's is that sample, unless two tests would then be one."""
        planned = self.survey.planned
        moves = defaultdict(list)
        for file in files if planned else ():
            stem = file.stem
            runs = [] if file.key in planned else runs_in(stem)
            runs = [run for run in runs if file.spans and (run[0] == file.spans[0][0] or is_label(stem[slice(*run)]))]
            if run := next((run for run in runs if name_key(stem[slice(*run)]) in planned), None):
                moves[name_key(stem[slice(*run)])].append((file, run))
        units = by_key(files) if moves else {}
        for key, moved in moves.items():
            tests = {log.key for log in logs_in([*units.get(key, ()), *(file for file, _ in moved)])}
            for file, run in moved if len(tests) < 2 else ():
                file.named_by((run,))

    def _free_split_numbers(self, files: Sequence[File]) -> None:
        """The 4 of B17_4_5km is no part of the name. What it means is asked when the file is taken in."""
        units = by_key(files)
        for unit in units.values():
            if unit[0].key in self.survey.planned or not all(self._ends_in_a_lead(file) for file in unit):
                continue
            for file in unit:
                shorter = _LAST_NUMBER.sub("", file.name)
                if shorter and (name_key(shorter) in units or (is_label(shorter) and "km" in file.stem.lower())):
                    file.named_by(((file.spans[0][0], file.spans[0][0] + len(shorter)),))

    def _ends_in_a_lead(self, file: File) -> bool:
        if file.kind is Kind.LOG or len(file.spans) != 1:
            return False
        tokens = parts_of(file, self.own).tokens
        index = next((index for index, token in enumerate(tokens) if token.start >= file.spans[0][1]), None)
        return bool(index and tokens[index].meaning in CHECKPOINTS and len(readings(file.stem, tokens, index)) > 1)

    def _note_alike(self, files: Sequence[File], doubts: Doubts) -> None:
        """B17_a and B17_b, without a log or a plan to say whether they are two samples."""
        units = {key: unit for key, unit in by_key(files).items() if key}
        scans = {key for key, unit in units.items() if not logs_in(unit)}
        logs = {key for key, unit in units.items() if len(logs_in(unit)) == len(unit)}
        scans, logs = scans - self.survey.planned, logs - self.survey.planned
        if scans and logs:
            doubts.add(Doubt.UNPAIRED, (file.path for file in files if file.key in scans or file.key in logs))
        stems = {key: self._stems(unit[0].name, units) for key, unit in units.items() if key in scans}
        counts = Counter(stem for each in stems.values() for stem in each)
        alike = (key for key, each in stems.items() if any(counts[stem] > 1 or stem in units for stem in each))
        doubts.add(Doubt.ALIKE, (file.path for key in alike for file in units[key]))

    def _stems(self, name: str, units: Collection[str]) -> set[str]:
        """The keys of what the name could be without its ending or its first word. Conditions are no such ending."""
        runs = runs_in(name)
        shorter = [(name[:end], name[end:]) for start, end in runs if start == 0 and end < len(name)]
        shorter += [(name[start:], "") for start, end in runs if end == len(name) and name[: start - 1].isalpha()][:1]
        return {
            name_key(text)
            for text, rest in shorter
            if not any(token.meaning in CONDITIONS for token in tokens_of(rest, self.own))
            if name_key(text) in units or (is_label(text) and not is_counter(text, self.own)) or _WORD.search(rest)
        }

"""Finding the log of scans whose names hold more, or less, than the log's."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from labsys.layout.matching import SEPARATORS
from labsys.layout.namesakes import runs_in
from labsys.layout.placing import name_key
from labsys.layout.proposal.cores import by_key, is_counter, logs_in, slot
from labsys.layout.proposal.doubts import Doubt, Doubts
from labsys.layout.proposal.survey import File, Kind
from labsys.layout.words import SAMPLE_NOUNS, OwnWords, is_label, spelling

_COUNT = re.compile(r"[-_ .(]*(?:[a-zA-Z]?\d{1,3}|[a-zA-Z])\)?")
_COUNTED_WORD = re.compile(r"[-_ ]+[^\W\d_A-Z]{2,}[-_ ]?\d")
_SHORT_DATE = re.compile(r"(?<!\d)[0-3]\d[01]\d[0-3]\d(?!\d)")
"""230412 may be a day or a serial number, so it is set aside only to pair a scan with its log."""

Unit = Sequence[File]


def pair_scans_with_logs(files: Sequence[File], planned: Collection[str], own: OwnWords, doubts: Doubts) -> None:
    """`B17 Furche` and `B17 Schrieb` are one sample, since no other log holds B17."""
    units = {key: unit for key, unit in by_key(files).items() if key}
    logged = {key: unit for key, unit in units.items() if logs_in(unit)}
    orphans = [unit for key, unit in units.items() if key not in logged and key not in planned]
    if not logged or not orphans:
        return
    holders: dict[str, list[Unit]] = defaultdict(list)
    leftovers: Counter[str] = Counter()
    for unit in logged.values():
        for key, (before, after) in _runs(unit[0].name).items():
            holders[key].append(unit)
            leftovers[spelling(_SHORT_DATE.sub("", before + after))] += 1
    endings = Counter(after for unit in orphans for key, (_, after) in _runs(unit[0].name).items() if key in logged)
    pairs: dict[str, list[tuple[Unit, str]]] = defaultdict(list)
    for scans in orphans:
        for key in _runs(scans[0].name):
            found = [logged[key]] if key in logged else holders.get(key, [])
            if len(found) == 1 and _can_pair(scans, found[0], key, leftovers, endings, own):
                pairs[found[0][0].key].append((scans, key))
                break
    for log_key, paired in pairs.items():
        key = min((key for _, key in paired), key=len)
        members = [file for unit in (logged[log_key], *(scans for scans, _ in paired)) for file in unit]
        rests = {"".join(_runs(file.name).get(key, ("", ""))) for file in members}
        if any(rest and not _COUNT.fullmatch(rest) for rest in rests):
            doubts.add(Doubt.JOINED, (file.path for file in members))
        for file in members:
            _shorten(file, key)


def _runs(name: str) -> dict[str, tuple[str, str]]:
    """What stands before and after each row of words, by its key. B17a holds B17."""
    runs = runs_in(name)
    if re.search(r"\d[a-z]\Z", name):
        runs.insert(1, (0, len(name) - 1))
    found: dict[str, tuple[str, str]] = {}
    for start, end in runs:
        found.setdefault(name_key(name[start:end]), (name[:start], name[end:]))
    return found


def _can_pair(
    scans: Unit, logs: Unit, key: str, leftovers: Mapping[str, int], endings: Mapping[str, int], own: OwnWords
) -> bool:
    """`leftovers` counts what logs have beside a name, and `endings` what scans have after a log's whole name."""
    (before, after), (log_before, log_after) = _runs(scans[0].name)[key], _runs(logs[0].name).get(key, ("", ""))
    name = scans[0].name[len(before) : len(scans[0].name) - len(after)]
    rest, log_rest = before + after, log_before + log_after
    if spelling(name) in SAMPLE_NOUNS or (is_counter(name, own) and re.search(r"\d", before + log_before)):
        return False
    if is_counter(name, own) and not name.isdigit() and (before or log_before):
        return False
    if re.search(r"\d", after) and re.search(r"\d", log_after):
        return False
    if own_scans := [file for file in logs if file.kind is not Kind.LOG]:
        # TiN_2 beside a complete TiN may be a second sample whose log is missing.
        return not log_rest and not {slot(file, own) for file in own_scans} & {slot(file, own) for file in scans}
    if is_label(name):
        return True
    if not before and not log_rest and endings[after] > 1 and _COUNTED_WORD.fullmatch(after):
        return not is_counter(after, own)
    rest, log_rest = (_SHORT_DATE.sub("", text).strip(SEPARATORS) for text in (rest, log_rest))
    is_habit = not log_rest or not rest or leftovers[spelling(log_rest)] > 1
    return is_habit and (not re.search(r"\d", rest) or bool(_COUNT.fullmatch(rest)))


def _shorten(file: File, key: str) -> None:
    if (rest := _runs(file.name).get(key)) is None:
        return
    first, last, spans, at = len(rest[0]), len(file.name) - len(rest[1]), [], 0
    for start, end in file.spans:
        low, high = max(first - at, 0), min(last - at, end - start)
        spans += [(start + low, start + high)] if low < high else []
        at += end - start + 1
    file.named_by(tuple(spans))

"""`labsys adopt` on simulated shares whose samples are known."""

import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import importers
from benchmarks.validation.markdown import table
from benchmarks.validation.share_cases import STRUCTURES, SimulatedShare, simulated_share
from labsys.layout.proposal.grouping import Grouping, propose
from labsys.layout.proposal.survey import survey_share
from labsys.settings.naming import NamingSettings

SEEDS = range(10_000, 10_200)
VERDICTS = ("right", "right, with a doubt", "asked about", "wrong")


def proposed(share: SimulatedShare) -> Grouping:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        share.write(root)
        sizes = {file.relative_to(root).as_posix(): file.stat().st_size for file in root.rglob("*") if file.is_file()}
        return propose(survey_share(sizes, root.joinpath, importers.ReadOptions()), NamingSettings())


def verdict(share: SimulatedShare, grouping: Grouping) -> str:
    """A share is asked about only if every sample that came out otherwise than meant has a file named in a doubt."""
    meant: dict[str, set[str]] = defaultdict(set)
    for file in share.files:
        meant[file.sample].add(file.path)
    found = {frozenset(file.path for file in sample.files) for sample in grouping.samples}
    doubted = {path for paths in grouping.doubts.paths.values() for path in paths}
    missed = [paths for paths in meant.values() if frozenset(paths) not in found]
    if not missed:
        return VERDICTS[bool(doubted)]
    return "asked about" if all(paths & doubted for paths in missed) else "wrong"


def section(_: Path) -> str:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for share in map(simulated_share, SEEDS):
        outcome = verdict(share, proposed(share))
        words = "all with words that labsys knows" if share.known_words else "all with words that it does not know"
        for row in (share.structure, words, "all"):
            counts[row][outcome] += 1
    names = (*STRUCTURES, "mixed habits", *sorted(name for name in counts if name.startswith("all ")), "all")
    rows = ((name.capitalize(), counts[name].total(), *(counts[name][each] for each in VERDICTS)) for name in names)
    return f"""
## Adopting a share

Each simulated share draws its habits at random: the folders above the samples, ten ways to name a sample, the order of
the words, checkpoints, positions, and one of nine vocabularies, three of them mostly unknown to labsys. One in five
has a test plan. The rules were refined on other shares from the same generator, so a real share may do worse.

A share is right if every sample has exactly its own files. It is asked about if a doubt names each sample that has not.

{table(("Layout", "Shares", *(each.capitalize() for each in VERDICTS)), rows)}
"""

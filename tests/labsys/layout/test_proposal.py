"""What is proposed for shares with various habits, and how pointing corrects it."""

from collections import Counter

import pytest

from benchmarks.validation.layouts import proposed, verdict
from benchmarks.validation.share_cases import Saved, SimulatedShare, simulated_share
from importers.errors import LabsysError
from labsys.layout.fit import first_folder_fits
from labsys.layout.placing import Placer, words_of
from labsys.layout.pointing import parts_of, pointed
from labsys.settings.naming import NamingSettings

# Each path with its sample. A .csv is a log, and each + after it is one more file that its counters have run through.
HABITS = {
    "one test in many files": {
        "run7/test_001.csv": "run7",
        "run7/test_002.csv+": "run7",
        "run7/test_003.csv++": "run7",
    },
    "the same names, but separate tests": {"test_001.csv": "test_001", "test_002.csv": "test_002"},
    "both in one folder": {"A1_1.csv": "A1", "A1_2.csv+": "A1", "A2_1.csv": "A2_1", "A2_2.csv": "A2_2"},
    "materials": {
        "steel/1.csv": "steel 1",
        "steel/2.csv": "steel 2",
        "brass/1.csv": "brass 1",
        "brass/2.csv": "brass 2",
    },
    "namesakes": {"2020/a/Probe 3 Spur.txt": "Probe 3 (a)", "2020/b/Probe 3 Spur.txt": "Probe 3 (b)"},
    "positions": {"B17_1.txt": "B17", "B17_2.txt": "B17", "B17.csv": "B17"},
    "replicates": {"TiN_1.txt": "TiN_1", "TiN_1.csv": "TiN_1", "TiN_2.txt": "TiN_2", "TiN_2.csv": "TiN_2"},
    "loads after the role": {"TiN_track_10N.txt": "TiN_10N", "TiN_track_20N.txt": "TiN_20N"},
    "stages as folders": {"before/A1.txt": "A1", "after/A1.txt": "A1", "after/A2.txt": "A2"},
    "a folder for each checkpoint": {"A1_500m/track.txt": "A1", "A1_900m/track.txt": "A1", "A2/track.txt": "A2"},
    "unknown instruments": {"Nord/C1.txt": "C1", "Nord/C2.txt": "C2", "Süd/c1.csv": "C1", "Süd/c2.csv": "C2"},
    "unknown words": {"B17 Furche.txt": "B17", "B17 Schrieb.csv": "B17"},
    "no spaces": {"1号样磨痕1.txt": "1号样", "1号样磨痕2.txt": "1号样", "1号样摩擦系数.csv": "1号样"},
    "Korean": {"가1_마모.txt": "가1", "가1_마찰.csv": "가1", "고1_마모.txt": "고1", "고1_마찰.csv": "고1"},
    "days with short years": {"10.03.22/P1.csv": "P1", "21.03.22/P1 Spur.txt": "P1", "21.03.22/P2 Spur.txt": "P2"},
    "days without separators": {
        "230410_CrN_RT.csv": "CrN_RT",
        "230411_TiN_RT.csv": "TiN_RT",
        "230420_CrN_RT_track.txt": "CrN_RT",
        "230420_TiN_RT_track.txt": "TiN_RT",
    },
    "an unknown word and a count": {
        f"{name}{end}": name for name in ("kuru", "yağlı") for end in (".csv", " kesit1.txt", " kesit2.txt")
    },
    "a numbered project": {"Projet 12/TiN.txt": "TiN", "Projet 12/CrN.txt": "CrN"},
    "a split number": {"K1_4km.txt": "K1", "K1_4_5km.txt": "K1"},
    "legs": {"B/track_8m.txt": "B", "B/log_1.csv": "B", "B/log_2.csv": "B"},
    "a sample's folder beside a project's": {
        "B17/a.txt": "B17",
        "B17/run.csv": "B17",
        "bushes/C1_500m.txt": "C1",
        "bushes/C2_500m.txt": "C2",
    },
}


def share_of(paths, planned=()):
    files = [Saved(path.rstrip("+"), name, path.count("+") if ".csv" in path else None) for path, name in paths.items()]
    return SimulatedShare(files, "", True, list(planned))


def samples_of(share):
    return {file.path: sample.name for sample in proposed(share).samples for file in sample.files}


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_gives_its_samples(habit):
    share = share_of(HABITS[habit])
    assert samples_of(share) == {file.path: file.sample for file in share.files}


def test_scans_that_only_their_folder_joins_are_asked_about():
    several = share_of({"P12/TiN.txt": "TiN", "P12/CrN.txt": "CrN"})
    assert verdict(several, proposed(several)) == "asked about"
    habit = share_of({f"{name}/{side}.txt": name for name in ("P12", "P13") for side in ("left", "right")})
    assert verdict(habit, proposed(habit)) == "right"


@pytest.mark.parametrize(
    ("names", "is_series"),
    [
        (("a/1-AlCu-50N", "a/2-AlCu50N-7min", "b/1-AlSi-50N", "b/2-AlSi-50N"), True),
        (("a/2-MoS2-50N", "a/4-MoS2-50N"), False),
        (("a/1-AlCu-50N", "a/2-AlCu-80N", "b/1-AlSi-50N", "b/2-AlSi-80N"), False),
        (("a/1-AlCu-50N-dry", "a/2-AlCu-50N-oil", "b/1-AlSi-50N-dry", "b/2-AlSi-50N-oil"), False),
        (("a/1-AlCu-50N-200rpm", "a/2-AlCu-50N-400rpm", "b/1-AlSi-50N-200rpm", "b/2-AlSi-50N-400rpm"), False),
    ],
)
def test_a_folder_is_a_series_only_if_its_tests_differ_in_nothing_but_a_count(names, is_series):
    samples = proposed(share_of({f"{name}.csv": name for name in names})).samples
    assert ["series" in dict(sample.levels) for sample in samples] == [is_series] * len(names)


def test_a_test_plan_settles_what_names_leave_open():
    paths = {"B17 links.txt": "B17", "B17 rechts.txt": "B17", "B18 links.txt": "B18"}
    assert verdict(share_of(paths), proposed(share_of(paths))) == "asked about"
    assert samples_of(share_of(paths, ["B17", "B18"])) == paths


@pytest.mark.trial
def test_simulated_shares_are_seldom_wrong_without_a_doubt():
    outcomes = Counter(verdict(share, proposed(share)) for share in map(simulated_share, range(40)))
    assert outcomes["wrong"] <= 1
    assert outcomes["right"] + outcomes["right, with a doubt"] >= 35


def point(path, changes, templates, **more):
    rules = NamingSettings(templates=templates)
    meanings = [changes.get(part.text, part.meaning) for part in parts_of(path, rules)]
    templates, words = pointed(path, meanings, rules, **more)
    return Placer(templates, words_of(NamingSettings(words=words)))


@pytest.mark.parametrize(
    ("path", "changes", "other", "key"),
    [
        ("a/B17_x_500m.pro", {"x": "ignored"}, "a/B18_left_900m.pro", "a/b18"),
        ("a/B17_2_500m.pro", {"2": "position"}, "b/B18_4.pro", "b/b18"),
        ("a/B17 Furche.pro", {"Furche": "track"}, "a/Furche 3/x.pro", None),
        ("a/B17 Furche.pro", {"Furche": "track"}, "a/B 18 furche 2.pro", "a/b18"),
        ("Nord/C1.pro", {"Nord": "instrument"}, "Süd/c1.csv", "/c1"),
        ("B17/m01.pro", {"B17": "sample", "m01": "ignored"}, "B18/any/x.pro", "/b18"),
        ("a/B17_500m_pos1.pro", {"500m": "sample"}, "a/B18_2km.pro", "a/b18:2km"),
        ("a/07-B17.pro", {"07": "part"}, "a/08-B17_track.pro", "a/b17"),
    ],
)
def test_pointing_at_one_path_regroups_those_like_it(path, changes, other, key):
    placement = point(path, changes, ["{project}/{sample} {details}"]).place(other)
    assert (placement and placement.key) == key


def test_pointing_can_leave_other_folders_alone():
    placer = point("a/B17_x.pro", {"x": "ignored"}, ["{project}/{sample} {details}"], here_only=True)
    assert [placer.place(f"{folder}/B1_y.pro").name for folder in "ab"] == ["B1", "B1_y"]


@pytest.mark.parametrize(
    ("changes", "cause"), [({"B17": "ignored"}, "names the sample"), ({"a": "year"}, "not a year")]
)
def test_an_impossible_choice_is_explained(changes, cause):
    with pytest.raises(LabsysError, match=cause):
        point("a/B17.pro", changes, ["{project}/{sample} {details}"])


@pytest.mark.parametrize(
    ("paths", "fits"),
    [
        (["B-17/track_500m.pro", "B-17/scan 1.sur", "B-17/scan 2.sur", "steel/surface.sur", "Plan.xlsx"], True),
        (["2019/B17/track.pro"], False),
        (["profile/C1.csv"], False),
        (["bushes/B17_500m.pro", "bushes/B18_500m.pro"], False),
        (["B17.pro"], False),
    ],
)
def test_whether_the_first_folder_names_the_samples(paths, fits):
    assert first_folder_fits(paths) == fits

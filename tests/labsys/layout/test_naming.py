from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labsys.layout.naming import UnclearLabel, label_file, sample_of
from labsys.layout.values import values_from_names
from labsys.settings.naming import NamingSettings
from labsys.sheet import FileEntry

RULES = NamingSettings()


def label(path, kind="profile", rules=RULES, **entry):
    found = label_file(path, kind, rules, FileEntry(**entry), "sample.toml")
    return found.role, found.stage, found.distance, found.position


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("B-17/surface_initial.sur", ("texture", "initial", None, None)),
        ("B-17/Run-In SURFACE.sur", ("texture", "runin", None, None)),
        ("B-17/SurfaceRunIn2.sur", ("texture", "runin", None, None)),
        ("B-17/before running-in.sur", ("texture", "initial", None, None)),
        ("B-17/after running-in.sur", ("texture", "runin", None, None)),
        ("B-17/counterbody_runin.pro", ("counterbody", "runin", None, None)),
        ("B-17/track_1500m_90deg.pro", ("track", None, 1500, 90)),
        ("B-17/90DEG 1,5 KM TRACK.PRO", ("track", None, 1500, 90)),
        ("B-17/track1500m22.5°.pro", ("track", None, 1500, 22.5)),
        ("B-17/tracks/1500m/90deg.pro", ("track", None, 1500, 90)),
        ("B-17/track_6mm_ball_0.3m-s_10min_80degC_500m_s1.pro", ("track", None, 500, None)),
        ("B-17/pin-on-disc surface.sur", ("texture", None, None, None)),
        ("PIN-3/PIN-3_surface.sur", ("texture", None, None, None)),
        ("track/track_500m.pro", ("track", None, 500, None)),
        ("B-17/racetrack spindle.sur", ("texture", None, None, None)),
    ],
)
def test_words_say_what_a_file_is_in_any_case_and_order(path, expected):
    assert label(path) == expected


@pytest.mark.parametrize("name", ["track_1,500m", "track_1.500m", "track 1 500 m", "track_500m_1000m"])
def test_an_ambiguous_distance_is_not_guessed_but_the_sheet_can_settle_it(name):
    with pytest.raises(UnclearLabel, match="distance"):
        label(f"S/{name}.pro")
    assert label(f"S/{name}.pro", distance="1500 m")[2] == 1500


def test_the_sheet_overrules_the_name_and_the_content_overrules_both():
    assert label("S/track_5m.pro", role="surface_runin")[:2] == ("texture", "runin")
    assert label("S/odd.pro", role="Track", distance="2 km", position=90) == ("track", None, 2000, 90)
    assert label("S/track_5m.txt", kind="friction", role="track")[0] == "friction"
    with pytest.raises(UnclearLabel, match="trak"):
        label("S/odd.pro", role="trak")


def test_a_lab_can_replace_the_rules():
    rules = NamingSettings(sample=r"^\d{4}/(?P<sample>[^/]+)/", track="spur", distance=r"L(?P<value>\d+)")
    assert sample_of("2026/B-17/x.pro", rules) == "B-17"
    assert label("2026/B-17/Spur_L750.pro", rules=rules) == ("track", None, 750, None)


def full(path, rules=RULES):
    return label_file(path, "profile", rules, FileEntry(), "sample.toml")


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("track_1p5km", 1500),
        ("track_0_5km", 500),
        ("track_1'500m", 1500),
        ("track_12_000m", 12000),
        ("track_1.000.000m", 1e6),
        ("track_1M NaCl_300m", 300),
        ("track 0.5M H2SO4", None),
        ("track_pos4_500m", 500),
        ("track_pos_4_5km", 5000),
        ("track_1_1000m", 1000),
        ("track_0_500m", 500),
        ("Probe 3 500m Spur", 500),
        ("TRACK_5M", 5),
        ("Spur_L1500m", 1500),
        ("Spur1500mPos2", 1500),
        ("Spur.B17.1000m", 1000),
        ("pista 750 metros", 750),
        ("track_0.1ms_2km", 2000),
    ],
)
def test_a_distance_is_read_however_it_is_spelt(name, metres):
    assert full(f"S/{name}.pro").distance == metres


@pytest.mark.parametrize(
    "name", ["4_5km", "1_500m", "2-5km", "1_25km", "1M citrate", "1_5h", "5_500 cycles", "1.500 h"]
)
def test_a_number_with_two_readings_is_asked_about(name):
    with pytest.raises(UnclearLabel, match="two ways"):
        full(f"S/track_{name}.pro")
    assert full(f"S/surface_{name}.sur").distance is None


@pytest.mark.parametrize(
    ("name", "cycles", "seconds"),
    [
        ("10000 cycles", 1e4, None),
        ("10k cycles", 1e4, None),
        ("1M cycles", 1e6, None),
        ("10.000 Zyklen", 1e4, None),
        ("1e5ciclos", 1e5, None),
        ("cycle_5000", 5000, None),
        ("nach 2h", None, 7200),
        ("après 1h30", None, 5400),
        ("dopo 45 min", None, 2700),
        ("2,5 Std", None, 9000),
        ("4140H", None, None),
    ],
)
def test_cycles_and_times_are_checkpoints(name, cycles, seconds):
    found = full(f"S/Spur {name}.pro")
    assert (found.distance, found.cycles, found.elapsed) == (None, cycles, seconds)


@pytest.mark.parametrize(
    ("name", "role", "stage"),
    [
        ("un-worn", "texture", "initial"),
        ("not_worn", "texture", "initial"),
        ("after_polishing", "texture", "initial"),
        ("Oberfläche nach dem Schleifen", "texture", "initial"),
        ("pre-runin", "texture", "initial"),
        ("surface_after_cleaning", "texture", None),
        ("vorher", "texture", "initial"),
        ("Rauheit nach Einlauf", "texture", "runin"),
        ("rugosité après rodage", "texture", "runin"),
        ("Verschleißspur", "track", None),
        ("usure", "track", None),
        ("PISTA despues", "track", "final"),
        ("ślad po teście", "track", "final"),
        ("Kugel Verschleiss", "counterbody", None),
        ("spur gear surface", "texture", None),
        ("NaCl surface", "texture", None),
    ],
)
def test_roles_and_stages_in_several_languages(name, role, stage):
    assert label(f"S/{name}.sur")[:2] == (role, stage)


@pytest.mark.parametrize(
    ("name", "degrees", "number"),
    [("22_5deg", 22.5, None), ("1_90deg", 90, None), ("pos3", None, 3), ("Stelle 2", None, 2), ("pos_180", 180, None)],
)
def test_a_position_is_an_angle_or_a_count(name, degrees, number):
    found = full(f"S/track_500m_{name}.pro")
    assert (found.distance, found.position, found.position_number) == (500, degrees, number)


def test_a_pattern_may_begin_with_a_separator_and_count_positions():
    found = full("B17/B17_1500m_pos1.pro", NamingSettings(track=r"_pos\d", position=r"pos(?P<value>\d+)"))
    assert (found.role, found.distance, found.position, found.position_number) == ("track", 1500, None, 1)


def test_a_lab_adds_words():
    rules = NamingSettings(words={"Fürche": "Track", "pin": "word"})
    assert [full(f"S/{name}.pro", rules).role for name in ("furche", "spur", "pin")] == ["track", "track", "texture"]


def test_a_pattern_that_would_run_for_years_is_stopped_and_named():
    with pytest.raises(UnclearLabel, match="pattern for track"):
        full(f"S/{'a' * 200}!.pro", NamingSettings(track=r"(a|aa)+\1$"))


@given(st.text("019_ .,'-pmkhN°eMaÉß/İ²", max_size=14))
@settings(max_examples=500)
def test_any_name_is_read_or_asked_about(name):
    with suppress(UnclearLabel):
        assert (full(f"S/track {name}").distance or 0) >= 0
    assert all(values_from_names([f"S/{name}"], RULES).values.values())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("PPS+15PTFE_60N_200RPM_30MINS_1", {"test.load": "60 N", "test.speed": "200 rpm"}),
        ("Last 2,5 N 10Hz", {"test.load": "2.5 N", "test.speed": "10 Hz"}),
        ("F10N_v0p1ms_T150°C", {"test.load": "10 N", "test.speed": "0.1 m/s", "environment.temperature": "150 °C"}),
        ("0_5N 50mm-s -20degC", {"test.load": "0.5 N", "test.speed": "50 mm/s", "environment.temperature": "-20 °C"}),
        ("essai_1_5N 300 tr-min", {"test.load": "5 N", "test.speed": "300 rpm"}),
        ("Si3N4 Cr2N 316N Ti50Al50N B-17N 12Mn 440C 1_N2", {}),
    ],
)
def test_conditions_come_from_names(name, expected):
    found = values_from_names([f"S/{name}.csv"], RULES)
    assert (found.values, found.doubts) == (expected, {})


@pytest.mark.parametrize("names", [["PPS_1_5N"], ["a_5N", "b_1.5N"]])
def test_an_unclear_load_is_not_taken(names):
    found = values_from_names([f"S/{name}.csv" for name in names], RULES)
    assert not found.values
    assert set(found.doubts["test.load"].split(" or ")) == {"1.5 N", "5 N"}

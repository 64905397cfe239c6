import pytest

from labsys.layout.naming import UnclearLabel, label_file, sample_of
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

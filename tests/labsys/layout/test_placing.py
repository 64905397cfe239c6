import pytest

from labsys.layout.naming import label_file
from labsys.layout.placing import Placer, name_key
from labsys.layout.values import values_from_names
from labsys.settings.naming import NamingSettings
from labsys.settings.path_templates import field, literal, parse_template
from labsys.sheet import FileEntry


@pytest.mark.parametrize(
    ("template", "path", "name"),
    [
        ("{year}/{project}/{sample}_{distance}_pos{position}", "2019/bushes/B_17_1500m_POS1.pro", "B_17"),
        ("{year}/{project}/{sample}_{distance}_pos{position}", "old/bushes/B17_1500m_pos1.pro", None),
        ("{sample} {details}", "Probe 3 Spur nach 2h links.pro", "Probe 3"),
        ("{sample} {details}", "PPS_60N_200RPM_1.tsv", "PPS_60N_200RPM_1"),
        ("{sample} {details}", "pin1.csv", "pin1"),
        ("{sample} {details}", "track_500m.pro", None),
        ("{details} {sample} {details}", "2021-03-04_pista_M3_500m.pro", "M3"),
        ("{sample} {details} {sample} {details}", "TiN_track_10N_500m.pro", "TiN_10N"),
        ("{sample}_{part}", "long_test_101.csv", "long_test"),
        ("{sample}_*", "B-17_any words.pro", "B-17"),
        ("{instrument}/{sample}", "Profilometer/C1.csv", "C1"),
        ("{instrument}/{sample}", "bearings/C1.csv", None),
        ("{sample}/{load}/{replicate}", "TiN/10N/run2.csv", "TiN 10N run2"),
        ("{year}\\{sample}\\**", "2020/B-17/tracks/1500m/90deg.pro", "B-17"),
        ("{project=a|b}/{sample}", "B/x.pro", "x"),
        ("{project=a|b}/{sample}", "c/x.pro", None),
        ("{sample}.csv", "x.pro", None),
        ("{project}/{sample} {details}", "B-17/sample.toml", None),
        ("{sample}/{details}", "B-17/Sample.toml", "B-17"),
    ],
)
def test_a_template_finds_the_sample(template, path, name):
    placement = Placer([template]).place(path)
    assert (placement and placement.name) == name


def test_spellings_of_a_name_are_one_sample_and_projects_keep_namesakes_apart():
    assert len({name_key(name) for name in ("B-17", "b17", "B 017", "B_17")}) == 1
    assert len({name_key(name) for name in ("A1_2", "A12", "A0.5", "A0.05", "A+", "A")}) == 6
    placer = Placer(["{project}/{sample}"])
    assert placer.place("a/Probe 3.pro").key != placer.place("b/Probe 3.pro").key


@pytest.mark.parametrize(
    ("template", "cause"),
    [("{sampel}", "did you mean {sample}"), ("{year}/*", "needs {sample}"), ("**/{sample}", "only at the end")],
)
def test_a_mistake_in_a_template_is_named(template, cause):
    with pytest.raises(ValueError, match=cause):
        parse_template(template)


def test_odd_characters_in_a_name_stay_text():
    odd = "a{b}|c=d"
    assert Placer([f"{literal(odd)}/{field('sample', odd)}"]).place(f"{odd}/{odd}.pro").name == odd


def test_many_wildcards_do_not_multiply_the_work():
    assert Placer(["{sample}" + "_*" * 25 + "!"]).place("a_" * 120) is None


def test_fields_explain_bare_numbers():
    rules = NamingSettings(templates=["{year}/{customer}/{sample}-{load}-{replicate}-{cycles}-{position}"])
    path = "2020/Acme/Pin-25-2-5000-3.pro"
    label = label_file(path, "profile", rules, FileEntry(), "")
    assert (label.role, label.cycles, label.position_number) == ("texture", 5000, 3)
    assert values_from_names([path], rules).values == {
        "test.load": "25 N",
        "custom.year": "2020",
        "customer": "Acme",
        "custom.replicate": "2",
        "series": "Pin-25 (2020, Acme)",
    }


@pytest.mark.parametrize(
    ("name", "series"), [("PPS_60N_200RPM_2", "PPS_60N_200RPM"), ("TiN rep3", "TiN"), ("Probe 3", None), ("B-17", None)]
)
def test_a_number_is_a_replicates_only_after_conditions_or_a_word_for_it(name, series):
    assert values_from_names([f"{name}.csv"], NamingSettings(templates=["{sample}"])).values.get("series") == series

"""Typed text: the forms that people use, numbers with two readings, and texts that are too much."""

import pickle
from datetime import date

import pytest

import labsys
from labsys.operations.search.conditions import parse_condition
from labsys.operations.search.names import Names, QueryError
from labsys.settings import load_settings
from labsys.settings.naming import NamingSettings
from labsys.sheet import Sheet, load_sheet
from labsys.sheet.salvage import salvage
from labsys.sheet.unclear import unclear_numbers
from labsys.toml_files import TomlError, validate
from labsys.units import UnitError, parse_quantity
from labsys.workspace.sheets.entries import entry_name, names
from tests.conftest import ROOT
from tests.labs import groove


@pytest.fixture
def sheet(tmp_path):
    def load(text):
        (tmp_path / "sample.toml").write_text(text, encoding="utf-8")
        return load_sheet(tmp_path / "sample.toml")

    return load


@pytest.mark.parametrize("typed", ['"04.03.2026"', "04.03.2026", "4.3.2026 # by hand", "‘4. 3. 2026’", "2026-03-04"])
def test_a_date_with_dots_has_the_day_first(sheet, typed):
    assert sheet(f"tested = {typed}").tested == date(2026, 3, 4)


@pytest.mark.parametrize("typed", ['"03/04/2026"', '"31.02.2026"'])
def test_another_date_is_shown_the_forms(sheet, typed):
    with pytest.raises(TomlError, match=r"2026-03-04 or 04\.03\.2026"):
        sheet(f"tested = {typed}")


@pytest.mark.parametrize("typed", ["120 HV10", "120HV 0,3", "120 hv0.05", "120 HV30/20"])
def test_the_load_of_a_hardness_test_is_no_part_of_the_unit(typed):
    assert parse_quantity(typed, "MPa") == pytest.approx(120 * 9.80665)


@pytest.mark.parametrize("note", [" (manufacturer specification 2025)", "10 laut Werkstoffprüfzeugnis, Kern", ", core"])
def test_a_note_after_a_unit_is_refused_without_the_library_of_units(monkeypatch, note):
    monkeypatch.setattr("labsys.units._registry", lambda: pytest.fail("pint was loaded"))
    with pytest.raises(UnitError, match="more than a unit"):
        parse_quantity(f"120 HV{note}", "MPa")


def test_single_curly_quotes_do_and_an_apostrophe_stays(sheet):
    typed = sheet('customer = ‘O’Neil’ # it’s his\nnotes = "‘so’"\n[test]\nload = ‚5 N‘')
    assert (typed.customer, typed.notes, typed.test.load) == ("O’Neil", "‘so’", 5)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"C:\tribology\new"', r"C:\tribology\new"),
        (r"“D:\users\x”", r"D:\users\x"),
        (r'"\\server\tribology\"', "\\\\server\\tribology\\"),
        (r'"..\scans\new"', r"..\scans\new"),
        (r'"C:\\tribology\\M\u00fcller"', r"C:\tribology\Müller"),
        (r'"\\\\server\\tribology"', r"\\server\tribology"),
    ],
)
def test_a_windows_path_is_taken_as_typed(tmp_path, typed, meant):
    (tmp_path / "labsys.toml").write_text(f"shares = [{typed}]", encoding="utf-8")
    assert [str(share).rstrip("\\") for share in load_settings(tmp_path).shares] == [meant.rstrip("\\")]


def test_a_path_that_an_escape_has_spoilt_is_refused_while_notes_keep_theirs(tmp_path, sheet):
    (tmp_path / "labsys.toml").write_text(r'shares = ["scans\new"]')
    with pytest.raises(TomlError, match="single quotes"):
        load_settings(tmp_path)
    assert sheet(r'notes = "one\ntwo \"2\""').notes == 'one\ntwo "2"'


@pytest.mark.parametrize(
    "text",
    ["a." * 20_000 + "a = 1", "notes = " + "[" * 5000, "notes = " + "1" * 5000, "#" * 300_000, "a = [" + "1," * 20_000],
    ids=["dotted", "nested", "digits", "large", "values"],
)
def test_a_text_that_is_too_much_is_refused_in_one_line(sheet, text):
    with pytest.raises(TomlError, match=r"sample\.toml: .{0,80}too much for this kind of file$"):
        sheet(text)


def test_a_long_sheet_is_not_checked_again_for_each_mistake(monkeypatch):
    checks, check = [], Sheet.model_validate
    monkeypatch.setattr(Sheet, "model_validate", lambda table: checks.append(1) or check(table))
    files = {f"{number}.pro": {"distance": "far" if number < 20 else "1 m"} for number in range(50)}
    wear = [{"distance": f"{number} m", "linear_wear": "1 um" if number % 2 else "deep"} for number in range(1, 6)]
    kept = salvage({"files": files, "checkpoints": wear}, "sheet")
    assert [each.key for each in kept.mistakes[:3]] == [
        *("checkpoints.2.linear_wear", "checkpoints.4.linear_wear", "files.0.pro.distance")
    ]
    assert (len(kept.mistakes), [each.distance for each in kept.sheet.checkpoints]) == (22, [1, 3, 5])
    assert len(checks) <= 4


def test_an_entry_may_name_its_file_with_backslashes(sheet):
    (name,) = sheet('[files."scans\\track.pro"]\nexclude = "dust"').files
    assert names(name, "A/scans/track.pro") and not names(name, "A/rescans/track.pro")
    assert entry_name(["TRACK.pro", name, "track.pro"], "A/scans/track.pro") == name
    assert entry_name(["TRACK.pro", name, "track.pro"], "A/track.pro") == "TRACK.pro"


@pytest.mark.parametrize(
    "pattern", ["((a{999}){999}){999}", "(" * 40 + "a" + ")+" * 40, "(a{200}[)]){200}", "a{3000000}"]
)
def test_a_pattern_whose_repeats_would_fill_the_memory_is_refused(pattern):
    assert validate(NamingSettings, {"track": r"(\d{4}-\d{2}-\d{2}_)+(\w{8}){1,50}spur"}, "naming").track
    with pytest.raises(TomlError, match="repeats more often"):
        validate(NamingSettings, {"track": pattern}, "naming")


def test_a_search_has_limits_too():
    for condition in ("Sa < 1 " + "u" * 5000, "S" * 30_000):
        with pytest.raises(QueryError, match=r"up to \d+ characters"):
            parse_condition(condition, Names({}))


@pytest.mark.parametrize(
    ("key", "typed", "is_unclear"),
    [
        ("service.required_life", "5.000 h", True),
        ("test.distance", "12.345 m", True),
        ("test.distance", "10.000 cycles", False),
        ("test.speed", "1.500 rpm", True),
        ("limits.life.min", "5.000 h", True),
        ("checkpoints.track_width", "1.200 um", True),
        ("service.required_life", "5.000 minutes", True),
        ("test.load", "1.000 g", True),
        ("limits.life_distance.min", "5.000 km", True),
        ("test.distance", "1.500 km", False),
        ("service.required_life", "5.0 h", False),
        ("test.distance", "0.500 m", False),
        ("surface.Sa", "1.234 um", False),
        ("counterbody.diameter", "6.000 mm", False),
        ("specimen.density", "7.850 g/cm3", False),
    ],
)
def test_a_point_that_may_stand_between_thousands_is_warned_of(sheet, key, typed, is_unclear):
    as_a_worker_gets_it = pickle.loads(pickle.dumps(sheet(f'{key} = "{typed}"')))
    assert len(unclear_numbers(as_a_worker_gets_it)) == is_unclear


def test_such_a_number_keeps_its_meaning_and_gives_no_plain_pass(bench):
    def judged(limit, required):
        test = '[test]\nload = "5 N"\nspeed = "0.5 m/s"\ntrack_radius = "15 mm"\nrunning_in = "1000 m"'
        service = f'[service]\nallowable_wear = "9 um"\nrequired_life = "{required}"'
        bench.save("A/sample.toml", f'{test}\n{service}\n[limits]\nlife = {{ min = "{limit}" }}')
        bench.sync()
        shown = bench.show("A")
        (row,) = shown.parts["conformity"].tables["decisions"].rows
        return row["min"], row["decision"], "required-life-met" in [finding.code for finding in shown.findings]

    bench.typeset = False
    for step in range(1, 9):
        bench.save(f"A/track_{step}000m.pro", groove(step, seed=step))
    assert judged("1 h", "1 h") == (1, "pass", True)
    assert judged("1.000 h", "1 h") == (1, "conditional pass", True)
    assert any("could mean 1000 h" in item["reason"] for item in bench.status()["attention"])
    assert judged("1 h", "1.000 h") == (1, "conditional pass", False)


def test_a_prediction_warns_of_it_too(tmp_path):
    text = (ROOT / "examples" / "predict.toml").read_text(encoding="utf-8")
    (tmp_path / "p.toml").write_text(f'{text}\n[limits]\nlife = {{ min = "5.000 h" }}', encoding="utf-8")
    assert "number-unclear" in [finding.code for finding in labsys.predict(tmp_path / "p.toml").findings]

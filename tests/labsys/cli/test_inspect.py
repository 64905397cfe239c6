import pytest

from tests.importers import files


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.txt"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


def test_json_of_a_map(cli, saved):
    document = cli("inspect", saved(files.lines(files.xyz_rows())), "--json").json
    (found,) = document["measurements"]
    assert [found[key] for key in ("kind", "nx", "ny", "dx", "dy", "missing")] == ["surface", 10, 6, 2, 5, 0]
    assert found["z_std"] == pytest.approx(files.Z.std())
    assert [finding["code"] for finding in document["findings"]] == ["units-assumed"]


def test_a_load_in_any_unit(cli, saved):
    (found,) = cli("inspect", saved(files.ducom()), "--load", "5000 mN", "--json").json["measurements"]
    assert (found["load"], found["distance"], found["mu_mean"]) == (5, None, pytest.approx(files.MU.mean()))


def test_for_people(cli, saved):
    shown = cli("inspect", saved(files.sj_text()), "--header").stdout
    assert all(text in shown for text in ("surftest-text", "2026-03-14 09:26", "Err110", "Future / Option"))


def test_the_lab_s_mapping_is_honoured(cli, saved, tmp_path):
    log = saved(files.lines(["time,y", *files.log_rows()]))
    assert cli("inspect", log).status == 1
    saved('[[reading.logs]]\ntime = { column = "time", unit = "s" }\nmu = "y"\n', "labsys.toml")
    assert cli("inspect", log, "--lab", tmp_path, "--json").json["measurements"][0]["rows"] == 40


def test_refusals(cli, saved, tmp_path):
    notes = cli("inspect", saved("Some notes", "notes.txt"), "--json")
    assert (notes.status, notes.stdout) == (1, "")
    assert "notes.txt: it holds no table" in notes.stderr
    assert cli("inspect", tmp_path / "absent.sur").status == cli("inspect", tmp_path).status == 1
    assert cli("inspect", tmp_path / "notes.txt", "--units", "mm,kg").status == 2

import numpy as np

import importers
from tests.importers.files import Z, lines, xyz_rows
from tests.importers.sur_files import sur_object


def test_text_to_x3p(cli, tmp_path):
    (tmp_path / "map.txt").write_text(lines(xyz_rows()))
    outcome = cli("convert", tmp_path / "map.txt", tmp_path / "map.x3p")
    assert "does not state its units" in outcome.stdout
    np.testing.assert_allclose(importers.read(tmp_path / "map.x3p")[0].z, Z)


def test_several_measurements_give_numbered_files(cli, tmp_path):
    (tmp_path / "series.pro").write_bytes(sur_object(np.arange(12).reshape(2, 6), kind=4))
    written = cli("convert", tmp_path / "series.pro", tmp_path / "trace.csv", "--json").json["files"]
    assert written == [str(tmp_path / "trace-1.csv"), str(tmp_path / "trace-2.csv")]
    assert importers.read(written[1])[0].z.tolist() == [6, 7, 8, 9, 10, 11]


def test_the_original_is_never_overwritten(cli, tmp_path):
    original = tmp_path / "map.csv"
    original.write_text(lines(xyz_rows()))
    assert cli("convert", original, original).status == 1
    assert cli("convert", original, tmp_path / "map.png").status == 2
    assert cli("convert", original, tmp_path / "absent" / "map.sur").status == 1
    assert original.read_text() == lines(xyz_rows())

import csv
from dataclasses import replace

import numpy as np
import pytest

import importers
from importers.errors import LabsysError
from importers.measurements import ReportedValue, ResultTable
from tests.importers import files, samples


@pytest.mark.parametrize("extension", [".sur", ".PRO", ".x3p", ".csv"])
@pytest.mark.parametrize("make", [samples.surface, samples.profile])
@pytest.mark.parametrize("name", ["Prüfling 5, µm", "Образец"])
def test_missing_points_name_date_and_comment_survive(read, tmp_path, extension, make, name):
    scan = make(name=name, measured_at=samples.WHEN, header={"comment": "Simulated, <not> measured"})
    (back,) = read(samples.written(scan, tmp_path, extension))
    np.testing.assert_allclose(back.z, scan.z, atol=1e-8, rtol=0)
    assert (back.name, back.measured_at, back.header["comment"]) == (name, samples.WHEN, scan.header["comment"])
    assert (back.dx, back.findings) == (scan.dx, ())


@pytest.mark.parametrize("extension", [".sur", ".x3p", ".csv"])
def test_a_flat_scan_and_one_with_a_missing_line(read, tmp_path, extension):
    z = np.full((3, 4), 999.0)
    z[-1] = np.nan
    (back,) = read(samples.written(replace(samples.surface(), z=z), tmp_path, extension))
    np.testing.assert_allclose(back.z, z)


def test_a_log_keeps_its_tests_and_channels(read, tmp_path):
    (log,) = read(files.rtec())
    (back,) = read(samples.written(log, tmp_path, ".csv"))
    assert (back.test.tolist(), back.reciprocating) == (log.test.tolist(), False)
    assert {name: c.unit for name, c in back.channels.items()} == {name: c.unit for name, c in log.channels.items()}


def test_text_does_not_become_a_formula(read, tmp_path):
    table = ResultTable(name="=1+1", reported=(ReportedValue("@x", -1.5, condition="+a"),))
    for measurement in (table, samples.profile(name="a,=1+1")):
        content = samples.written(measurement, tmp_path, ".csv")
        cells = [cell for row in csv.reader(content.decode("utf-8-sig").splitlines()) for cell in row]
        assert not any(cell.startswith(("=", "+", "@")) for cell in cells)
        assert (read(content)[0].name, read(content)[0].reported) == (measurement.name, measurement.reported)


def test_refusals_leave_no_file(read, tmp_path):
    with pytest.raises(LabsysError, match="holds only heights"):
        importers.write(read(files.ducom())[0], tmp_path / "log.sur")
    with pytest.raises(LabsysError, match="must end in"):
        importers.write(samples.profile(), tmp_path / "scan.png")
    assert not list(tmp_path.iterdir())

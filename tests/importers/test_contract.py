"""What holds for every reader."""

import json
import subprocess
import sys

import numpy as np
import pytest

import importers
from importers import readers
from importers.errors import CorruptFile, UnknownFormat
from importers.facts import facts
from importers.measurements import Profile, Reading
from importers.source import Source
from storage.hdf5 import read_measurement, write_measurement
from tests.conftest import ROOT
from tests.importers import samples
from tests.importers.files import every_format, lines, workbook, zipped

FILES = every_format()


def test_every_reader_has_a_sample(tmp_path):
    asked = set()
    for _, content in FILES.values():
        (tmp_path / "sample").write_bytes(content)
        source = Source(tmp_path / "sample", importers.ReadOptions())
        asked.add(next(reader.__name__ for reader in readers.readers() if reader.recognises(source)))
    assert asked == set(readers.BUILT_IN)


@pytest.mark.parametrize("name", FILES)
def test_content_alone_decides_and_a_conversion_reads_back_the_same(tmp_path, name):
    expected_format, content = FILES[name]
    readings = []
    for file_name in ("3fa9", "misleading.xlsx"):
        (tmp_path / file_name).write_bytes(content)
        readings.append(importers.read(tmp_path / file_name).without_versions())
    (measurement,), (again,) = readings
    assert readings[0].format == expected_format
    assert json.dumps(facts(measurement), allow_nan=False) == json.dumps(facts(again))
    assert not any(array.flags.writeable for array in vars(measurement).values() if isinstance(array, np.ndarray))

    is_scan = measurement.kind in ("surface", "profile")
    for extension in (".csv", ".x3p", ".sur") if is_scan else (".csv",):
        importers.write(measurement, tmp_path / f"out{extension}")
        (back,) = importers.read(tmp_path / f"out{extension}")
        ours, theirs = facts(measurement), facts(back)
        compared = ours.keys() - {"instrument", "values", "record", "serial"}
        assert {key: theirs[key] for key in compared} == pytest.approx({key: ours[key] for key in compared}, abs=1e-6)
        if is_scan:
            np.testing.assert_allclose(
                back.z, measurement.z, atol=1e-8 * np.ptp(measurement.z[~np.isnan(measurement.z)]), rtol=0
            )
            assert back.stated == measurement.stated
        elif measurement.kind == "results":
            assert back.reported == measurement.reported
        assert not back.findings or [finding.code for finding in back.findings] == ["load-not-logged"]


def test_every_format_and_missing_points_survive_storage(tmp_path):
    measurements = [samples.surface(), samples.profile()]
    for _, content in FILES.values():
        (tmp_path / "sample").write_bytes(content)
        measurements += importers.read(tmp_path / "sample")
    for measurement in measurements:
        write_measurement(tmp_path / "stored.h5", measurement, source_sha256="", source_format="")
        stored = read_measurement(tmp_path / "stored.h5")
        assert (facts(stored), stored.header) == (facts(measurement), measurement.header)
        assert list(getattr(stored, "channels", ())) == list(getattr(measurement, "channels", ()))


@pytest.mark.parametrize(
    "name", ["sur", "compressed sur", "x3p", "sdf text", "sdf binary", "smd", "prf", "mod", "xlsx", "xls", "umt"]
)
@pytest.mark.parametrize("share", [0.6, 0.9])
def test_a_truncated_file_of_a_format_that_knows_its_length_is_refused(read, name, share):
    content = FILES[name][1]
    with pytest.raises(CorruptFile, match=r"^the file: "):
        read(content[: int(len(content) * (share if name != "xls" else share - 0.2))])


def test_damaged_files_give_a_measurement_or_our_own_error():
    """In a process of its own, which caps memory and time, and shows up a crash in a library."""
    command = [sys.executable, "-m", "tests.importers.damage", "15"]
    trial = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert trial.returncode == 0, trial.stdout + trial.stderr


OTHER_FILES = {
    "empty": b"",
    "notes": "Ran disc 4 on the Tribometer module today.\nLoad 5 N, 0.3 m/s, 2 h.\n1. clean\n2. weigh\n3. mount\n",
    "one number": "42\n",
    "pdf": b"%PDF-1.4\n1 0 obj\n<< /Length 2 >>\nstream\n" + b"0.1 0.2\n" * 200,
    "photo": b"\xff\xd8\xff\xe0" + bytes(range(256)) * 8,
    "word": zipped({"word/document.xml": "<w/>"}),
    "thumbs.db": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(2000),
    "json": json.dumps({"x": list(range(200))}, indent=1),
    "toml": '[test]\nload = "5 N"\nspeed = "0.3 m/s"\n',
    "sales": lines([("Month", "Sales"), *((month, 7 * month % 5) for month in range(1, 60))]),
    "years": lines((2000 + year, 1.5 * (year % 7)) for year in range(25)),
    "oven": lines([("Time (s)", "Temperature (°C)"), *((i / 10, 20 + i % 3) for i in range(99))]),
    "voltage": lines([("Time (s)", "U (V)"), *((i / 10, i % 3) for i in range(99))]),
    "temperatures": lines(["Temperature", *(f"{20 + i % 7 / 10}" for i in range(300))]),
    "summary": lines([("Sample", "Time (s)", "COF"), *((f"B-{i}", 3600, 0.2 + i / 100) for i in range(9))]),
    "scatter": lines([("x", "y"), *np.random.default_rng(0).random((50, 2)).round(3)]),
    "three columns": lines(np.random.default_rng(0).random((50, 3)).round(3)),
    "order": workbook(Order=[("Item", "Count", "Price"), *((f"Ball {i}", i, 2.5) for i in range(30))]),
}


@pytest.mark.parametrize("name", OTHER_FILES)
def test_other_files_on_a_share_are_unknown(read, name):
    with pytest.raises(UnknownFormat):
        read(OTHER_FILES[name], usual_units="mm,um")


def test_reading_a_binary_scan_imports_no_table_library(tmp_path):
    (tmp_path / "scan").write_bytes(FILES["sur"][1])
    script = (
        "import sys, importers; importers.read(sys.argv[1]); print({'pandas', 'python_calamine'} & set(sys.modules))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "scan"], cwd=ROOT, capture_output=True, text=True
    )
    assert printed.stdout.strip() == "set()"


class AddedReader:
    @staticmethod
    def recognises(source):
        return source.head.startswith(b"ACME")

    @staticmethod
    def read(source):
        return Reading("acme", (Profile(z=np.array(source.utf8().split()[1:], float), dx=1.0),))


def test_a_lab_adds_a_reader_through_an_entry_point(tmp_path, monkeypatch, request, caplog):
    package = tmp_path / "acme-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: acme\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text(
        f"[labsys.readers]\nacme = {__name__}:AddedReader\nbroken = no_such_module\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    readers.added_readers.cache_clear()
    request.addfinalizer(readers.added_readers.cache_clear)
    (tmp_path / "good").write_text("ACME 1 2 3")
    (tmp_path / "bad").write_text("ACME 1 inf 3")
    assert importers.read(tmp_path / "good")[0].z.tolist() == [1, 2, 3]
    assert "broken cannot be used" in caplog.text
    with pytest.raises(CorruptFile, match="a height is inf"):
        importers.read(tmp_path / "bad")

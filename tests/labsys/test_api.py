import math

import numpy as np
import pytest

import importers
import labsys
from tests.labs import groove, sine


@pytest.fixture
def trace(tmp_path):
    importers.write(sine(), tmp_path / "trace.pro")
    return tmp_path / "trace.pro"


def test_every_exported_name_resolves():
    assert [name for name in labsys.__all__ if getattr(labsys, name) is None] == []
    assert not hasattr(labsys, "missing")


def test_analyse_takes_a_path_a_reading_or_a_measurement(trace):
    reading = labsys.read(trace)
    assert isinstance(reading[0].z, np.ndarray)
    for source in (trace, str(trace), reading, reading[0]):
        assert labsys.analyse(source).value("Ra") == pytest.approx(2 / math.pi, rel=0.01)


def test_values_are_numbers_in_our_units_or_text_in_any(trace):
    assert labsys.analyse(trace, cutoff="0.25 mm").to_json() == labsys.analyse(trace, cutoff=250).to_json()
    track = labsys.analyse(groove(3), "track", flat_diameter="1.2 mm")
    assert track.value("linear_wear") == pytest.approx(1.0, rel=0.02)


def test_refusals_are_one_kind_of_error(trace, tmp_path):
    with pytest.raises(labsys.LabsysError, match="cannot be analysed as friction"):
        labsys.analyse(trace, "friction")
    (tmp_path / "cut.pro").write_bytes(trace.read_bytes()[:900])
    with pytest.raises(labsys.ReadError, match=r"cut\.pro"):
        labsys.read(tmp_path / "cut.pro")
    with pytest.raises(labsys.LabsysError, match="not a lab"):
        labsys.Lab(tmp_path)
    with pytest.raises(labsys.LabsysError, match="Sa"):
        labsys.predict({"specimen": {"material": "CW307G"}})


def test_a_tracks_limits_are_never_ignored():
    x = np.arange(12_000) * 0.5
    inside = (x > 2000) & (x < 4000)
    scan = labsys.Profile(z=np.where(inside, 0.2, 1.0) * np.sin(2 * np.pi * x / 20) - 10 * inside, dx=0.5)
    limits = {"track_start": "2 mm", "track_end": "4 mm"}
    assert labsys.analyse(scan, **limits).value("track_area") == pytest.approx(20_000, rel=0.01)
    floor = labsys.analyse(scan, "texture", s_filter=None, cutoff="0.25 mm", **limits)
    assert floor.value("Ra") == pytest.approx(0.2 * 2 / np.pi, rel=0.02)

from dataclasses import fields
from datetime import datetime

import h5py
import numpy as np
import pytest

from importers.findings import Finding
from importers.measurements import Channel, FrictionLog, Profile, ReportedValue, ResultTable, StatedSettings, Surface
from storage.errors import StorageError
from storage.hdf5 import read_measurement, write_measurement

HEIGHTS = np.array([[0.1, np.nan, 0.3], [0.4, 0.5, -0.6]])
COMMON = {
    "name": "Paraugs ņ",
    "measured_at": datetime(2026, 3, 4, 5, 6, 7),
    "header": {"a/b": "µ\0"},
    "findings": (Finding("units-assumed", "warning", "mm and µm were assumed"),),
    "reported": (ReportedValue("Rc", None, "µm", text="Err110"),),
}


def stored(measurement, path):
    write_measurement(path, measurement, source_sha256="0" * 64, source_format="test")
    return path


@pytest.mark.parametrize(
    "measurement",
    [
        Surface(z=HEIGHTS.astype(np.float32), dx=0.5, dy=2.0, **COMMON),
        Profile(z=HEIGHTS[0], dx=0.5, x0=0.5, stated=StatedSettings("iso4287", 800.0, filtered=True), **COMMON),
        FrictionLog(time=np.arange(3.0), mu=HEIGHTS[0], step=np.zeros(3, np.int32), reciprocating=False, **COMMON),
        ResultTable(**COMMON),
    ],
    ids=lambda measurement: measurement.kind,
)
def test_every_field_comes_back_with_its_missing_points(measurement, tmp_path):
    back = read_measurement(stored(measurement, tmp_path / "m.h5"))
    assert type(back) is type(measurement)
    for item in fields(measurement):
        before, after = getattr(measurement, item.name), getattr(back, item.name)
        if isinstance(before, np.ndarray):
            np.testing.assert_array_equal(after, before, strict=True)
        else:
            assert after == before


def test_channels_keep_their_names_and_order(tmp_path):
    channels = {f"Speed {number} [m/s]": Channel(np.full(3, float(number)), "m/s") for number in range(12)}
    back = read_measurement(stored(FrictionLog(time=np.arange(3.0), channels=channels), tmp_path / "m.h5"))
    assert [(name, each.values[0], each.unit) for name, each in back.channels.items()] == [
        (name, each.values[0], "m/s") for name, each in channels.items()
    ]


def test_plain_h5py_sees_values_and_units(tmp_path):
    with h5py.File(stored(Surface(z=HEIGHTS, dx=0.5, dy=2.0), tmp_path / "m.h5")) as file:
        assert (file["z"].attrs["unit"], file.attrs["dy"], file.attrs["dy_unit"]) == ("µm", 2.0, "µm")


def test_a_newer_format_is_refused(tmp_path):
    with h5py.File(stored(ResultTable(), tmp_path / "m.h5"), "r+") as file:
        file.attrs["labsys_format"] = 999
    with pytest.raises(StorageError, match="newer labsys"):
        read_measurement(tmp_path / "m.h5")

import struct
import zlib

import numpy as np
import pytest

import importers
from importers.errors import CorruptFile, UnsupportedContent
from importers.measurements import Profile
from tests.importers.sur_files import sur_object

RAW = np.arange(12).reshape(3, 4) * 10


def test_heights_are_raw_times_step_plus_offset_in_each_axis_own_unit(read):
    (scan,) = read(sur_object(RAW, units=(b"in", b"nm", b"\xb5m"), steps=(0.001, 500, 0.5), z_offset=2))
    assert (scan.dx, scan.dy) == (25.4, 0.5)
    np.testing.assert_array_equal(scan.z, RAW * 0.5 + 2)


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize("streams", [0, 1, 3])
def test_non_measured_points_in_plain_and_compressed_files(read, bits, streams):
    raw = RAW.copy()
    raw[1, 1] = -2
    (scan,) = read(sur_object(raw, bits=bits, streams=streams, missing=True))
    np.testing.assert_array_equal(scan.z, np.where(raw < 0, np.nan, raw))


def test_a_series_of_profiles_as_rows_or_as_objects(read):
    as_objects = b"".join(sur_object(row[None], kind=4, objects=3 * (i == 0)) for i, row in enumerate(RAW))
    for content in (sur_object(RAW, kind=4), as_objects):
        reading = read(content)
        assert all(isinstance(item, Profile) for item in reading)
        np.testing.assert_array_equal([item.z for item in reading], RAW)


def test_a_map_marked_as_a_profile_is_a_surface(read):
    assert read(sur_object(RAW, kind=1))[0].kind == "surface"


def test_an_intensity_layer_is_not_taken_for_heights(read):
    intensity = sur_object(RAW + 1, kind=11, layers=2, units=(b"mm", b"mm", b"%"))
    reading = read(intensity + sur_object(RAW))
    np.testing.assert_array_equal([scan.z for scan in reading], [RAW])
    assert [finding.code for finding in reading.findings] == ["channels-skipped"]
    with pytest.raises(UnsupportedContent, match="not heights"):
        read(sur_object(RAW, kind=10))


def test_header_text_that_is_not_utf8_and_a_missing_date(read):
    (scan,) = read(sur_object(RAW, name="Prüfling 5µm".encode("cp1252"), comment="試料のメモ".encode("cp932")))
    assert (scan.name, scan.header["comment"], scan.measured_at) == ("Prüfling 5µm", "試料のメモ", None)


@pytest.mark.parametrize("content", [sur_object(RAW)[:-1], sur_object(RAW, objects=2), sur_object(RAW, streams=1)[:-1]])
def test_a_truncated_file_is_refused_by_name(read, content):
    with pytest.raises(CorruptFile, match="the file: the file is cut short"):
        read(content)


@pytest.mark.parametrize("streams", [0, 1])
def test_a_header_that_claims_more_than_the_file_holds(read, streams):
    content = bytearray(sur_object(RAW, streams=streams))
    struct.pack_into("<iiI", content, 108, 60_000, 60_000, 3_600_000_000)
    with pytest.raises(CorruptFile):
        read(content)


def test_a_stream_that_inflates_beyond_its_declared_size(read):
    packed = zlib.compress(bytes(10**6))
    with pytest.raises(CorruptFile, match="declared 48 bytes"):
        read(sur_object(RAW, streams=1)[:512] + struct.pack("<III", 1, 48, len(packed)) + packed)


def test_a_real_profile_equals_its_text_twin(reference):
    (binary,) = importers.read(reference / "surfaces/digitalsurf/WS_8-4.pro")
    (text,) = importers.read(reference / "surfaces/mountains-text/example_trace.txt")
    np.testing.assert_allclose(binary.z, text.z, atol=6e-7, rtol=0)


def test_an_axis_that_runs_backwards_and_a_single_column(read):
    (surface,) = read(sur_object(RAW, steps=(0.001, -0.002, 1)))
    (profile,) = read(sur_object(RAW[:, :1]))
    assert (surface.dy, surface.z.tolist()) == (2, RAW[::-1].tolist())
    assert (profile.dx, profile.z.tolist()) == (2, [0, 40, 80])

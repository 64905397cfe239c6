"""Simulated profiles, in the records that a real Mountains document has for its surface."""

import struct
import zlib

import numpy as np
import pytest

from importers.native.mountains_profiles import profiles_in
from tests.conftest import unavailable
from tests.importers.samples import codes

COUNTS = np.random.default_rng(5).integers(-9000, 9000, 50).astype("<i4")
BASE = 0xFFFF


def packed(value):
    if isinstance(value, dict):
        return b"".join(struct.pack("<HQ", tag, len(data := packed(part))) + data for tag, part in value.items())
    if isinstance(value, str):
        return b"\4" + value.encode("utf-16-le")
    return value if isinstance(value, bytes) else struct.pack("<d" if isinstance(value, float) else "<i", value)


def array(kind, values):
    blocks = [(start, values[start : start + 30]) for start in (30, 0)]
    data = b"".join(
        struct.pack("<QII", start, part.size, len(own := zlib.compress(part.tobytes()))) + own for start, part in blocks
    )
    return {1: {1: kind}, 2: {1: values.size, 2: struct.pack("<Q", values.nbytes) + data}}


def document(unit="nm", points=50, mask=None, highest=None):
    x = {BASE: {BASE: {1: 0.002, 2: "mm"}, 1: points, 2: 0, 3: points - 1}}
    grid = {1: x, 2: {1: {1: 0}} if mask is None else {1: {1: 9056}, 2: {5: array(9048, mask)}}}
    z = {BASE: {1: 0.5, 2: unit}, 1: int(COUNTS.min()), 2: highest or int(COUNTS.max())}
    body = {BASE: {4: "Track 1"}, 1: {1: {1: 9061}, 2: {BASE: {BASE: grid, 1: array(9049, COUNTS), 2: z}}}}
    return bytes(8) + packed({1: {0x2BD: {2: {1: bytes(8) + packed({1: {1: {1: 9012}, 2: body}})}}}})


def test_a_profile_with_a_point_that_was_not_measured():
    mask = np.full(52, 9, np.uint8)
    mask[[0, 8, 51]] = 22
    (profile,), others, _ = profiles_in(document(mask=mask))
    np.testing.assert_allclose(profile.z[0], np.where(np.arange(50) == 7, np.nan, COUNTS / 2000))
    assert (profile.name, profile.spacing, others) == ("Track 1", (2,), [])


@pytest.mark.parametrize("change", [{"unit": "V"}, {"points": 25}, {"highest": 7}, {"mask": np.full(60, 9, np.uint8)}])
def test_records_that_disagree_give_no_profile(change):
    assert profiles_in(document(**change)) == ([], ["Track 1"], False)


def test_a_document_of_profiles_alone_is_read_with_a_warning(read, field, tmp_path):
    olefile = pytest.importorskip("olefile")
    if not (real := field / "real" / "scans" / "mountains-1.mnt").is_file():
        unavailable(f"no {real.name} in {field}")
    # Only the container is the real file's, since nothing at hand writes one.
    (path := tmp_path / "container").write_bytes(real.read_bytes())
    with olefile.OleFileIO(path, write_mode=True) as container:
        assert profiles_in(container.openstream("ScopedContents").read()) == ([], [], True)
        padding = bytes(container.get_size("ScopedContents") - len(document()) - 10)
        container.write_stream("ScopedContents", document() + packed({7: padding}))
    (profile,) = read(path.read_bytes())
    np.testing.assert_allclose(profile.z, COUNTS / 2000)
    assert (profile.dx, codes(profile)) == (2, {"format-unconfirmed"})

"""X3P, SDF, SMD and Taylor Hobson."""

import io
import struct
import zipfile
from datetime import datetime

import numpy as np
import pytest

from importers.errors import CorruptFile, UnsupportedContent
from tests.importers import files
from tests.importers.files import LINE, Z
from tests.importers.samples import codes

FIRST_MISSING = np.where(np.arange(60) == 0, np.nan, LINE).reshape(Z.shape)
NANOMETRES = np.rint(Z * 1000)


def data_list(texts):
    return f"<DataList>{''.join(f'<Datum>{text}</Datum>' for text in texts)}</DataList>"


X3P_FORMS = {
    "nan": files.x3p((FIRST_MISSING / 1e6).tobytes()),
    "infinity": files.x3p(np.nan_to_num(FIRST_MISSING / 1e6, nan=np.inf).tobytes(), folder="scan/"),
    "empty datum": files.x3p(points=data_list(["", *(LINE[1:] / 1e6)])),
    "integers and a bitmap": files.x3p(
        (NANOMETRES - 1000).astype("<i2").tobytes(),
        z_axis="<DataType>I</DataType><Increment>1e-9</Increment><Offset>1e-6</Offset>",
        more={"bindata/valid.bin": b"\xfe" + b"\xff" * 7},
    ),
    "cloud on a grid": files.x3p(
        (np.array(files.xyz_rows(), float)[1:] / (1e3, 1e3, 1e6)).tobytes(),
        lateral="A",
        size="<ListDimension>59</ListDimension>",
    ),
}


@pytest.mark.parametrize("form", X3P_FORMS)
def test_x3p_forms(read, form):
    (surface,) = read(X3P_FORMS[form])
    np.testing.assert_allclose(surface.z, FIRST_MISSING, atol=1e-9)
    assert (surface.dx, surface.dy, surface.measured_at, surface.header["Creator"]) == (2, 5, None, "Jürgen")


def test_x3p_layers(read):
    size = "<MatrixDimension><SizeX>10</SizeX><SizeY>3</SizeY><SizeZ>2</SizeZ></MatrixDimension>"
    np.testing.assert_allclose([layer.z for layer in read(files.x3p(size=size))], Z.reshape(2, 3, 10))


@pytest.mark.parametrize(("side", "refusal"), [(9000, CorruptFile), (10**6, UnsupportedContent)])
def test_x3p_that_claims_more_than_it_holds(read, side, refusal):
    with pytest.raises(refusal, match=r"calls for|limit"):
        read(files.x3p(size=f"<MatrixDimension><SizeX>{side}</SizeX><SizeY>{side}</SizeY></MatrixDimension>"))


def test_a_zip_member_that_inflates_beyond_its_declared_size(read):
    content = files.x3p(bytes(10**6)).replace(struct.pack("<I", 10**6), struct.pack("<I", 480))
    with pytest.raises(CorruptFile, match="damaged"):
        read(content)


def test_xml_entities_are_refused(read):
    with pytest.raises(CorruptFile, match="not sound XML"):
        read(files.zipped({"main.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}))


@pytest.mark.parametrize(
    ("version", "dtype", "missing"),
    [(b"bISO-1.0", "int16", -(2**15)), (b"bISO-2.0", "int32", -(2**31)), (b"bBCR-1.0", "int16", 2**15 - 1),
     (b"bISO-1.0", "float32", np.finfo("f4").min), (b"bISO-2.0", "float64", np.finfo("f8").min)],
)  # fmt: skip
def test_binary_sdf(read, version, dtype, missing):
    raw = NANOMETRES.astype(dtype)
    raw[0, 0] = missing
    (surface,) = read(files.sdf_binary(raw, version))
    np.testing.assert_allclose(surface.z, FIRST_MISSING)
    assert (surface.dx, surface.dy, surface.measured_at) == (2, 5, datetime(2026, 3, 14, 9, 26))


def test_text_sdf_keeps_its_trailer_and_may_hold_a_profile(read):
    (profile,) = read(files.sdf_text(nx=60, ny=1).replace("5e-6", "0"))
    np.testing.assert_allclose(profile.z, LINE)
    assert profile.header["Trailer / Lot"] == "7"


def test_a_point_lost_from_one_sdf_row_shifts_no_other_row(read):
    (surface,) = read(files.sdf_text([Z[0], Z[1, :-1], *Z[2:]]))
    np.testing.assert_allclose(surface.z[2:], Z[2:])
    assert codes(surface) == {"count-mismatch"}


def test_a_count_that_is_far_off_is_refused_even_with_closing_records(read):
    for content in (files.sdf_text(ny=600), files.smd(count=6000)):
        with pytest.raises(CorruptFile, match="declares 6,000 points but holds 60"):
            read(content)


def test_smd_with_listed_positions(read):
    (profile,) = read(files.smd(np.ravel(files.profile_rows()), x_axis="A\0 60 mm\0 1.0e0 D\0"))
    np.testing.assert_array_equal(profile.z, LINE)
    assert (profile.dx, profile.name, codes(profile)) == (2, "simulated", set())


def test_smd_checksum_survives_other_line_ends_but_not_an_edit(read):
    assert not read(files.smd().replace("\r\n", "\n"))[0].findings
    assert codes(read(files.smd().replace("0.002", "0.003"))[0]) == {"checksum-mismatch"}


@pytest.mark.parametrize(("kind", "cutoff"), [("PRF", None), ("MOD", 800)])
def test_taylor_hobson(read, kind, cutoff):
    (profile,) = read(files.taylor_hobson(kind))
    np.testing.assert_allclose(profile.z, LINE)
    assert (profile.dx, profile.stated.cutoff, profile.stated.filtered) == (2, cutoff, kind == "MOD")


def test_heights_that_are_not_in_the_prescribed_metres_give_a_finding(read):
    assert codes(read(files.x3p(Z.tobytes()))[0]) == {"units-assumed"}
    assert codes(read(files.sdf_text().replace("2e-6", "2"))[0]) == {"units-assumed"}


def test_sdf_with_nist_header_and_comments(read):
    (surface,) = read(files.sdf_text().replace("aISO", "aNIST").replace("2e-6", "2e-6 ; metres"))
    assert surface.dx == 2
    np.testing.assert_allclose(surface.z, Z)


def test_sdf_profiles_that_are_no_distance_apart_are_a_series(read):
    np.testing.assert_allclose([profile.z for profile in read(files.sdf_text().replace("5e-6", "0"))], Z)


def test_sdf_text_with_the_binary_mark_for_a_missing_point(read):
    content = files.sdf_text([(1, -32768, 3), (4, 5, 6)], 3, 2).replace("DataType = 7", "DataType = 5")
    np.testing.assert_allclose(read(content)[0].z, [[1, np.nan, 3], [4, 5, 6]])


def test_x3p_validity_bitmap_that_main_xml_does_not_mention(read):
    with zipfile.ZipFile(io.BytesIO(files.x3p())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    (surface,) = read(files.zipped(members | {"bindata/valid.bin": b"\xfd" + b"\xff" * 7}))
    assert np.argwhere(np.isnan(surface.z)).tolist() == [[0, 1]]

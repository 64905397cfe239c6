import subprocess
import sys

import numpy as np
import pytest

from importers import limits
from importers.errors import CorruptFile, ReaderMissing, UnknownFormat, UnsupportedContent
from importers.native import process
from tests.conftest import ROOT
from tests.importers import native_files
from tests.importers.files import Z, every_native_format, zipped
from tests.importers.samples import codes

WITH_HOLES = np.where(np.arange(60).reshape(Z.shape) % 17 == 2, np.nan, Z)
FILES = every_native_format(WITH_HOLES)


@pytest.mark.parametrize("name", FILES)
def test_heights_spacings_and_missing_points(read, name):
    (surface,) = read(FILES[name][1])
    # A count of zero is the lowest point too.
    expected = np.where(np.nanmin(WITH_HOLES) == WITH_HOLES, np.nan, WITH_HOLES) if name == "nms" else WITH_HOLES
    np.testing.assert_allclose(surface.z - (50 if name == "vk4" else 0), expected, atol=2e-4)
    assert (surface.dx, surface.dy) == (2, 5)


@pytest.mark.parametrize("name", sorted(FILES.keys() - {"datx"}))
def test_a_file_cut_within_its_heights_is_refused_as_such(read, name):
    with pytest.raises(CorruptFile, match="cut short"):
        read(FILES[name][1][:-100])


@pytest.mark.parametrize("comment", [b"", b"GelSight", b"A long remark, " * 9])
def test_a_tmd_comment_of_any_length(read, comment):
    np.testing.assert_allclose(read(native_files.tmd(Z, comment))[0].z, Z, atol=1e-5)


def test_only_height_channels_are_taken(read):
    reading = read(native_files.gwy(Z))
    assert ([scan.name for scan in reading], codes(reading)) == (["Topography"], {"channels-skipped"})
    for content in (native_files.gwy(Z, [("Amplitude", "m")]), native_files.bcr(Z, "V")):
        with pytest.raises(UnsupportedContent, match="heights"):
            read(content)


def test_a_phase_in_metres_is_a_height_unless_there_is_another(read):
    for names, taken in ((["Phase"], "Phase"), (["Phase", "ZSensor"], "ZSensor")):
        assert [scan.name for scan in read(native_files.gwy(Z, [(name, "m") for name in names]))] == [taken]


def test_a_typed_spacing_never_overrules_the_files_silently(read):
    (surface,) = read(native_files.bcr(Z), units="1um,um")
    assert (surface.dx, codes(surface)) == (2, {"units-mismatch"})


def test_an_impossible_scale_is_doubted(read):
    assert codes(read(native_files.bcr(Z, "m"))[0]) == {"units-assumed"}


NANOSCOPE = b"\\*File list\r\n\\Version: 0x09\r\n" + b"\\Note: 1\r\n" * 600 + b"\\*File list end\r\n\x1a" + bytes(9000)


def test_a_variant_that_the_library_cannot_read_is_named_and_not_called_damaged(read):
    with pytest.raises(UnsupportedContent, match=r"Bruker Nanoscope file.*Export it") as refusal:
        read(NANOSCOPE)
    assert "Error" not in str(refusal.value)


@pytest.mark.parametrize("content", [b"II*\0" + bytes(99), zipped({"index.xml": "<a/>"}), "VK6 was down today\n"])
def test_files_that_only_resemble_one(read, content):
    with pytest.raises(UnknownFormat):
        read(content)


def test_without_the_extra_the_format_is_named_with_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography", None)
    with pytest.raises(ReaderMissing, match=r"Sensofar PLUX file needs the extra .*\[native\]"):
        read(FILES["plux"][1])


@pytest.mark.trial
@pytest.mark.parametrize("limit", ["native_seconds", "native_memory"])
def test_a_file_past_a_limit_ends_the_library_and_the_next_is_read(read, monkeypatch, limit):
    large = native_files.bcr(np.tile(Z, (400, 400)))
    with monkeypatch.context() as patch:
        patch.setattr(limits, limit, lambda size: 0)
        with pytest.raises(UnsupportedContent, match="more memory or time"):
            read(large)
    assert read(large)[0].z.shape == (2400, 4000)


@pytest.mark.trial
def test_the_library_is_started_again_after_it_has_ended(read):
    read(FILES["bcr"][1])
    process._running[0]._process.kill()
    assert read(FILES["bcr"][1])[0].dx == 2


def test_recognising_loads_neither_the_library_nor_its_process(tmp_path):
    (tmp_path / "scan").write_text("x (mm),z (um)\n0,1\n1,2\n2,0\n")
    loaded = "{'SurfaceTopography', 'importers.native.process'} & set(sys.modules)"
    script = f"import sys, importers; importers.read(sys.argv[1]); print({loaded})"
    printed = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "scan"], cwd=ROOT, capture_output=True, text=True
    )
    assert printed.stdout.strip() == "set()"


def test_a_binary_file_with_a_header_in_utf16_may_end_in_zeros(read):
    header, heights = np.split(np.frombuffer(native_files.bcr(Z), np.uint8), [2048])
    wide = header.tobytes().decode().replace("bcrf", "bcrf_unicode")[:2048].encode("utf-16-le")
    assert not read(wide + heights.tobytes() + bytes(999)).findings

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import importers
from importers.errors import CompanionFile, CorruptFile
from tests.importers.files import lines, surfcom
from tests.importers.samples import codes

Z = np.random.default_rng(0).normal(5, 1, 2001).round(4)


@pytest.mark.parametrize("length", ["4.00000", "4", "4,00000"])
def test_the_pitch_follows_from_length_and_count(read, length):
    (trace,) = read(surfcom(Z, length).replace(".", "," if "," in length else "."))
    assert (trace.dx, trace.stated.filtered) == (2, False)
    np.testing.assert_allclose(trace.z, Z)


def test_positions_may_be_listed(read):
    (trace,) = read(lines((f"{i / 2000:.7f}", f"{z:.4f}") for i, z in enumerate(Z)))
    assert (trace.dx, trace.instrument) == (0.5, "Surfcom")


def test_a_trace_cut_after_a_row_is_refused(read):
    with pytest.raises(CorruptFile, match="declares 2,001 points but holds 2,000"):
        read(surfcom(Z).removesuffix(f"{Z[-1]:.4f}\n"))


def test_typed_units_that_differ_from_the_makers_are_used_aloud(read):
    (trace,) = read(surfcom(Z, "0.20000"), units="in,uin")
    assert (trace.dx, codes(trace)) == (2.54, {"units-mismatch"})


@pytest.mark.parametrize("seed", range(8))
def test_a_roughness_profile_is_told_from_a_levelled_trace(read, seed):
    x = np.linspace(-1, 6, 5600)
    z = gaussian_filter1d(np.random.default_rng(seed).normal(0, 1, x.size), 3) - 9 * np.exp(-((x - 2.3) ** 2) * 30)
    roughness = (z - gaussian_filter1d(z, 0.1874 * 800))[800:-800]
    levelled = (z - np.polyval(np.polyfit(x[800:-800], z[800:-800], 1), x))[800:-800]
    assert [read(surfcom(heights))[0].stated.filtered for heights in (roughness, levelled)] == [True, False]


def test_real_traces_and_their_companions(field):
    for path in (field / "real" / "tracks").iterdir():
        if path.suffix == ".tx3":
            with pytest.raises(CompanionFile):
                importers.read(path)
            continue
        (trace,) = importers.read(path)
        assert (trace.z.size, trace.dx * 28086) == (28087, pytest.approx(10_000))
        assert trace.stated.filtered == (path.suffix == ".tx2")
        assert {finding.severity for finding in trace.findings} == {"info"}

"""Random surfaces and profiles with Gaussian heights and a Gaussian autocorrelation. Lengths in µm."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from labsys.texture.gaussian import CORRELATION_PER_ELEMENT


def correlation_length(rsm: float) -> float:
    """The a of the autocorrelation exp(−(x/a)²) whose profile elements are about `rsm` wide."""
    return CORRELATION_PER_ELEMENT * rsm


def ground_surface(
    *, sa: float, rsm1: float, aspect: float, nx: int, ny: int, dx: float, dy: float, seed: int, exact: bool = True
) -> NDArray[np.float64]:
    """Heights `z[row, column]` with the lay along y. `aspect` is Str, so 1 gives an isotropic surface.

    With `exact`, this patch has the mean 0 and the Sa asked for. Without, the endless surface that it is cut from
    has them, and patches scatter as repeat scans do.
    """
    across = correlation_length(rsm1)
    z = _correlated_noise((ny, nx), (across / aspect / dy, across / dx), seed)
    return _scaled(z, sa, exact)


def rough_profile(*, ra: float, rsm: float, n: int, dx: float, seed: int, exact: bool = True) -> NDArray[np.float64]:
    """A trace across the lay of such a surface."""
    return _scaled(_correlated_noise((n,), (correlation_length(rsm) / dx,), seed), ra, exact)


def _correlated_noise(shape: tuple[int, ...], lengths: tuple[float, ...], seed: int) -> NDArray[np.float64]:
    """Unit variance, with correlation lengths in points. Cut from a larger field, so that it is not periodic."""
    padded = [
        scipy.fft.next_fast_len(n + math.ceil(3 * min(a, 4 * n)), True) for n, a in zip(shape, lengths, strict=True)
    ]
    z = np.random.default_rng(seed).standard_normal(padded)
    for axis, (n, size, length) in enumerate(zip(shape, padded, lengths, strict=True)):
        gain = np.exp(-((math.pi * length * scipy.fft.fftfreq(size)) ** 2) / 2)
        gain /= math.sqrt(np.mean(gain**2))
        lines = scipy.fft.rfft(np.moveaxis(z, axis, -1)) * gain[: size // 2 + 1]
        z = np.moveaxis(scipy.fft.irfft(lines, size)[..., :n], -1, axis)
    return np.ascontiguousarray(z)


def _scaled(z: NDArray[np.float64], mean_deviation: float, exact: bool) -> NDArray[np.float64]:
    if exact:
        z -= z.mean()
    z *= mean_deviation / (np.abs(z).mean() if exact else math.sqrt(2 / math.pi))
    return z

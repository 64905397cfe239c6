"""Self-affine profiles whose structure function is G^(2(D−1))·τ^(2(2−D)) at every lag. Lengths in µm."""

import numpy as np
import scipy
from numpy.typing import NDArray


def self_affine_profile(*, dimension: float, scale: float, n: int, dx: float, seed: int) -> NDArray[np.float64]:
    """Fractional Brownian motion with the mean 0. Its steps are drawn exactly, by circulant embedding."""
    structure = scale**2 * (np.arange(n + 2) * dx / scale) ** (4 - 2 * dimension)
    covariance = np.diff(np.r_[structure[1], structure], 2) / 2
    spectrum = scipy.fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real.clip(0)
    noise = np.random.default_rng(seed).standard_normal(2 * n)
    z = scipy.fft.irfft(scipy.fft.rfft(noise) * np.sqrt(spectrum))[:n].cumsum()
    return z - z.mean()

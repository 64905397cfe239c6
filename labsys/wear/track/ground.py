"""The reference surface of an areal scan: what the specimen or ball was before a scar was worn into it."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, Mask, robust_deviation
from labsys.wear.track.course import CentredMap

_FEWEST_POINTS = 30
_LOBE_LEVEL = 0.1


@dataclass(frozen=True, eq=False)
class Ground:
    """The unworn surface around a scar.

    h − `wrap`·h² = a quadric in x and y, with h the height above `offset` and all lengths over `scale`.

    The term in h² makes it exact for a sphere and for a cylinder, where a parabola would be micrometres off.
    """

    coefficients: Floats
    """Of 1, x, y, x², xy and y². A plane has the first three only."""
    wrap: float
    offset: float
    scale: float

    @property
    def curved(self) -> bool:
        return len(self.coefficients) > 3

    def heights(self, grid: CentredMap) -> Floats:
        x, y = grid.x / self.scale, grid.y[:, None] / self.scale
        a, b, c, d, e, f = (*self.coefficients, 0.0, 0.0, 0.0)[:6]
        quadric = (a + b * x + d * x**2) + (c * y + f * y**2) + e * x * y
        return self.offset + self.scale * 2 * quadric / (1 + np.sqrt(np.maximum(1 - 4 * self.wrap * quadric, 0)))

    @property
    def curvatures(self) -> tuple[float, float]:
        """The two principal curvatures in 1/µm, the greater first. They are positive on a ball."""
        if not self.curved:
            return 0.0, 0.0
        a, b, c = self.coefficients[:3]
        tilted = np.sqrt(max(1 + b**2 + c**2 - 4 * a * self.wrap, 1e-12))
        first, second = -2 * _bows(self.coefficients) / (tilted * self.scale)
        return float(first), float(second)


def fit_ground(grid: CentredMap, unworn: Mask, curved: bool = True) -> Ground:
    """The ground, by least squares on the `unworn` points, and again without the scratches and dust among them."""
    terms, z = _terms(grid, unworn, curved), grid.z[unworn]
    if len(z) < _FEWEST_POINTS:
        raise Undefined("too little unworn surface was measured around the scar")
    offset = float(z.mean())
    height = (z - offset) / grid.reach
    kept, wrap = np.ones(len(z), dtype=bool), 0.0
    for _ in range(4 if curved else 3):
        used = terms * kept
        inverse = np.linalg.pinv(used @ terms.T, rcond=1e-10, hermitian=True)
        coefficients = inverse @ (used @ (height - wrap * height**2))
        if curved:
            wrap = float(max(_bows(coefficients), key=abs))
            coefficients = inverse @ (used @ (height - wrap * height**2))
        residual = height - wrap * height**2 - coefficients @ terms
        sample = residual[:: len(z) // 2000 + 1]
        kept = np.abs(residual - np.median(sample)) <= 3.5 * robust_deviation(sample) + 1e-12
    return Ground(coefficients, wrap, offset, grid.reach)


def reduced_on_slope(scan: CentredMap, most: int) -> CentredMap:
    """Block means that stay true where points are missing: on a ball, half a block has another mean height."""
    grid = scan.reduced(most)
    if np.isfinite(scan.z).all() or grid.z.shape == scan.z.shape:
        return grid
    form = fit_ground(grid, np.isfinite(grid.z))
    return replace(grid, z=replace(scan, z=scan.z - form.heights(scan)).reduced(most).z + form.heights(grid))


def volume_margin(grid: CentredMap, ground: Ground, unworn: Mask, inside: Mask) -> float:
    """Half the 95 % interval, in µm³, that the roughness gives to the volume `inside`, through the fit too."""
    residual = np.where(unworn, grid.z - ground.heights(grid), 0.0)
    limit = 5 * robust_deviation(residual[unworn])
    residual = np.clip(residual, -limit, limit)
    basis = _terms(grid, unworn, ground.curved)
    leverage = np.linalg.lstsq(basis @ basis.T, _terms(grid, inside, ground.curved).sum(axis=1))[0] @ basis
    alike = _correlation_area(residual)
    freedom = max(unworn.sum() / alike - len(basis), 1.0)
    variance = np.mean(residual[unworn] ** 2) * (1 + len(basis) / freedom)
    weights = min(alike, inside.sum()) * inside.sum() + alike * leverage @ leverage
    return float(scipy.special.stdtrit(freedom, 0.975) * np.sqrt(variance * weights)) * grid.dx * grid.dy


def _terms(grid: CentredMap, chosen: Mask, curved: bool) -> Floats:
    rows, columns = np.nonzero(chosen)
    x, y = grid.x[columns] / grid.reach, grid.y[rows] / grid.reach
    return np.array([np.ones_like(x), x, y, x**2, x * y, y**2] if curved else [np.ones_like(x), x, y])


def _bows(coefficients: Floats) -> Floats:
    """The quadric's coefficients along its own two axes, in rising order."""
    d, e, f = coefficients[3:]
    return np.linalg.eigvalsh(np.array([[d, e / 2], [e / 2, f]]))


def _correlation_area(residual: Floats) -> float:
    """The number of neighbouring points that are worth one independent point."""
    shape = [scipy.fft.next_fast_len(3 * count // 2) for count in residual.shape]
    products = np.fft.fftshift(scipy.fft.irfft2(np.abs(scipy.fft.rfft2(residual, shape)) ** 2, shape))
    middle = shape[0] // 2, shape[1] // 2
    if products[middle] <= 0:
        return 1.0
    lobes = scipy.ndimage.label(products > _LOBE_LEVEL * products[middle])[0]
    return float(products[lobes == lobes[middle]].sum() / products[middle] / (1 - _LOBE_LEVEL))

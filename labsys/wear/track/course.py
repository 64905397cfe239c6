"""The course of a track through an areal scan: the straight line or arc along which the heights are most alike."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.wear.signals import Floats, Mask, block_means

_COARSE, _FINE = 64, 160
_NO_BETTER = 0.99
_WORTHWHILE = 0.97
"""A freer course must leave less than this share of what the simpler one leaves unexplained."""


@dataclass(frozen=True, eq=False)
class CentredMap:
    """Heights `z[row, column]` at `x` and `y`, in µm from the middle of the scan."""

    z: Floats
    x: Floats
    y: Floats
    dx: float
    dy: float

    @classmethod
    def of(cls, z: Floats, dx: float, dy: float) -> "CentredMap":
        rows, columns = z.shape
        return cls(z, (np.arange(columns) - (columns - 1) / 2) * dx, (np.arange(rows) - (rows - 1) / 2) * dy, dx, dy)

    def reduced(self, most: int) -> "CentredMap":
        """Block means, at most `most` to an edge."""
        down, along = (-(-count // most) for count in self.z.shape)
        z = block_means(block_means(self.z, down), along, axis=1)
        return CentredMap(z, block_means(self.x, along), block_means(self.y, down), self.dx * along, self.dy * down)

    def points(self) -> tuple[Floats, Floats, Floats]:
        """x, y and z of the measured points."""
        rows, columns = np.nonzero(np.isfinite(self.z))
        return self.x[columns], self.y[rows], self.z[rows, columns]

    @property
    def reach(self) -> float:
        """Half the diagonal."""
        return math.hypot(len(self.x) * self.dx, len(self.y) * self.dy) / 2


@dataclass(frozen=True)
class Course:
    """The path of a track across a map.

    `angle` is the direction across the track, in radians from x. A bend's centre lies 1/`curvature` that way.
    """

    angle: float
    curvature: float = 0.0

    def turned(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        cos, sin = round(math.cos(self.angle), 15), round(math.sin(self.angle), 15)
        return x * cos + y * sin, y * cos - x * sin

    def across(self, x: Floats, y: Floats) -> Floats:
        """Signed distance from the course through the scan's middle, in a form that holds as the curvature nears 0."""
        n, v = self.turned(x, y)
        k = self.curvature
        if not k:
            return n
        rise = n * (2 - k * n) - k * v * v
        return rise / (1 + np.sqrt(np.abs(1 - k * rise)))

    def along(self, x: Floats, y: Floats, at: float) -> Floats:
        """Distance along the parallel course that lies `at` across."""
        n, v = self.turned(x, y)
        k = self.curvature
        return np.arctan2(k * v, 1 - k * n) * (1 / k - at) if k else v

    def parallel(self, at: float, reach: float) -> tuple[Floats, Floats]:
        """x and y of the parallel course that lies `at` across, as far as a scan of that `reach` can hold it."""
        steps = np.linspace(-1, 1, 400)
        n, v = np.full(len(steps), at), reach * steps
        if self.curvature:
            radius = 1 / self.curvature - at
            turn = steps * min(math.pi, math.pi * reach / abs(radius))
            n, v = 1 / self.curvature - radius * np.cos(turn), radius * np.sin(turn)
        return Course(-self.angle).turned(n, v)

    def closes(self, at: float, grid: CentredMap) -> bool:
        """Whether the parallel course that lies `at` across is a whole circle inside the scan."""
        if not self.curvature:
            return False
        radius, away = abs(1 / self.curvature - at), abs(1 / self.curvature)
        return bool(
            away * abs(math.cos(self.angle)) + radius < grid.x[-1]
            and away * abs(math.sin(self.angle)) + radius < grid.y[-1]
        )

    def spacing(self, grid: CentredMap) -> float:
        """The finest step across the track that the grid resolves everywhere."""
        if abs(self.curvature) * grid.reach > 0.5:
            return max(grid.dx, grid.dy)
        return max(abs(math.cos(self.angle)) * grid.dx, abs(math.sin(self.angle)) * grid.dy)


AXES = (Course(0.0), Course(math.pi / 2))


def candidate_courses(grid: CentredMap) -> list[Course]:
    """The best course, then the scan's two axes, in case the best follows the lay and not a shallow track."""
    coarse = grid.reduced(_COARSE)
    if min(coarse.z.shape) < 8 or np.isfinite(coarse.z).sum() < 100:
        return list(AXES if len(grid.x) >= len(grid.y) else AXES[::-1])
    levelled = _Likeness(coarse)
    angles = np.radians(np.arange(-45, 135, 3))
    straight = min((Course(float(angle)) for angle in angles), key=levelled.misfit)
    bends = [replace(straight, curvature=bend / grid.reach) for bend in (-1, -0.5, -0.2, 0, 0.2, 0.5, 1)]
    start = min([*bends, *_from_slopes(coarse, levelled)], key=levelled.misfit)
    curved = levelled.refined(start, 0.05)

    # Most tracks are scanned square, and then a finer look is wasted.
    axis, other = sorted(AXES, key=levelled.misfit)
    if _NO_BETTER * levelled.misfit(axis) < min(levelled.misfit(curved), _WORTHWHILE * levelled.misfit(other)):
        return [axis, other]

    fine = _Likeness(grid.reduced(_FINE), curved)
    curved = fine.refined(curved, 0.01)
    straight = fine.refined(min(straight, replace(curved, curvature=0.0), key=fine.misfit), 0.01, bend=False)
    axes = list(AXES if fine.misfit(AXES[0]) * _WORTHWHILE <= fine.misfit(AXES[1]) else AXES[::-1])
    best = axes[0]
    for freer in (straight, curved):
        if fine.misfit(freer) < _WORTHWHILE * fine.misfit(best):
            best = freer
    return list(dict.fromkeys([upright(best), *axes]))


def form_terms(x: Floats, y: Floats, course: Course, reach: float) -> Floats:
    """The six terms of a quadric along the last axis. The last of them is the bow across the track."""
    n, v = course.turned(x / reach, y / reach)
    return np.stack([np.ones_like(n), n, v, v**2, n * v, n**2], axis=-1)


def fit_form(grid: CentredMap, course: Course, unworn: Mask | None = None) -> Floats:
    """Coefficients of `form_terms`: from the `unworn` among `grid.points()`, else from what varies along the course."""
    x, y, z = grid.points()
    terms = form_terms(x, y, course, grid.reach)
    if unworn is not None:
        return np.linalg.lstsq(terms[unworn], z[unworn], rcond=1e-6)[0]
    plane = np.append(np.linalg.lstsq(terms[:, :3], z, rcond=1e-6)[0], np.zeros(3))
    steps = course.across(x, y) / course.spacing(grid)
    sections = _CrossSections(steps)
    varying = np.column_stack([sections.taken_from(column) for column in (*terms.T, z - terms @ plane)])
    # What the cross-section can absorb is left undetermined, and the small ridge term keeps it at the plane.
    normal = varying.T @ varying
    return plane + np.linalg.solve(normal[:6, :6] + 1e-7 * len(z) * np.eye(6), normal[:6, 6])


class _Likeness:
    """Levelled heights, and how much of them a course leaves unexplained."""

    def __init__(self, grid: CentredMap, course: Course | None = None) -> None:
        self.x, self.y, z = grid.points()
        self.reach = grid.reach
        self.step = math.sqrt(grid.dx * grid.dy) if course is None else course.spacing(grid)
        form = fit_form(grid, course or AXES[0], None if course else np.ones(len(z), dtype=bool))
        self.z = z - form_terms(self.x, self.y, course or AXES[0], grid.reach) @ form
        self._misfits: dict[Course, float] = {}

    def misfit(self, course: Course) -> float:
        if course not in self._misfits:
            left = _CrossSections(course.across(self.x, self.y) / self.step).taken_from(self.z)
            self._misfits[course] = float(left @ left)
        return self._misfits[course]

    def refined(self, start: Course, stride: float, bend: bool = True) -> Course:
        def course(values: Floats) -> Course:
            return Course(float(values[0]), math.tan(values[1]) / self.reach if bend else 0.0)

        first = np.array([start.angle, math.atan(start.curvature * self.reach)][: 1 + bend])
        simplex = np.vstack([first, first + stride * np.eye(len(first))])
        options = {"initial_simplex": simplex, "xatol": stride / 20, "fatol": np.inf, "maxfev": 80}
        return course(
            scipy.optimize.minimize(lambda at: self.misfit(course(at)), first, method="Nelder-Mead", options=options).x
        )


class _CrossSections:
    """Means at each distance across, given in `steps`. Linear weights keep them smooth in the course."""

    def __init__(self, steps: Floats) -> None:
        steps = steps - steps.min()
        self._lower = steps.astype(np.intp)
        self._upper_share = steps - self._lower
        self._points = np.maximum(self._spread(None), 1e-9)

    def taken_from(self, values: Floats) -> Floats:
        # The second pass takes back the blur of the first.
        for _ in range(2):
            means = self._spread(values) / self._points
            rises = means[1:] - means[:-1]
            values = values - means.take(self._lower) - self._upper_share * rises.take(self._lower)
        return values

    def _spread(self, values: Floats | None) -> Floats:
        """Without values, it counts the points."""
        upper = np.bincount(self._lower, self._upper_share if values is None else self._upper_share * values)
        sums = np.zeros(len(upper) + 1)
        sums[:-1] = np.bincount(self._lower, values) - upper
        sums[1:] += upper
        return sums


def _from_slopes(grid: CentredMap, levelled: _Likeness) -> list[Course]:
    """A circular track's course, from the slopes.

    Every slope points at its centre, which is thus found in one step, even for a whole ring.
    """
    z = np.zeros(grid.z.shape)
    z[np.isfinite(grid.z)] = levelled.z
    x, y = grid.x / grid.reach, grid.y[:, None] / grid.reach
    courses = []
    for blur in (1, 3):
        slope_y, slope_x = np.gradient(scipy.ndimage.gaussian_filter(z, blur, mode="nearest"), grid.dy, grid.dx)
        weight = np.hypot(slope_x, slope_y)
        rows = (np.stack([slope_y, -slope_x, slope_x * y - slope_y * x]) * weight).reshape(3, -1)
        centre_x, centre_y, scale = np.linalg.eigh(rows @ rows.T)[1][:, 0]
        distance = max(math.hypot(centre_x, centre_y), 1e-3) * grid.reach
        courses.append(Course(math.atan2(centre_y, centre_x), float(scale) / distance))
    return courses


def upright(course: Course) -> Course:
    """The same course with the direction across it pointing towards +x or +y."""
    half_turns = math.floor((course.angle + math.pi / 4) / math.pi)
    return Course(course.angle - half_turns * math.pi, course.curvature * (-1) ** half_turns)

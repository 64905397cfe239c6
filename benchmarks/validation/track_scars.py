"""Random scans of whole scars, worn balls, and places before and after a test, each with its true volume."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from importers.measurements import Floats, Profile, Scan, Surface
from labsys.wear.volumes import MM3_PER_UM3


@dataclass(frozen=True)
class Worn:
    """Lengths in µm."""

    scan: Scan
    volume: float
    """In mm³. For a profile, that of the whole track."""
    test: dict[str, float]
    """The sheet's `stroke` or `track_radius`."""
    ball_diameter: float
    before: Scan | None = None


def reciprocating(seed: int) -> Worn:
    """From fretting to a stroke of ten widths, in any direction, and often shallower towards its ends."""
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    stroke, angle = width * np.exp(rng.uniform(np.log(0.1), np.log(10))), rng.uniform(0, np.pi)
    cos, sin = np.cos(angle), np.sin(angle)
    x, y = _field(stroke * abs(cos) + width, stroke * abs(sin) + width, rng)
    along, across = x * cos + y * sin, y * cos - x * sin
    local = depth * (1 - rng.choice([0, rng.uniform(0, 0.6)]) * np.clip(2 * np.abs(along) / stroke, 0, 1) ** 2)
    worn = _imprint(np.hypot(np.clip(np.abs(along) - stroke / 2, 0, None), across), radius, local)
    return _scanned(worn, x, y, rng, {"stroke": stroke}, radius)


def crater(seed: int) -> Worn:
    """With a rim of up to a third of its depth."""
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    x, y = _field(1.3 * width, 1.3 * width, rng)
    distance = np.hypot(x, y)
    rim = rng.uniform(0, 0.33) * depth * np.exp(-(((distance / width - 0.58) / 0.05) ** 2))
    return _scanned(_imprint(distance, radius, depth) + rim, x, y, rng, {}, radius)


def ring(seed: int) -> Worn:
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    track_radius = width * rng.uniform(1.5, 8)
    x, y = _field(2 * track_radius + width, 2 * track_radius + width, rng, room=0.25)
    worn = _imprint(np.hypot(x, y) - track_radius, radius, depth)
    return _scanned(worn, x, y, rng, {"track_radius": track_radius}, radius)


def block(seed: int) -> Worn:
    """A ring's scar right across a tilted block, which the scan covers from edge to edge."""
    rng = np.random.default_rng(seed)
    depth = rng.uniform(5, 50)
    x, y = _field(2.8 * np.sqrt(2 * 17500 * depth), 4500, rng)
    worn = _imprint(x, 17500, depth * (1 + rng.uniform(-0.8, 0.8) * (y - y.mean()) / (np.ptp(y) / 2)))
    case = _scanned(worn, x, y, rng, {}, 17500)
    assert isinstance(case.scan, Surface)
    turned = Surface(z=case.scan.z.T, dx=case.scan.dy, dy=case.scan.dx)
    return replace(case, scan=turned) if rng.random() < 0.5 else case


def ball_cap(seed: int) -> Worn:
    """Off the scan's middle and off the ball's top. Half of the scans lose the steep corners."""
    rng = np.random.default_rng(seed)
    radius = float(rng.choice([1500, 3000, 5000, 6350]))
    width = radius * rng.uniform(0.06, 0.35)
    x, y = _field(1.3 * width, 1.3 * width, rng)
    ball = np.sqrt(radius**2 - x**2 - y**2)
    worn = np.minimum(np.sqrt(radius**2 - width**2 / 4) - ball, 0)
    case = _scanned(worn, x, y, rng, {"track_radius": 10_000}, radius)
    z = case.scan.z + ball
    if rng.random() < 0.5:
        z[np.hypot(x, y) > 0.8 * width] = np.nan
    return replace(case, scan=replace(case.scan, z=z))


def one_section(seed: int) -> Worn:
    """A profile through the middle of a reciprocating scar."""
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    stroke = width * np.exp(rng.uniform(np.log(0.3), np.log(10)))
    x = np.linspace(-1, 1, 2000) * width * rng.uniform(1.2, 3)
    worn, dx = _imprint(x, radius, depth), float(x[1] - x[0])
    volume = -(worn.sum() * stroke + np.pi * np.abs(x) @ worn) * dx * MM3_PER_UM3
    z = worn + depth / 100 * _texture(x.shape, rng) + rng.uniform(-0.003, 0.003) * x
    return Worn(Profile(z=z, dx=dx), volume, {"stroke": stroke}, 2 * radius)


def profiles_before_and_after(seed: int) -> Worn:
    """The specimen had a hollow and waves already. The later trace is shifted, and one in four runs the other way."""
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    x = np.linspace(-1, 1, 6000) * width * rng.uniform(3, 6)
    dx, worn = float(x[1] - x[0]), _imprint(x, radius, depth)
    ground = depth * (_old_form(x / width, rng) + _texture(x.shape, rng) / 100)
    shift = rng.integers(-400, 400)
    before, after = ground[500:-500], (ground + worn)[500 + shift : shift - 500]
    before, after = (
        z + rng.uniform(-0.003, 0.003) * x[:5000] + rng.normal(0, depth / 400, 5000) for z in (before, after)
    )
    volume = -worn.sum() * dx * 2 * np.pi * 10_000 * MM3_PER_UM3
    later = Profile(z=after[::-1] if rng.random() < 0.25 else after, dx=dx)
    return Worn(later, volume, {"track_radius": 10_000}, 2 * radius, Profile(z=before, dx=dx))


def scans_before_and_after(seed: int) -> Worn:
    """A short scar on a rough, uneven specimen that was put back shifted, and turned by up to 8°."""
    rng = np.random.default_rng(seed)
    radius, depth, width = _ball(rng)
    x, y = _field(2.5 * width, 2 * width, rng)
    step = float(x[1] - x[0])
    texture = _texture((900, 900), rng)

    def ground(u: Floats, v: Floats) -> Floats:
        rough = map_coordinates(texture, np.broadcast_arrays(v / step + 450, u / step + 450), order=1)
        return depth * (_old_form(np.hypot(u, v) / width, np.random.default_rng(seed)) + rough / 8)

    turn, (right, down) = np.radians(rng.uniform(-8, 8)), rng.uniform(-0.2, 0.2, 2) * width
    before = ground(x * np.cos(turn) + y * np.sin(turn) + right, y * np.cos(turn) - x * np.sin(turn) + down)
    worn = _imprint(np.hypot(np.clip(np.abs(x) - width / 3, 0, None), y), radius, depth)
    case = _scanned(worn, x, y, rng, {"stroke": 2 * width / 3}, radius)
    after = replace(case.scan, z=case.scan.z + ground(x, y))
    return replace(case, scan=after, before=replace(case.scan, z=before + 0.002 * y))


def spoilt(case: Worn, seed: int) -> Worn:
    """The same as a microscope gives it: with scratches, dust, lost points, and a specimen that is not quite flat."""
    rng = np.random.default_rng(seed)
    assert isinstance(case.scan, Surface)
    rows, columns = np.indices(case.scan.z.shape)
    size = max(case.scan.z.shape)
    # The ball's diameter and the volume say nothing of the depth, but the heights about their own trend do.
    depth = np.nanmax(np.abs(np.diff(case.scan.z, 2, axis=1))) * 3
    z = case.scan.z + rng.uniform(-3, 3) * depth * ((rows / size) ** 2 * rng.uniform(-1, 1) + (columns / size) ** 2)
    for _ in range(3):
        angle, at = rng.uniform(0, np.pi), rng.uniform(0, 1, 2) * rows.shape
        z -= 0.5 * depth * np.exp(-(((rows - at[0]) * np.cos(angle) + (columns - at[1]) * np.sin(angle)) ** 2))
    for row, column in rng.uniform(0, 1, (10, 2)) * rows.shape:
        z += 3 * depth * np.exp(-((rows - row) ** 2 + (columns - column) ** 2) / 4)
    z[gaussian_filter(rng.standard_normal(z.shape), 1.5) > 0.3] = np.nan
    return replace(case, scan=replace(case.scan, z=z))


KINDS: dict[str, Callable[[int], Worn]] = {
    "reciprocating scar": reciprocating,
    "crater": crater,
    "ring": ring,
    "block scar": block,
    "ball's cap": ball_cap,
    "one section of a scar": one_section,
    "profiles before and after": profiles_before_and_after,
    "scans before and after": scans_before_and_after,
}


def _ball(rng: np.random.Generator) -> tuple[float, float, float]:
    """Its radius, and the depth and width of its imprint."""
    radius, depth = float(rng.choice([1500, 3000, 4760, 6350])), float(np.exp(rng.uniform(np.log(1), np.log(40))))
    return radius, depth, 2 * float(np.sqrt(2 * radius * depth - depth**2))


def _imprint(distance: Floats, radius: float, depth: Floats | float) -> Floats:
    return -np.clip(np.sqrt(np.clip(radius**2 - distance**2, 0, None)) - (radius - depth), 0, None)


def _field(width: float, height: float, rng: np.random.Generator, room: float = 1.0) -> tuple[Floats, Floats]:
    """x and y of a scan around something of this size, which lies off its middle."""
    sizes = np.array([width, height])
    spare = np.maximum(sizes * rng.uniform(0.15, 0.15 + room, 2), 0.1 * sizes.max())
    step = (sizes + spare).max() / rng.integers(250, 450)
    x, y = (
        np.arange(-0.5, 0.5, step / full) * full + rng.uniform(-0.2, 0.2) * extra
        for full, extra in zip(sizes + spare, spare, strict=True)
    )
    return x, y[:, None]


def _texture(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Unit deviation. Half of the areal ones have a lay."""
    blur = rng.permutation([rng.uniform(0.6, 2), rng.choice([1, 8])]) if len(shape) == 2 else rng.uniform(1, 4)
    z = gaussian_filter(rng.standard_normal(shape), blur)
    return z / z.std()


def _old_form(u: Floats, rng: np.random.Generator) -> Floats:
    hollow = rng.uniform(0.1, 0.5) * np.clip(1 - (u / rng.uniform(0.6, 1.2)) ** 2, 0, None)
    return rng.uniform(0, 0.1) * np.sin(u * rng.uniform(2, 5) + rng.uniform(0, 6)) - hollow


def _scanned(
    worn: Floats, x: Floats, y: Floats, rng: np.random.Generator, test: dict[str, float], radius: float
) -> Worn:
    """Tilted, and 20 to 200 times as deep as it is rough."""
    step, roughness = float(x[1] - x[0]), -worn.min() / np.exp(rng.uniform(np.log(20), np.log(200)))
    z = worn + roughness * _texture(worn.shape, rng) + rng.uniform(-0.003, 0.003) * x + rng.uniform(-0.003, 0.003) * y
    volume = -float(np.minimum(worn, 0).sum()) * step**2 * MM3_PER_UM3
    return Worn(Surface(z=z, dx=step, dy=step), volume, test, 2 * radius)

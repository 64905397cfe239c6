"""Colours, type and line weights."""

from collections.abc import Callable

from storage.plots import Emphasis

INK = "#1f2933"
MUTED = "#5f6b76"
GRID = "#e4e8ec"
FONT_SIZE = 7.0
LINE = 1.45 * FONT_SIZE
"""The height that a line of text takes in a legend or beside an axis."""

# After Okabe and Ito, so that the series stay apart for colour-blind readers. Dashes keep them apart in grey print.
COLOURS: dict[Emphasis, tuple[str, ...]] = {
    "main": ("#14508c", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#1f2933"),
    "raw": ("#aab4be",),
    "fit": (INK, "#009e73", "#d55e00"),
    "model": ("#d98300", "#00876c", "#a2559c"),
    "limit": ("#b3261e",),
}
LINE_WIDTHS: dict[Emphasis, float] = {"main": 1.0, "raw": 0.5, "fit": 1.0, "model": 1.1, "limit": 0.9}
DASHES: dict[Emphasis, tuple[tuple[float, ...], ...]] = {
    "main": ((),),
    "raw": ((),),
    "fit": ((), (4, 2)),
    "model": ((5, 2), (5, 1.5, 1, 1.5), (1, 1.5)),
    "limit": ((3, 2), (1, 1.5)),
}
BAND = "#2b8cbe"
DENSE = "#3f7fbf"
"""A line of thousands of points is lighter, so that what is drawn over it shows."""
# Points along viridis, by van der Walt and Smith (CC0).
_VIRIDIS = "440154 482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725"


def viridis(share: float) -> str:
    """The colour at a share of the way from dark to light."""
    colours = [bytes.fromhex(colour) for colour in _VIRIDIS.split()]
    place = share * (len(colours) - 1)
    below = min(int(place), len(colours) - 2)
    pairs = zip(colours[below], colours[below + 1], strict=True)
    return "#" + bytes(round(dark + (light - dark) * (place - below)) for dark, light in pairs).hex()


def _polygon(*corners: complex, turn: complex = 1) -> Callable[[float], str]:
    def path(radius: float) -> str:
        points = [radius * turn * corner for corner in corners]
        steps = (point - before for before, point in zip((0, *points), points, strict=False))
        return "m" + " ".join(f"{step.real:.2f} {step.imag:.2f}" for step in steps) + "z"

    return path


def _circle(radius: float) -> str:
    half = f"a{radius:g} {radius:g} 0 0 0"
    return f"m{-radius:g} 0{half} {2 * radius:g} 0{half} {-2 * radius:g} 0z"


_SQUARE, _TRIANGLE = (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j), (-1j, 1 + 1j, -1 + 1j)
_CROSS = [1j**quarter * corner for quarter in range(4) for corner in (1 - 0.35j, 1 + 0.35j, 0.35 + 0.35j)]
MARKERS: tuple[Callable[[float], str], ...] = (
    *(_circle, _polygon(*_SQUARE), _polygon(*_SQUARE, turn=1j**0.5)),
    *(_polygon(*_TRIANGLE), _polygon(*_TRIANGLE, turn=-1), _polygon(*_CROSS), _polygon(*_CROSS, turn=1.1 * 1j**0.5)),
)
"""Each gives the path of a marker with some radius, from its centre."""

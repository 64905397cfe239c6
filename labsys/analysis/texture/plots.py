"""The figures of a texture result, thinned for storage."""

import numpy as np

from labsys.analysis.texture.preparation import Prepared
from labsys.analysis.texture.wording import length
from labsys.texture.blocks import Floats, extremes
from labsys.texture.material import MaterialCurve
from labsys.texture.spectrum import Spectrum
from storage.plots import Layer, Line, Map, Mark, Plot

_MAP_POINTS = 400
_LINE_POINTS = 2000
_SPECTRUM_POINTS = 400
_HEIGHT = "Height, µm"


def areal_plots(prepared: Prepared, curve: MaterialCurve | None) -> dict[str, Plot]:
    """Without the whole scan's material curve, that of the map's points is drawn."""
    z, state = prepared.z, _state(prepared)
    row_step, column_step = (-(-count // _MAP_POINTS) for count in z.shape)
    thinned = np.array(z[::row_step, ::column_step], np.float32, order="C")
    if np.isnan(thinned).all():
        return {}
    scale, unit = _lateral_unit(max(z.shape[1] * prepared.dx, len(z) * prepared.dy))
    x = (prepared.origin[0] + np.arange(0, z.shape[1], column_step) * prepared.dx) * scale
    y = (prepared.origin[1] + np.arange(0, len(z), row_step) * prepared.dy) * scale
    proportion = z.shape[1] * prepared.dx / (len(z) * prepared.dy)

    lines, spacing, axis = (z.T, prepared.dy, "y") if prepared.turned else (z, prepared.dx, "x")
    shown = int(np.argmin(np.isnan(thinned).sum(axis=0 if prepared.turned else 1) + _off_centre(prepared, thinned)))
    line = lines[shown * (column_step if prepared.turned else row_step)]
    return {
        "height_map": Plot(
            "Height map",
            f"x, {unit}",
            f"y, {unit}",
            (Map(x, y, thinned, _HEIGHT),),
            f"The surface {state}.",
            equal_axes=1 / 5 < proportion < 5,
        ),
        "profile": Plot(
            "Profile across the lay",
            f"{axis}, {unit}",
            _HEIGHT,
            (_line(line, prepared.origin[prepared.turned], spacing, scale),),
            f"One line from the middle of the scan, {state}.",
        ),
        "material_ratio": _material_ratio(curve or MaterialCurve.of(thinned)),
    }


def profile_plots(prepared: Prepared, window: slice) -> dict[str, Plot]:
    z, dx, start = prepared.z, prepared.dx, prepared.origin[0]
    if np.isnan(z[window]).all():
        return {}
    scale, unit = _lateral_unit(len(z) * dx)
    position = f"Position, {unit}"
    roughness = _line(z[window], start + window.start * dx, dx, scale)
    plots = {
        "profile": Plot("Roughness profile", position, _HEIGHT, (roughness,), f"The profile {_state(prepared)}."),
        "material_ratio": _material_ratio(MaterialCurve.of(z[window])),
    }
    if prepared.cutoff and not prepared.scan.stated.filtered:
        primary, waviness = (_line(heights, start, dx, scale) for heights in (prepared.primary, prepared.primary - z))
        layers = (Line(primary.x, primary.y, "Primary profile", "raw"), Line(waviness.x, waviness.y, "Waviness", "fit"))
        caption = f"The levelled profile and the mean line of the {length(prepared.cutoff)} filter."
        plots["waviness"] = Plot("Primary profile and waviness", position, _HEIGHT, layers, caption)
    return plots


def spectrum_plot(spectrum: Spectrum, dominant: float | None) -> Plot:
    """Averaged in bands of equal width on the logarithmic axis, which keeps the area under a peak."""
    frequencies, density = spectrum.frequencies, spectrum.density
    starts = np.unique(np.geomspace(min(4, len(density) - 2), len(density) - 1, _SPECTRUM_POINTS).astype(np.intp))
    sizes = np.diff(starts, append=len(density))
    wavelengths, mean = sizes / np.add.reduceat(frequencies, starts), np.add.reduceat(density, starts) / sizes
    layers: tuple[Layer, ...] = (Line(wavelengths[::-1], np.maximum(mean, 1e-10 * mean.max())[::-1]),)
    if dominant:
        layers += (Mark("x", dominant, "Dominant wavelength", "fit"),)
    caption = "How the roughness across the lay is shared among wavelengths, after the filters."
    return Plot("Power spectrum", "Wavelength, µm", "Spectral density, µm³", layers, caption, log_x=True, log_y=True)


def _off_centre(prepared: Prepared, thinned: Floats) -> Floats:
    """Less than one, so that it only breaks ties between equally complete lines."""
    return np.abs(np.linspace(-0.5, 0.5, thinned.shape[1 if prepared.turned else 0]))


def _state(prepared: Prepared) -> str:
    if prepared.scan.stated.filtered:
        return "as filtered by the instrument"
    start = "about its mean" if prepared.method["level"] == "none" else "after levelling"
    return f"{start}, with a cut-off of {length(prepared.cutoff)}" if prepared.cutoff else f"{start}, with no cut-off"


def _lateral_unit(extent: float) -> tuple[float, str]:
    return (1e-3, "mm") if extent >= 500 else (1.0, "µm")


def _line(z: Floats, start: float, spacing: float, scale: float) -> Line:
    kept = extremes(z, _LINE_POINTS)
    return Line((start + kept * spacing) * scale, z[kept])


def _material_ratio(curve: MaterialCurve) -> Plot:
    ratios = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    layers: tuple[Layer, ...] = (Line(100 * ratios, curve.heights_at(ratios)), Mark("y", 0.0, emphasis="raw"))
    caption = "The share of the surface that lies above each height."
    high, low = curve.height_at(0.002), curve.height_at(0.998)
    y_range = None
    if curve.height_at(0) - curve.height_at(1) > 4 * (high - low) > 0:
        y_range, caption = (
            (1.25 * low - 0.25 * high, 1.25 * high - 0.25 * low),
            f"{caption} The extremes are off scale.",
        )
    return Plot(
        "Material ratio curve", "Material ratio, %", _HEIGHT, layers, caption, x_range=(0, 100), y_range=y_range
    )

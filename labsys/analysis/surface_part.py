"""The part of a scan whose texture is taken: all of it, or the floor of a wear track that it crosses."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from importers.findings import Finding
from importers.measurements import Scan
from labsys.analysis.texture import TextureOptions
from labsys.analysis.texture.regions import cut_to, with_mask
from labsys.texture.blocks import Floats, some_lines
from labsys.texture.heights import sections
from labsys.texture.levelling import level_lines

if TYPE_CHECKING:
    from labsys.analysis.track import TrackOptions

_PIECES = 24
_STANDS_OUT = 8
_SHALLOWEST = 0.02
"""In µm. Polished surfaces, and the references that instruments measure against, are wavy by some nanometres."""


@dataclass(frozen=True, eq=False)
class Part:
    scan: Scan
    options: TextureOptions
    is_floor: bool = False


def masked(scan: Scan, options: TextureOptions) -> Scan:
    """For the recipes that know nothing of masks."""
    if not options.mask:
        return scan
    scan, finding = with_mask(scan, options.mask)
    return replace(scan, findings=(*scan.findings, finding))


def textured_part(scan: Scan, options: TextureOptions, floor: "TrackOptions | None") -> Part:
    if floor is None:
        return Part(scan, options)
    from labsys.analysis.track import track_floor

    # A floor has axes of its own, so the masks go on before it is cut out.
    if found := track_floor(masked(scan, options), floor):
        return Part(found, replace(options, mask=()), is_floor=True)
    if floor.start is None and floor.end is None and floor.outline is None:
        return Part(scan, options)
    message = "The given track limits enclose no groove between unworn sides, so the scan was evaluated whole."
    return Part(replace(scan, findings=(*scan.findings, Finding("track-floor-missing", "warning", message))), options)


def crossed_track(scan: Scan, options: TextureOptions) -> Finding | None:
    """A warning if the evaluated part clearly crosses a wear track, whose walls then pass for roughness."""
    part = masked(scan, options)
    part = cut_to(part, options.region) if options.region else part
    if scan.stated.filtered or not _has_relief(np.atleast_2d(part.z)):
        return None
    from labsys.analysis.track import analyse_track, is_clear_groove

    track = analyse_track(part)
    width, depth = track.value("track_width"), track.value("track_depth")
    if not (is_clear_groove(track) and width and depth and depth > _SHALLOWEST):
        return None
    message = (
        f"The scan crosses what looks like a wear track, {width / 1e3:.2g} mm wide and {depth:.3g} µm deep. Its walls "
        "count as texture here, so the values describe neither the track's floor nor the surface beside it."
    )
    return Finding("track-crossed", "warning", message)


def _has_relief(z: Floats) -> bool:
    """A quick look that spares most scans the search: does the scan rise and fall by far more than its texture?"""
    relief, texture = np.max([_relief_and_texture(z), _relief_and_texture(z.T)], axis=0)
    return bool(relief > _STANDS_OUT * texture)


def _relief_and_texture(z: Floats) -> tuple[float, float]:
    """The range of the mean heights of short pieces of the rows, and the typical rms height within a piece."""
    if z.shape[1] < 8 * _PIECES:
        return 0.0, 0.0
    pieces = sections(level_lines(some_lines(z, 15)), z.shape[1] // _PIECES)
    pieces = pieces.reshape(-1, pieces.shape[-1])
    pieces = pieces[np.isnan(pieces).mean(axis=1) < 0.4]
    if not pieces.size:
        return 0.0, 0.0
    return float(np.ptp(np.nanmean(pieces, axis=1))), float(np.median(np.nanstd(level_lines(pieces), axis=1)))

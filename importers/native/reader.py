"""The reader of all native formats. It checks and corrects what the library returns."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from importers import limits
from importers.errors import CorruptFile, ReaderMissing, ReadError, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Reading, Scan
from importers.native.formats import NANOFOCUS_GRID, NativeFormat, format_of
from importers.native.messages import Heights, Reply, Request
from importers.scans.no_data import without_marks
from importers.scans.rasters import raster_scans, settled_spacing
from importers.source import Source

_EXPORT = "Export it from the instrument's software as X3P, SUR or text"
_NO_HEIGHT = 1e9
"""µm. Formats mark a point that was not measured with 1e10, 1e38 and the like."""
_WIDEST = 2e6
_STEEPEST = 100
_UNNAMED = ("default", "raw", "rawdata", "raw_data", "layer0", "layer 0", "height")


def is_installed() -> bool:
    try:
        return find_spec("SurfaceTopography") is not None
    except (ImportError, ValueError):
        return False


def recognises(source: Source) -> bool:
    return format_of(source) is not None


def read(source: Source) -> Reading:
    native = format_of(source)
    assert native
    reply = _extracted(source, native)
    if reply.failure or not reply.channels:
        raise _refusal(native, reply)
    scans = [scan for channel in reply.channels for scan in _scans(channel, native, source)]
    message = f"These further channels were not read: {', '.join(reply.skipped[:20])}."
    return Reading(native.name, tuple(scans), (Finding("channels-skipped", "info", message),) if reply.skipped else ())


def _extracted(source: Source, native: NativeFormat) -> Reply:
    if not is_installed():
        return Reply(failure="not installed")
    if source.size < native.least_size(source.head):
        return Reply(failure="cut short")
    limits.check(source.size, limits.NATIVE_BYTES, "bytes")
    from importers.native import process

    with source.open() as stream:
        return process.run(
            Request(str(Path(stream.name).absolute()), native.library_name, native.is_document), source.size
        )


def _refusal(native: NativeFormat, reply: Reply) -> ReadError:
    what = f"this {native.title} file"
    match reply.failure:
        case "not installed":
            broken = f" (it is there, but cannot be loaded: {reply.detail})" if reply.detail else ""
            return ReaderMissing(
                f'{what} needs the extra "native" of labsys{broken}. Install it with pip install ".[native]" in the '
                "folder of labsys, or export the scan as X3P, SUR or text"
            )
        case "cut short":
            return CorruptFile(f"{what} is cut short: it ends before its data does. Copy it again")
        case "too large":
            return UnsupportedContent(f"{what} needs more memory or time than its size allows. {_EXPORT}")
        case "unreadable":
            # The library cannot tell damage from a version that it does not know.
            detail = f" ({reply.detail.rstrip('.')})" if reply.detail else ""
            return UnsupportedContent(f"labsys could not read heights from {what}{detail}. {_EXPORT}")
    others = f", only {', '.join(reply.skipped[:6])}" if reply.skipped else ""
    return UnsupportedContent(f"labsys found no heights in {what}{others}. {_EXPORT}")


def _scans(channel: Heights, native: NativeFormat, source: Source) -> list[Scan]:
    z = channel.z
    findings: tuple[Finding, ...] = ()
    z[~(np.abs(z) < _NO_HEIGHT)] = np.nan
    spacing = channel.spacing
    if native.library_name == "nms":
        # The library takes these nanometres for millimetres.
        spacing = tuple(nanometres / 1e3 for nanometres in NANOFOCUS_GRID.unpack_from(source.head)[2:])
        findings += _blank_lowest_count(z)
    if native.library_name == "tmd":
        message = "A TMD file states no unit. It was read in mm, as TrueMap and GelSight write it."
        findings += (Finding("units-assumed", "info", message),)
    if native.library_name == "mnt" and len(z) == 1:
        message = "Reading a profile from a Mountains document has not been checked against a real file."
        findings += (Finding("format-unconfirmed", "warning", message, advice="Compare it with Mountains' own view."),)
    # Most formats hold their spacing in seven digits.
    dx, dy = (float(f"{step:.7g}") for step in (spacing[0], spacing[-1])) if spacing else (0, 0)
    dx, dy, typed = settled_spacing(dx, dy, source.options)
    model = channel.instrument or ""
    scans = raster_scans(
        z,
        dx,
        dy,
        is_series=False,
        name="" if channel.name.lower() in _UNNAMED else channel.name,
        instrument=(model if (native.maker or "") in model else f"{native.maker} {model}".strip()) or None,
        measured_at=channel.measured_at if channel.measured_at and channel.measured_at.year > 1970 else None,
        header=channel.header,
        findings=findings + typed,
    )
    return [_doubted_if_unlikely(without_marks(scan)) for scan in scans]


def _blank_lowest_count(z: Floats) -> tuple[Finding, ...]:
    """NanoFocus writes a count of zero both for the lowest point and for those that were not measured."""
    lowest = z == np.fmin.reduce(z, axis=None)
    if np.count_nonzero(lowest) < 3:
        return ()
    z[lowest] = np.nan
    return (Finding("placeholder-heights", "info", f"{lowest.sum()} counts of zero were taken as not measured."),)


def _doubted_if_unlikely(scan: Scan) -> Scan:
    """The library has been wrong by a factor of a million before."""
    height = float(np.fmax.reduce(scan.z, axis=None) - np.fmin.reduce(scan.z, axis=None))
    width = scan.dx * scan.z.shape[-1]
    if width < _WIDEST and not height > _STEEPEST * width:
        return scan
    message = f"The scan reads as {width / 1e3:.3g} mm wide with heights over {height:.3g} µm, which is unlikely."
    doubt = Finding("units-assumed", "warning", message, advice="Compare it with the instrument's own display.")
    return replace(scan, findings=(*scan.findings, doubt))

"""A file that was given its full length first, and then only partly written, ends in zeros that read as data."""

from dataclasses import replace

import numpy as np

from importers.findings import Finding
from importers.measurements import Measurement, Profile, Reading, Surface
from importers.native.formats import format_of
from importers.source import Source

_FEWEST_ZEROS = 256
_FEWEST_EQUAL = 32


def with_unfinished_noted(reading: Reading, source: Source) -> Reading:
    with source.open() as stream:
        stream.seek(max(source.size - _FEWEST_ZEROS, 0))
        if stream.read() != bytes(_FEWEST_ZEROS):
            return reading
    # Binary formats may be padded with zeros, so there the data must show it too.
    is_binary = b"\0\0" in source.head[:_FEWEST_ZEROS] or format_of(source)
    if is_binary and not _ends_flat(reading[-1]):
        return reading
    message = "The file ends in zeros where data should be, so it was probably not written to its end."
    finding = Finding("file-unfinished", "error", message, advice="Save or copy it again.")
    return replace(reading, findings=(*reading.findings, finding))


def _ends_flat(measurement: Measurement) -> bool:
    """A reader may have turned the rows over. Zeros at both ends are a margin, or an ideal shape."""
    if not isinstance(measurement, Profile | Surface):
        return False
    z = np.atleast_2d(measurement.z)
    ends = [z.flat[:_FEWEST_EQUAL], z.flat[-_FEWEST_EQUAL:]]
    flat = [bool(np.all(end == end[0])) for end in ends]
    return sum(flat) == 1 or bool(np.all(z == z.flat[0]))

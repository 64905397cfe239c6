"""Accretech and Zeiss Surfcom text: a trace as measured (.tx1), its roughness profile (.tx2) and settings (.tx3)."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from importers import units
from importers.counts import check_count
from importers.errors import CompanionFile, CorruptFile
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, StatedSettings
from importers.scans.no_data import without_marks
from importers.scans.traces import even_trace
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import parse_rows
from importers.text.scales import usual_factors

_LENGTH_AND_COUNT = re.compile(r'\s*"?(\d{1,3}(?:[.,](\d+))?)[" \t,;]*\n\s*"?(\d{3,8})[" \t,;]*\n')
_POSITIONED = re.compile(r"0\.0{7},-?\d+\.\d{4}\n(?:\d\.\d{7},-?\d+\.\d{4}\n){20}")
_EMPTY_LIMIT = re.compile(r'^"?[PR][a-z]{1,2}\W+\*[.,]\*{7}', re.M)
_PITCHES = (0.01, 25)
"""µm. A number above a count is a length only if it gives the pitch of a stylus instrument."""


def recognises(source: Source) -> bool:
    text = source.text
    if not text:
        return False
    return bool(_POSITIONED.match(text.head)) or _is_settings(text) or _is_listed(text, bool(source.options.units))


def read(source: Source) -> Reading:
    document = source.documents[0]
    if _is_settings(document):
        raise CompanionFile("these are the settings of a Surfcom measurement. Its trace is in the .tx1 file")
    findings: tuple[Finding, ...]
    if match := _LENGTH_AND_COUNT.match(document.head):
        z, findings = _listed_heights(document, int(match[3]))
        step = float(match[1].replace(",", ".")) / (int(match[3]) - 1)
    else:
        rows = parse_rows(document, [Table((), 0, len(document.data), "nn")])
        trace = even_trace(rows.column(0), rows.column(1))
        z, step, findings = trace.z, trace.dx, trace.findings
    factors, assumed = usual_factors({"x": "mm", "z": "µm"}, source.options, {"x": step})
    dx = units.tidy(step * factors["x"])
    profile = without_marks(Profile(z=z * factors["z"], dx=dx, instrument="Surfcom", findings=assumed + findings), z)
    if is_roughness_profile(profile.z):
        message = "The trace has no long waves, so it was taken as the instrument's roughness profile (.tx2)."
        findings = (*profile.findings, Finding("profile-filtered", "info", message))
        profile = replace(profile, stated=StatedSettings(filtered=True), findings=findings)
    return Reading("surfcom", (profile,))


def is_roughness_profile(z: Floats) -> bool:
    """Whether a high-pass filter has been over the trace. Nothing else in the file tells a .tx2 from a .tx1."""
    if z.size < 200 or np.isnan(z).any():
        return False
    position = np.linspace(-1, 1, z.size)
    trend = abs(z.mean()) + 3 * abs(np.mean(z * position))
    # Levelling leaves no trend at all, and a filter leaves a small one.
    if not 1e-3 * z.std() < trend < 0.3 * z.std():
        return False
    # A trace is about five cut-offs long, so its longest waves are damped twentyfold and its fifth by half.
    power = np.abs(np.fft.rfft(z * np.hanning(z.size))[:11]) ** 2
    return bool(power[:2].mean() < 0.25 * power[3:].mean())


def _is_settings(document: Document) -> bool:
    """Their names follow the instrument's language, but the table of unset tolerances does not."""
    return len(document.data) < 2**15 and len(_EMPTY_LIMIT.findall(document.head)) >= 5


def _is_listed(document: Document, has_typed_units: bool) -> bool:
    match = _LENGTH_AND_COUNT.match(document.head)
    if not match or not _PITCHES[0] < 1e3 * float(match[1].replace(",", ".")) / max(1, int(match[3])) < _PITCHES[1]:
        return False
    if any(cells.number(line.strip(' \t,;"')) is None for _, line in islice(document.lines(), 2, 10)):
        return False
    if len(match[2] or "") == 5:
        return True
    # A spreadsheet drops the length's five decimals. Then only an exact count speaks for the layout.
    return not has_typed_units and document.data.strip().count(b"\n") - 1 == int(match[3])


def _listed_heights(document: Document, count: int) -> tuple[Floats, tuple[Finding, ...]]:
    starts = [offset for offset, _ in islice(document.lines(), 3)]
    if len(starts) < 3:
        raise CorruptFile("the file is cut short: it has no heights. Copy it again")
    z = parse_rows(document, [Table((), starts[2], len(document.data), "n")]).column(0)
    return z, check_count(count, z.size, closed=z.size > count)

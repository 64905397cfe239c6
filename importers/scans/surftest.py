"""What Mitutoyo's workbooks and text files share."""

import re

import numpy as np

from importers import units
from importers.findings import Finding
from importers.measurements import Floats, StatedSettings
from importers.text import cells


def stated_settings(header: dict[str, str], filtered: bool = False) -> StatedSettings:
    standard = cells.key(cells.look_up(header, "Standard", "STD"))
    sections = cells.number(cells.look_up(header, "N"))
    # JIS B 0601:2001 is ISO 4287:1997.
    is_4287 = re.search("iso1997|iso97|4287|jis2001|jis2013", standard)
    return StatedSettings(
        standard="iso4287" if is_4287 else "iso21920" if re.search("21920|iso2021", standard) else None,
        cutoff=cells.stated_quantity(header, units.LENGTH, "Cut-Off", "Lc", "λc", "CUT"),
        s_filter=cells.stated_quantity(header, units.LENGTH, "λs", "Ls"),
        sections=int(sections) if sections and 1 <= sections < 1e6 else None,
        filtered=filtered,
    )


def is_filtered(z: Floats, header: dict[str, str]) -> tuple[bool, tuple[Finding, ...]]:
    """The file names the kind of profile that was evaluated, which need not be the kind that it stores."""
    kind = cells.look_up(header, "Profile", "CUV").upper()
    if kind.startswith("P"):
        return False, ()
    if kind.startswith("W"):
        message = "This is the instrument's waviness profile. Roughness cannot be worked out from it."
        return True, (Finding("waviness-profile", "warning", message),)
    position = np.flatnonzero(~np.isnan(z))
    if position.size > 2:
        line = np.polynomial.Polynomial.fit(position, z[position], 1)(position)
        if np.abs(line).max() > 2 * np.std(z[position] - line):
            message = "The trace is tilted or offset, so it was taken as measured and not as a roughness profile."
            return False, (Finding("profile-unfiltered", "info", message),)
    return True, ()


def pitch_findings(header: dict[str, str], dx: float, points: int) -> tuple[Finding, ...]:
    """The stated pitch and length against those of the points."""
    stated = stated_settings(header)
    pitch = cells.stated_quantity(header, units.LENGTH, "Pitch")
    problems = []
    if pitch and abs(pitch - dx) > 0.02 * dx:
        problems.append(f"a pitch of {pitch:g} µm, but the points are {dx:.4g} µm apart")
    if stated.cutoff and stated.sections and points * dx < 0.95 * stated.cutoff * stated.sections:
        problems.append(
            f"{stated.sections} lengths of {stated.cutoff:g} µm, but the trace is {points * dx:.0f} µm long"
        )
    return tuple(Finding("header-mismatch", "warning", f"The file states {problem}.") for problem in problems)

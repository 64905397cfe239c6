"""The plan of a scan, before it is measured."""

from functools import partial

from storage.vocabulary.quantities.row import Row

_row = partial(Row, topic="plan")

ROWS = (
    _row("scans", "", "Scans", "How many scans to make."),
    _row("length_x", "µm", "Length x", "Of one scan, across the lay."),
    _row("length_y", "µm", "Length y", "Of one scan, along the lay."),
    _row("dx", "µm", "Spacing in x", "Between the points of a line."),
    _row("dy", "µm", "Spacing in y", "Between the lines."),
    _row("nx", "", "Points in x", "In each line."),
    _row("ny", "", "Points in y", "The number of lines."),
    _row("cutoff", "µm", "Cutoff", "The wavelength that parts roughness from waviness."),
    _row("s_filter", "µm", "S-filter", "The wavelength below which noise is removed."),
)

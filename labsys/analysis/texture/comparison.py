"""Bulaha's comparison of levelling methods on one scan."""

import numpy as np

from labsys.analysis.texture.form import level_scan
from labsys.analysis.texture.preparation import Prepared
from labsys.texture.heights import height_sums
from labsys.texture.levelling import mean_line_offset
from labsys.undefined import Undefined
from storage.results import Cell, Column, Table

_METHODS = {
    "plane": "Least-squares plane",
    "tls": "Total least squares",
    "minimum-zone": "Minimum zone",
    "poly2": "Polynomial form, order 2",
    "row0": "Row by row, order 0",
    "row": "Row by row, order 1",
    "row2": "Row by row, order 2",
    "column0": "Column by column, order 0",
    "column": "Column by column, order 1",
    "column2": "Column by column, order 2",
}
_COLUMNS = (
    Column("level", "Option"),
    Column("method", "Method"),
    Column("x_offset", "Profiles along x", "% of Sz"),
    Column("y_offset", "Profiles along y", "% of Sz"),
    Column("Sq", "Sq", "µm"),
    Column("Sz", "Sz", "µm"),
)


def compare_levelling(prepared: Prepared) -> Table:
    rows = tuple({"level": level, "method": name, **_outcome(prepared, level)} for level, name in _METHODS.items())
    note = (
        "How far the profiles' mean lines lie from the mean plane at most, before filtering. "
        "A method that brings both near zero at the cost of a much lower Sq has removed texture."
    )
    return Table("Levelling methods compared", _COLUMNS, rows, note)


def _outcome(prepared: Prepared, level: str) -> dict[str, Cell]:
    try:
        levelled = level_scan(prepared.raw, (prepared.dy, prepared.dx), level, turned=False)
        z, heights = levelled.lines, height_sums(levelled.lines)
        numbers = (100 * mean_line_offset(z), 100 * mean_line_offset(z.T), heights.rms, heights.peak + heights.pit)
        if levelled.level == level:
            shown = (*(float(np.round(share, 2)) for share in numbers[:2]), *numbers[2:])
            return {column.key: number for column, number in zip(_COLUMNS[2:], shown, strict=True)}
    except Undefined:
        pass
    return {column.key: None for column in _COLUMNS[2:]}

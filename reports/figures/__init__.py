"""Draws `storage.plots.Plot` data in one house style. Safe to call from any thread; equal plots give equal bytes.

The SVG is written directly. With matplotlib, the figures took most of the time that a report needs.
"""

from reports.figures.output import HALF, WIDE, Drawing, Frame, draw, save_plots, to_svg

__all__ = ["HALF", "WIDE", "Drawing", "Frame", "draw", "save_plots", "to_svg"]

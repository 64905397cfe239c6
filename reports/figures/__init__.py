"""Draws `storage.plots.Plot` data in one house style. Safe to call from any thread; equal plots give equal bytes."""

from reports.figures.output import HALF, WIDE, Drawing, Frame, draw, save_plots, to_svg

__all__ = ["HALF", "WIDE", "Drawing", "Frame", "draw", "save_plots", "to_svg"]

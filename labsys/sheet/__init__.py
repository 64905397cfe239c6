"""The sample sheet: one schema for `sample.toml` and `predict`."""

from labsys.sheet.schema import FileEntry, Limit, Sheet
from labsys.sheet.values import load_sheet, sheet_values

__all__ = ["FileEntry", "Limit", "Sheet", "load_sheet", "sheet_values"]

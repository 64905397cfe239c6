"""A sample's sheet in force, put together from all the places in which a value can be given."""

from labsys.workspace.sheets.in_force import SheetInForce, sheet_in_force
from labsys.workspace.sheets.typed_files import SHEET_NAME, is_misnamed_sheet, is_sheet

__all__ = ["SHEET_NAME", "SheetInForce", "is_misnamed_sheet", "is_sheet", "sheet_in_force"]

"""The keys that a sheet can have, for front ends."""

from labsys.sheet.keys import SheetKey, sheet_keys

__all__ = ["SheetKey", "sheet_keys"]

"""The keys that a sheet can have, for front ends."""

from labsys.sheet.keys import SheetKey, key_named, sheet_keys

__all__ = ["SheetKey", "key_named", "sheet_keys"]

"""Files on the share that give values to many samples: test plans and defaults.toml."""

import logging
import re
from pathlib import Path, PurePosixPath
from typing import Literal

import importers
from importers.errors import LabsysError
from labsys.sheet.plan import SUFFIXES, Plan, read_plan, read_worksheets
from labsys.sheet.plan.cells import LARGEST_FILE
from labsys.sheet.plan.tables import is_number
from labsys.sheet.plan.words import folded

Purpose = Literal["plan", "defaults"]

DEFAULTS_NAME = "defaults.toml"

# In French a flat specimen is a `plan` too, and in Spanish and Italian a `plano` or a `piano`.
_SAYS_PLAN = re.compile(
    r"(?<![a-z])(?<!bille[ _-])(?<!pion[ _-])(?<!sphere[ _-])(?<!sur[ _-])"
    r"(?:(?:test|versuchs?|prue?f|proef|proben|meet)?[ _-]?plan(?:s|ning|ung)?"
    r"|plano[ _-]de|piano[ _-](?:di|delle|prove)"
    r"|(?:test|versuchs?)[ _-]?(?:matrix|list|liste)|(?:sample|specimen|proben)[ _-]?(?:list|liste))(?![a-z])"
)
# A log is far longer, and is not parsed a second time to find that out.
_LARGEST_UNNAMED = 400_000
_MOST_NUMBER_LINES = 0.5
_MOST_ROWS_EACH = 40
_FIRST_ROWS = 80
_NUMBER_LINE = re.compile(rb"(?m)^[-+\d.,;:/eETZ \t\"]+\r?$")


def purpose_of(path: str, file: Path) -> Purpose | None:
    """What a file is for, if it is not one sample's own. `path` is below the share, and `file` holds its bytes."""
    name = PurePosixPath(path).name.casefold()
    if name in (DEFAULTS_NAME, f"{DEFAULTS_NAME}.txt"):
        return "defaults"
    return "plan" if _plan_in(path, file) is not None else None


def planned_names(path: str, file: Path) -> list[str]:
    """The samples' names in a file, if it is a test plan."""
    plan = _plan_in(path, file)
    return list(dict.fromkeys(row.name for row in plan.rows)) if plan else []


def _plan_in(path: str, file: Path) -> Plan | None:
    name = PurePosixPath(path)
    if name.suffix.casefold() not in SUFFIXES:
        return None
    is_named = _SAYS_PLAN.search(folded(name.stem)) is not None
    try:
        if file.stat().st_size > (LARGEST_FILE if is_named else _LARGEST_UNNAMED):
            return None
        if not is_named and _is_mostly_numbers(file):
            return None
        worksheets = read_worksheets(file)
        if not is_named and not read_plan([each._replace(rows=each.rows[:_FIRST_ROWS]) for each in worksheets]).rows:
            return None
        plan = read_plan(worksheets)
    except (LabsysError, OSError):
        return None
    except Exception:  # One odd table must not keep the share's other files from being taken in.
        logging.getLogger(__name__).exception("%s could not be looked at as a test plan", path)
        return None
    if is_named and _fits(plan, 1):
        return plan
    is_likely = _fits(plan, 2) or (is_named and len(plan.columns) > 1)
    if not is_likely:
        return None
    # Rows of bare numbers can pass for a scan, but a log is a log whatever it is called.
    kinds = measurement_kinds(file)
    return plan if not kinds or (is_named and plan.rows and "friction" not in kinds) else None


def _fits(plan: Plan, least_keys: int) -> bool:
    """Logs count their rows under `Sample` too, so bare numbers need a material or the like beside them."""
    keys = {key for row in plan.rows for key in (*row.values, *row.doubts, *row.checkpoint)} - {"tested", "notes"}
    has_text = any(key.endswith(("material", "customer", "series")) for key in keys)
    has_names = sum(not is_number(row.name) for row in plan.rows) > len(plan.rows) / 2
    # A log may repeat its sample's name and conditions in every row.
    is_varied = len({row.name for row in plan.rows}) * _MOST_ROWS_EACH >= len(plan.rows)
    return len(keys) >= least_keys and (has_names or has_text) and is_varied


def _is_mostly_numbers(file: Path) -> bool:
    with file.open("rb") as stream:
        start = stream.read(20_000).replace(b"\0", b"")
    return len(_NUMBER_LINE.findall(start)) > _MOST_NUMBER_LINES * (start.count(b"\n") + 1)


def measurement_kinds(file: Path) -> set[str]:
    """Empty for a file that no reader can read."""
    try:
        return {measurement.kind for measurement in importers.read(file)}
    except (LabsysError, OSError):
        return set()

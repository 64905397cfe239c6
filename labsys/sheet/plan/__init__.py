"""Test plans: tables with a row for each sample, read as sheet values."""

from labsys.sheet.plan.cells import SUFFIXES, Worksheet, read_worksheets
from labsys.sheet.plan.headings import IGNORED, SAMPLE, Choice, Column
from labsys.sheet.plan.rows import Plan, Row, read_plan

__all__ = [
    "IGNORED",
    "SAMPLE",
    "SUFFIXES",
    "Choice",
    "Column",
    "Plan",
    "Row",
    "Worksheet",
    "read_plan",
    "read_worksheets",
]

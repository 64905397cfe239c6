"""Registering a test before it has a file, and taking over the values of another."""

import re
import unicodedata
from collections.abc import Mapping

from sqlmodel import select

from labsys.operations.editing import EditRefused, Subject, Typed, can_be_set, person_name, set_values, sheet_state
from labsys.workspace.context import LabContext
from storage.history.audit import record_action
from storage.records import SheetValue
from storage.samples import REGISTER, get_or_add_sample, mark_changed
from storage.tables.samples import Sample

_LONGEST_NAME = 120
_NOT_IN_A_FOLDER_NAME = re.compile(r'[\\/:*?"<>|]|^\.|\.$')
# What was found on one specimen, or happened to it, says nothing of the next.
_OWN_KEYS = (
    *("checkpoints.", "surface.", "test.friction", "test.running_in", "test.logs"),
    *("description", "condition", "notes", "deviations", "received", "tested"),
)


def register_test(context: LabContext, name: str, values: Mapping[str, Typed], author: str) -> str:
    """Make a sample with these sheet values, and return its name. Files that are saved under that name join it."""
    author, name = person_name(author), " ".join(unicodedata.normalize("NFC", name).split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable() or _NOT_IN_A_FOLDER_NAME.search(name):
        raise EditRefused(
            f"Give the sample a name of up to {_LONGEST_NAME} characters that a folder could have, "
            'so without \\ / : * ? " < > |'
        )
    with context.catalogue.writing() as session:
        if taken := session.exec(select(Sample.name).where(Sample.folded == name.casefold())).first():
            raise EditRefused(f"There is a sample {taken} already. Edit its sheet, or choose another name")
        sample = get_or_add_sample(session, name)
        record_action(session, author, REGISTER, name)
        set_values(context, session, Subject(name), values, author)
        mark_changed(session, Sample.id == sample.id)
    return name


def values_to_copy(context: LabContext, name: str) -> dict[str, str]:
    """The sample's values that could hold for another, by dotted key, as a person would type them."""
    values = sheet_state(context, name).in_force.values()
    return {each.key: as_typed(each) for each in values if can_be_set(each.key) and not each.key.startswith(_OWN_KEYS)}


def as_typed(entry: SheetValue) -> str:
    """Text that the sheet reads back as the same value."""
    if isinstance(entry.value, bool):
        return "yes" if entry.value else "no"
    if isinstance(entry.value, str):
        return entry.value
    in_mm = entry.unit == "µm" and abs(entry.value) >= 100
    number = f"{entry.value / 1e3 if in_mm else entry.value:.12g}"
    # With exactly three decimals, it could pass for a number of thousands.
    number += "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", number) else ""
    return f"{number} {'mm' if in_mm else entry.unit}".strip()

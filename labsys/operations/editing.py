"""Setting sheet values from labsys. Nothing is stored unless the sheet that results can be used."""

import difflib
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlmodel import Session

from importers.errors import LabsysError
from importers.units import parse_axis_units
from labsys.layout.naming import label_file
from labsys.sheet import FileEntry
from labsys.sheet.keys import key_named, sheet_keys
from labsys.units import split_quantity
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import SheetInForce, is_sheet, sheet_in_force
from labsys.workspace.sheets.edited import CHECKPOINT_KEY
from storage.errors import UnknownSample
from storage.history.edits import Edits, add_edit, edits_in_force
from storage.history.succession import doubtful_edits
from storage.samples import find_sample
from storage.share_files import files_of
from storage.tables.files import ShareFile
from storage.vocabulary.attachments import ATTACHMENT

Typed = str | float | bool | None

_MOST_VALUES = 400
_LONGEST_NAME = 80
_LONGEST_VALUE = 4000
_LIMIT_KEY = re.compile(r"limits\.\w{1,60}\.(?:min|max)")


class EditRefused(LabsysError):
    """Nothing was changed."""


class UnknownFile(UnknownSample):
    """The sample has no file of that name."""


class Subject(NamedTuple):
    """What an edit is for: a sample, or one of its files."""

    sample: str
    path: str | None = None


@dataclass(frozen=True)
class SheetState:
    """A sample's sheet as it is now, which its results may not yet reflect."""

    sample: str
    current: bool
    files: Sequence[ShareFile]
    in_force: SheetInForce
    edits: Edits


def sheet_state(context: LabContext, name: str) -> SheetState:
    with context.catalogue.reading() as session:
        sample = find_sample(session, name)
        files = files_of(session, sample.id)
        in_force = sheet_in_force(session, context, sample.id, files)
        return SheetState(sample.name, sample.current, files, in_force, edits_in_force(session, sample.id, files))


def edit_sheet(
    context: LabContext,
    name: str,
    values: Mapping[str, Typed],
    author: str,
    path: str | None = None,
    reason: str | None = None,
) -> None:
    """`values` are by dotted key or, with `path`, by the key in that file's entry. None withdraws an earlier edit."""
    edit_many(context, [Subject(name, path)], values, author, reason)


def edit_many(
    context: LabContext,
    subjects: Sequence[Subject],
    values: Mapping[str, Typed],
    author: str,
    reason: str | None = None,
) -> None:
    """Set the same values for all of them, or for none."""
    author = person_name(author)
    if not values or not subjects:
        raise EditRefused(f"Nothing was {'ticked' if values else 'filled in'}, so nothing was changed")
    with context.catalogue.writing() as session:
        for subject in subjects:
            try:
                set_values(context, session, subject, values, author, reason)
            except EditRefused as error:
                raise EditRefused(
                    f"{subject.path or subject.sample}: {error}" if subjects[1:] else str(error)
                ) from None


def set_values(
    context: LabContext,
    session: Session,
    subject: Subject,
    values: Mapping[str, Typed],
    author: str,
    reason: str | None = None,
) -> None:
    """Within a transaction, which must be rolled back if this raises."""
    if sum(value is not None for value in values.values()) > _MOST_VALUES:
        raise EditRefused(f"Up to {_MOST_VALUES} values can be set at a time")
    sample, path = find_sample(session, subject.sample), subject.path
    files = files_of(session, sample.id)
    file = file_at(files, path) if path else None
    if file and is_sheet(file.path):
        raise EditRefused(f"{file.path} is a sheet, not a measurement. Correct it on the share")
    reason = " ".join((reason or "").split()) or None
    _check_text("The reason", reason)
    earlier, doubtful = edits_in_force(session, sample.id, files), doubtful_edits(session, sample.id)
    for key, typed in values.items():
        value = None if typed is None else _checked(key, typed, of_file=file is not None)
        old = earlier.get((path, key))
        # Setting an edit again confirms one that came from another sample.
        if value != (old.value if old else None) or (old and old.id in doubtful):
            add_edit(session, sample, key, value, author, file, reason)
    state = sheet_in_force(session, context, sample.id, files)
    known = {edit.id for edit in earlier.values()}
    if problems := dict.fromkeys(why for edit_id, why in state.refused_edits.items() if edit_id not in known):
        raise EditRefused("; ".join(problems))
    if file:
        _check_entry(context, file.path, state, {key for key, value in values.items() if value is not None})


def can_be_set(key: str) -> bool:
    """Other lists than the checkpoints, such as a contact's rings, are typed in sample.toml alone."""
    if key.startswith("checkpoints.") and not CHECKPOINT_KEY.fullmatch(key):
        return False
    return key_named(key) is not None or _LIMIT_KEY.fullmatch(key) is not None


def file_at(files: Sequence[ShareFile], path: str) -> ShareFile:
    file = next((file for file in files if file.path == path), None)
    if file is None:
        raise UnknownFile(f"The sample has no file {path!r}. It may have been renamed or moved")
    return file


def person_name(typed: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if not name:
        raise EditRefused("Give your name: it is recorded with the change")
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise EditRefused(f"A name can have up to {_LONGEST_NAME} printable characters")
    return name


def _checked(key: str, value: Typed, *, of_file: bool) -> Typed | list[str]:
    """The value as it is stored. Repeats are typed with semicolons between them, and may share the last one's unit."""
    known = sheet_keys(FileEntry) if of_file else sheet_keys()
    if not (key in known if of_file else can_be_set(key)):
        close = difflib.get_close_matches(key[:80], known, n=1, cutoff=0.5)
        raise EditRefused(
            f"{key[:80]!r} is not a key that can be set here" + (f". Did you mean {close[0]}?" if close else "")
        )
    if isinstance(value, float) and not math.isfinite(value):
        raise EditRefused(f"{key}: {value} is not a number")
    _check_text(key, value)
    if _LIMIT_KEY.fullmatch(key):
        split_quantity(str(value))
    if isinstance(value, str) and ";" in value and CHECKPOINT_KEY.fullmatch(key):
        repeats = [part.strip() for part in value.split(";") if part.strip()] or [value]
        unit = split_quantity(repeats[-1])[1]
        return [part if split_quantity(part)[1] else f"{part} {unit}".strip() for part in repeats]
    return value


def _check_text(what: str, value: Typed) -> None:
    if isinstance(value, str) and (len(value) > _LONGEST_VALUE or re.search("[\0\ud800-\udfff]", value)):
        raise EditRefused(f"{what}: a value can have up to {_LONGEST_VALUE} printable characters")


def _check_entry(context: LabContext, path: str, state: SheetInForce, changed: set[str]) -> None:
    """The checks that otherwise wait until the file is analysed."""
    entry, source = state.entry(path)
    if changed & {"role", "position"} and entry.role != ATTACHMENT:
        # Without the name's own distance, which may be unclear and is a separate matter.
        label_file(path, "profile", context.settings.naming, entry.model_copy(update={"distance": 0.0}), source)
    if "units" in changed and entry.units:
        parse_axis_units(entry.units)
    start, end = entry.track_start, entry.track_end
    if changed & {"track_start", "track_end"} and start is not None and end is not None and start >= end:
        raise EditRefused("The track's start must lie to the left of its end")

"""Setting sheet values from labsys. Nothing is stored unless the sheet that results can be used."""

import difflib
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from importers.errors import LabsysError
from importers.units import parse_axis_units
from labsys.layout.naming import label_file
from labsys.operations.sheet_keys import sheet_keys
from labsys.sheet import FileEntry
from labsys.units import split_quantity
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import SheetInForce, is_sheet, sheet_in_force
from storage.errors import UnknownSample
from storage.history.edits import Edits, add_edit, edits_in_force
from storage.samples import find_sample
from storage.share_files import files_of
from storage.tables.files import ShareFile

Typed = str | float | bool | None

_LONGEST_NAME = 80
_LONGEST_VALUE = 4000
_LIMIT_KEY = re.compile(r"limits\.\w{1,60}\.(?:min|max)")


class EditRefused(LabsysError):
    """Nothing was changed."""


class UnknownFile(UnknownSample):
    """The sample has no file of that name."""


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
    context: LabContext, name: str, values: Mapping[str, Typed], author: str, path: str | None = None
) -> None:
    """`values` are by dotted key or, with `path`, by the key in that file's entry. None withdraws an earlier edit."""
    author = person_name(author)
    if not values:
        raise EditRefused("Nothing was filled in, so nothing was changed")
    with context.catalogue.writing() as session:
        sample = find_sample(session, name)
        files = files_of(session, sample.id)
        file = file_at(files, path) if path else None
        if file and is_sheet(file.path):
            raise EditRefused(f"{file.path} is a sheet, not a measurement. Correct it on the share")
        earlier = edits_in_force(session, sample.id, files)
        for key, value in values.items():
            if value is not None:
                _check_value(key, value, of_file=file is not None)
            if value != (earlier[path, key].value if (path, key) in earlier else None):
                add_edit(session, sample, key, value, author, file)
        state = sheet_in_force(session, context, sample.id, files)
        old = {edit.id for edit in earlier.values()}
        if problems := [why for edit_id, why in state.refused_edits.items() if edit_id not in old]:
            raise EditRefused("; ".join(problems))
        if file:
            _check_entry(context, file.path, state, {key for key, value in values.items() if value is not None})


def can_be_set(key: str) -> bool:
    """Lists, such as [[checkpoints]], are typed in sample.toml alone."""
    return key in sheet_keys() or _LIMIT_KEY.fullmatch(key) is not None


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


def _check_value(key: str, value: Typed, *, of_file: bool) -> None:
    known = sheet_keys(FileEntry) if of_file else sheet_keys()
    if not (key in known if of_file else can_be_set(key)):
        close = difflib.get_close_matches(key, known, n=1, cutoff=0.5)
        raise EditRefused(
            f"{key!r} is not a key that can be set here" + (f". Did you mean {close[0]}?" if close else "")
        )
    if isinstance(value, float) and not math.isfinite(value):
        raise EditRefused(f"{key}: {value} is not a number")
    if isinstance(value, str) and (len(value) > _LONGEST_VALUE or re.search("[\0\ud800-\udfff]", value)):
        raise EditRefused(f"{key}: a value can have up to {_LONGEST_VALUE} printable characters")
    if _LIMIT_KEY.fullmatch(key):
        split_quantity(str(value))


def _check_entry(context: LabContext, path: str, state: SheetInForce, changed: set[str]) -> None:
    """The checks that otherwise wait until the file is analysed."""
    entry, source = state.entry(path)
    if changed & {"role", "position"}:
        # Without the name's own distance, which may be unclear and is a separate matter.
        label_file(path, "profile", context.settings.naming, entry.model_copy(update={"distance": 0.0}), source)
    if "units" in changed and entry.units:
        parse_axis_units(entry.units)
    start, end = entry.track_start, entry.track_end
    if changed & {"track_start", "track_end"} and start is not None and end is not None and start >= end:
        raise EditRefused("The track's start must lie to the left of its end")

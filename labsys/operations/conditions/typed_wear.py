"""Scars, widths and weighings that are typed in labsys."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from labsys.operations.editing import EditRefused, SheetState, Subject, person_name, set_values
from labsys.units import parse_quantity
from labsys.workspace.context import LabContext
from labsys.workspace.sheets.edited import CHECKPOINT_KEY, whole_checkpoints
from storage.history.edits import edits_in_force
from storage.records import SheetValue
from storage.samples import find_sample
from storage.share_files import files_of

# Beyond the numbers that a sample.toml's own checkpoints have, which an edit may name too.
_FIRST_NUMBER = 1001
_WEIGHED = {"mass_loss": "mass", "counterbody_mass_loss": "counterbody_mass"}


@dataclass(frozen=True)
class TypedWear:
    """One measure of one checkpoint."""

    distance: SheetValue | None
    measure: str
    repeats: list[SheetValue]


def add_checkpoint(context: LabContext, name: str, values: Mapping[str, str], author: str) -> None:
    """`values` are by the keys of a checkpoint. `mass_before` and `mass_after` may stand for `mass_loss`."""
    author, given, weighings = person_name(author), dict(values), []
    for loss, mass in _WEIGHED.items():
        before, after = given.pop(f"{mass}_before", None), given.pop(f"{mass}_after", None)
        if before and after and loss not in given:
            given[loss] = f"{round(1e3 * (parse_quantity(before, 'g') - parse_quantity(after, 'g')), 7):.7f} mg"
            weighings.append(f"Weighed {before} before the test and {after} here.")
        elif before or after:
            raise EditRefused("Give both the mass before and the mass after, or else the loss of mass alone")
    if "distance" not in given or len(given) < 2:
        raise EditRefused("Give the sliding distance, and at least one measure of wear")
    with context.catalogue.writing() as session:
        sample = find_sample(session, name)
        keys = (key for _, key in edits_in_force(session, sample.id, files_of(session, sample.id)))
        number = max([_FIRST_NUMBER, *(int(match[1]) + 1 for key in keys if (match := CHECKPOINT_KEY.fullmatch(key)))])
        numbered = {f"checkpoints.{number}.{key}": text for key, text in given.items()}
        try:
            set_values(context, session, Subject(sample.name), numbered, author, " ".join(weighings))
        except EditRefused as error:
            raise EditRefused(str(error).replace("checkpoints.1.", "")) from None


def typed_wear(state: SheetState) -> list[TypedWear]:
    """All that is in force, wherever it was typed, by distance."""
    found: dict[str, dict[str, list[SheetValue]]] = defaultdict(lambda: defaultdict(list))
    for each in state.in_force.values():
        section, *parts = each.key.split(".")
        if section == "checkpoints":
            found[parts[0]][parts[1]].append(each)
    rows = [
        TypedWear(next(iter(measures.get("distance", ())), None), measure, repeats)
        for measures in found.values()
        for measure, repeats in measures.items()
        if measure != "distance"
    ]
    return sorted(rows, key=lambda row: (row.distance.unit, float(row.distance.value)) if row.distance else ("~", 0))


def entered_checkpoints(state: SheetState) -> list[dict[str, str]]:
    """Those typed in labsys, each by the dotted keys that withdraw it."""
    return [
        {edit.key: "; ".join(edit.value) if isinstance(edit.value, list) else edit.value for edit in group.values()}
        for group in whole_checkpoints(state.edits).values()
    ]

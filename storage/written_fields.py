"""Which fields of an options or result object are written into keys and stored documents.

A field that holds its default is left out, so adding one changes no stored key. Changing a default therefore needs a
higher method version.
"""

from dataclasses import MISSING, Field, fields
from functools import cache
from typing import Any

from pydantic import BaseModel

# Format 1 wrote these even at their defaults, and its keys must stay what they are. Never add to this table.
_ALWAYS_WRITTEN = {
    "ReadOptions": "units load usual_units date_order encoding logs result_names",
    "LogMapping": "units factors contains width interval reciprocating separate_steps",
    "TextureOptions": "level cutoff s_filter standard only specified_ra relative_error confidence filter region "
    "level_exclude remove_spikes mr_reference mr_depth compare_levelling",
    "TrackOptions": "start end flat_diameter",
    "FrictionOptions": "load speed track_radius stroke",
    "Line": "label emphasis",
    "Points": "label emphasis low high",
    "Band": "label emphasis",
    "Histogram": "label",
    "Mark": "label emphasis until",
    "Map": "label log contours",
    "Plot": "caption log_x log_y x_range y_range equal_axes",
    "Result": "quantities findings method tables plots arrays parts models",
    "MeasurementRecord": "stage distance position role_source index format instrument measured_at facts reading_key "
    "result_key",
    "SheetValue": "unit source",
    "SampleRecord": "measurements sheet sheet_sha256 unused received_at recipes software",
    "Quantity": "unit low high reason source",
    "Column": "unit",
    "Table": "note",
    "Sheet": "specimen counterbody surface test service model uncertainty checkpoints ranges evaluation limits files",
    "TypedCheckpoint": "linear_wear track_area track_width mass_loss ball_scar pin_length_loss counterbody_mass_loss",
    "Contact": "surface rings liners",
    "EngineData": "gas",
    "ProtocolSettings": "relative_error confidence",
    "ReportSettings": "number_format decision_rule guard_band decimal_mark paper colour statement uncertainty signing",
    "ReadingSettings": "logs result_names",
    "LogSettings": "name contains separate_steps",
    "ColumnSettings": "unit factor",
    "NamingSettings": "sample track counterbody texture initial runin final distance position",
}


def written_fields(value: Any) -> dict[str, Any]:
    """The members of a dataclass or a pydantic model, by name, less those that say nothing."""
    if isinstance(value, BaseModel):
        members = {name: member for name, member in value if member is not None}
    else:
        members = {name: getattr(value, name) for name in _field_names(value.__class__)}
    for name, default in _silent_defaults(value.__class__).items():
        if name in members and _is_default(members[name], default):
            del members[name]
    return members


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(item.name for item in fields(kind))


@cache
def _silent_defaults(kind: Any) -> dict[str, Any]:
    if issubclass(kind, BaseModel):
        optional = {name: item for name, item in kind.model_fields.items() if not item.is_required()}
        defaults = {name: item.get_default(call_default_factory=True) for name, item in optional.items()}
    else:
        defaults = {item.name: _default_of(item) for item in fields(kind)}
    always = {name for base in kind.__mro__ for name in _ALWAYS_WRITTEN.get(base.__name__, "").split()}
    return {name: default for name, default in defaults.items() if name not in always and default is not MISSING}


def _default_of(item: Field[Any]) -> Any:
    return item.default if item.default_factory is MISSING else item.default_factory()


def _is_default(member: Any, default: Any) -> bool:
    # The types come first, because an array does not compare as one value.
    return isinstance(member, type(default)) and member == default

"""The texture in force, of the specimen and of the counterbody."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.notes import Notes
from labsys.analysis.sample.worn.tracks import is_track
from storage.records import MeasurementRecord
from storage.results import Quantity, Result
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role

Pool = Callable[[Sequence[Result]], Result]

# In order of preference.
_STAGES = {
    "runin": "scans after running-in",
    None: "scans of unstated stage",
    "initial": "scans before the test",
    "final": "scans after the test",
}
_TYPED_NAMES = ("Sa", "Sq", "RSm1", "RSm2", "Str")
_PROFILE_STAND_INS = {"Sa": "Ra", "Sq": "Rq", "Ssk": "Rsk", "Sku": "Rku"}
_WEAR_PREFIXES = ("track_", "pileup_", "linear_wear")


@dataclass(frozen=True)
class Texture:
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    pooled: Result | None = None
    stage: str | None = None
    """Of the measurements that gave the quantities; `typed` where the sheet replaced them."""

    @property
    def run_in(self) -> bool | None:
        return None if self.stage in (None, "typed") else self.stage == "runin"


def specimen_texture(measurements: Sequence[MeasurementRecord], pool: Pool, notes: Notes) -> Texture:
    """Scans of the run-in surface outrank typed values, which outrank scans of any other stage."""
    measured = _measured([m for m in measurements if m.role in (Role.TEXTURE, Role.RESULTS)], pool)
    typed = {name: given for name in _TYPED_NAMES if (given := notes.case.inputs.get(f"surface.{name}"))}
    if "Sa" in typed and measured.run_in is False:
        return Texture(typed, measured.pooled, "typed")
    in_force = {
        name: _prefer(name, measured.quantities.get(name), given, measured, notes) for name, given in typed.items()
    }
    stage = measured.stage if measured.quantities or not typed else "typed"
    return Texture({**measured.quantities, **in_force}, measured.pooled, stage)


def counterbody_texture(measurements: Sequence[MeasurementRecord], pool: Pool, notes: Notes) -> Texture:
    """Its one quantity is the spacing along the sliding direction, which is the direction of a profile."""
    measured = _measured([m for m in measurements if m.role == Role.COUNTERBODY and not is_track(m)], pool)
    names = (_profile_spacing(measured.quantities), "RSm2")
    spacing = next((measured.quantities[n] for n in names if number(measured.quantities, n)), None)
    if typed := notes.case.inputs.get("counterbody.RSm2"):
        spacing = _prefer("The counterbody's RSm2", spacing, typed, measured, notes)
    return replace(measured, quantities={"counterbody_RSm2": spacing} if spacing else {})


def model_texture(texture: Texture) -> dict[str, Quantity]:
    """The models' inputs under their dotted keys. Where there is no areal value, a profile's stands in."""
    inputs = {}
    areal_heights = number(texture.quantities, "Sa") is not None
    for name in (*_TYPED_NAMES, "Ssk", "Sku"):
        quantity, stand_in = texture.quantities.get(name), _PROFILE_STAND_INS.get(name, "")
        stand_in = _profile_spacing(texture.quantities) if name == "RSm1" else stand_in
        # Sa from one source with Sq or Sku from another would describe no real surface.
        may_stand_in = name == "RSm1" or not areal_heights
        if (quantity is None or quantity.value is None) and may_stand_in and stand_in in texture.quantities:
            quantity = replace(
                texture.quantities[stand_in], source=f"{stand_in.partition('_')[0]} of profiles, taken to cross the lay"
            )
        if quantity and quantity.value is not None and (quantity.value > 0 or name == "Ssk"):
            inputs[f"surface.{name}"] = quantity
    return inputs | _volume_ratio(texture)


def _profile_spacing(quantities: Mapping[str, Quantity]) -> str:
    """ISO 4287 counts other elements than the models were fitted to, so under it a profile has a second spacing."""
    return "RSm_models" if "RSm_models" in quantities else "RSm"


def _volume_ratio(texture: Texture) -> dict[str, Quantity]:
    """The measured material volume replaces the expected one only where there are scans enough to trust it."""
    measured, expected = (number(texture.quantities, name) for name in ("Vm_gamma", "Vm_gamma_expected"))
    if not (measured and expected and texture.pooled and texture.pooled.method.get("enough_for_Vm")):
        return {}
    return {"surface.Vm_ratio": Quantity(measured / expected, source="the scans, which meet the count for Vm")}


def _measured(measurements: Sequence[MeasurementRecord], pool: Pool) -> Texture:
    """From the best stage that has anything. An instrument's own results fill in what no scan gives."""
    for stage, origin in _STAGES.items():
        of_stage = [m for m in measurements if m.stage == stage]
        scans = [m.result for m in of_stage if m.kind != "results" and m.result.quantities]
        reported = _reported([m.result for m in of_stage if m.kind == "results"])
        if not scans and not reported:
            continue
        pooled = pool(scans) if scans else None
        scanned = {
            name: quantity if quantity.value is None else replace(quantity, source=quantity.source or origin)
            for name, quantity in (pooled.quantities if pooled else {}).items()
        }
        gaps = {name: quantity for name, quantity in reported.items() if number(scanned, name) is None}
        return Texture(scanned | gaps, pooled, stage)
    return Texture()


def _reported(tables: Sequence[Result]) -> dict[str, Quantity]:
    values: dict[str, list[float]] = {}
    units: dict[str, str] = {}
    for table in tables:
        for name, quantity in table.quantities.items():
            if quantity.value is None or name.startswith(_WEAR_PREFIXES):
                continue
            if units.setdefault(name, quantity.unit) == quantity.unit:
                values.setdefault(name, []).append(quantity.value)
    return {name: Quantity(fmean(repeats), units[name], source=Origin.INSTRUMENT) for name, repeats in values.items()}


def _prefer(name: str, measured: Quantity | None, typed: Quantity, texture: Texture, notes: Notes) -> Quantity:
    if measured is None or measured.value is None or texture.run_in is False:
        return typed
    if measured.source == Origin.INSTRUMENT:
        notes.compare(name, typed, measured.value, "the instrument", 0.1)
        return typed
    notes.compare(name, measured, typed.value, "the sheet", 0.1)
    return measured

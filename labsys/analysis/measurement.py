"""Choosing and running the recipe for one measurement. Each recipe is imported only when it is needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from importers.errors import LabsysError
from importers.measurements import FrictionLog, Measurement, ResultTable, Scan
from labsys.analysis import reported, texture
from labsys.analysis.surface_part import Part, crossed_track, masked, textured_part
from labsys.analysis.texture import TextureOptions
from labsys.options import fields_of
from labsys.undefined import Undefined
from storage.results import Result
from storage.vocabulary.roles import Role

if TYPE_CHECKING:
    from labsys.analysis.friction import FrictionOptions
    from labsys.analysis.track import TrackOptions
    from labsys.settings.protocol import ProtocolSettings
    from labsys.sheet import FileEntry, Sheet

_PROTOCOL = TextureOptions()


def analyse_measurement(
    measurement: Measurement,
    role: str | None = None,
    *,
    texture: TextureOptions = _PROTOCOL,
    track: "TrackOptions | None" = None,
    friction: "FrictionOptions | None" = None,
    floor: "TrackOptions | None" = None,
    statistics: bool = False,
    ball: "TrackOptions | None" = None,
    before: Sequence[Scan] = (),
) -> Result:
    """`role` is `texture`, `track` or `friction`; by default the kind of measurement decides.

    With `floor`, a texture is that of the floor of the wear track that the scan crosses.
    `statistics` adds Pearson types and summit statistics to a texture.
    With `ball`, a scan that shows a worn ball gives its scar and no texture.
    A track is measured against the scan from `before` the test that shows the same place.
    """
    if role not in (None, Role.TEXTURE, Role.TRACK, Role.FRICTION):
        raise LabsysError(f"{role!r} is not an analysis. Choose texture, track or friction")
    if isinstance(measurement, ResultTable):
        result = reported.analyse_reported(measurement)
    elif role is not None and (role == Role.FRICTION) != isinstance(measurement, FrictionLog):
        held = "a friction log" if isinstance(measurement, FrictionLog) else f"a {measurement.kind}"
        raise LabsysError(f"it holds {held}, which cannot be analysed as {role}")
    elif isinstance(measurement, FrictionLog):
        from labsys.analysis.friction import FrictionOptions, analyse_friction

        result = analyse_friction(measurement, friction or FrictionOptions())
    elif role == Role.TRACK:
        from labsys.analysis.track import TrackOptions, analyse_track

        result = analyse_track(masked(measurement, texture), track or TrackOptions(), before)
        result = _noting_masks(result, measurement, texture)
    elif ball and (scar := _worn_ball(masked(measurement, texture), ball)):
        result = _noting_masks(scar, measurement, texture)
    else:
        result = _texture(measurement, texture, floor, statistics)
    return replace(result, findings=tuple(dict.fromkeys((*measurement.findings, *result.findings))))


def _worn_ball(scan: Scan, options: "TrackOptions") -> Result | None:
    from labsys.analysis.track import analyse_worn_ball

    return analyse_worn_ball(scan, options)


def _noting_masks(result: Result, scan: Scan, options: TextureOptions) -> Result:
    if not options.mask:
        return result
    method = {**result.method, "mask": [list(region) for region in options.mask]}
    return replace(result, findings=(*masked(scan, options).findings, *result.findings), method=method)


def _texture(scan: Scan, options: TextureOptions, floor: "TrackOptions | None", statistics: bool) -> Result:
    part = textured_part(scan, options, floor)
    try:
        prepared = texture.prepare(part.scan, part.options)
    except Undefined:
        # The texture recipe words the reason.
        return texture.analyse_texture(part.scan, part.options)
    result = texture.evaluate(prepared)
    if statistics:
        from labsys.analysis.contact.scanned import describe_scan
        from labsys.analysis.contact.stored import attached

        result = attached(result, describe_scan(prepared))
    crossed = None if part.is_floor else crossed_track(scan, options)
    result = replace(result, findings=(*part.scan.findings, *filter(None, [crossed]), *result.findings))
    return _noting_masks(result, scan, options) if part.is_floor else result


@dataclass(frozen=True)
class Recipe:
    """How the daemon analyses one measurement. It holds only the settings that bear on that result."""

    name: str
    versions: dict[str, int]
    settings: dict[str, Any] = field(default_factory=dict)

    def run(self, measurement: Measurement, before: Sequence[Measurement] = ()) -> Result:
        role, settings = None if self.name == "reported" else self.name, dict(self.settings)
        masks = settings.pop("before_masks", [()] * len(before))
        scans = [
            masked(scan, TextureOptions(mask=mask))
            for scan, mask in zip(before, masks, strict=True)
            if isinstance(scan, Scan)
        ]
        return analyse_measurement(measurement, role, before=scans, **settings)

    def against(self, earlier: Sequence["Recipe"]) -> "Recipe":
        """With the masks of the scans from before the test, whose recipes are in the order in which `run` gets them."""
        masks = [each.settings.get("texture", _PROTOCOL).mask for each in earlier]
        return replace(self, settings={**self.settings, "before_masks": masks}) if any(masks) else self

    def part_of(self, scan: Scan) -> Part:
        """The track's floor, where a worn surface's scan crosses one. Otherwise all of it."""
        return textured_part(scan, self.settings["texture"], self.settings.get("floor"))


def recipe_for(
    kind: str, role: str, stage: str | None, sheet: "Sheet", entry: "FileEntry", protocol: "ProtocolSettings"
) -> Recipe:
    from labsys.analysis import contact, friction, track
    from labsys.options.keys import options_in

    of_file = options_in(entry)
    if kind == "results":
        return Recipe("reported", {"reported": reported.VERSION})
    if kind == "friction":
        test, turning = sheet.test, sheet.test.counted.get("speed")
        conditions = friction.FrictionOptions(
            test.load, test.speed, test.track_radius, test.stroke, turning.frequency if turning else None
        )
        conditions = replace(conditions, **fields_of("friction", of_file))
        return Recipe("friction", {"friction": friction.VERSION}, {"friction": conditions})
    if role == Role.TRACK:
        flat = sheet.rider.diameter if sheet.rider.shape == "flat" else None
        limits = replace(
            track.TrackOptions(flat_diameter=flat, unworn=stage == "initial"), **fields_of("track", of_file)
        )
        masks = {"texture": TextureOptions(mask=of_file["mask"])} if of_file.get("mask") else {}
        return Recipe("track", {"track": track.VERSION}, {"track": limits, **masks})
    options = replace(protocol_options(role, sheet, protocol), **fields_of("texture", of_file))
    if role == Role.COUNTERBODY and stage == "initial":
        return Recipe("texture", {"texture": texture.VERSION}, {"texture": options})
    if role == Role.COUNTERBODY:
        # A region says that the texture of that part is wanted.
        ball = sheet.counterbody.diameter if sheet.counterbody.shape == "ball" and not options.region else None
        scar = {"texture": options, "ball": track.TrackOptions(ball_diameter=ball, **fields_of("track", of_file))}
        return Recipe("texture", {"texture": texture.VERSION, "track": track.VERSION}, scar)
    versions = {"texture": texture.VERSION, "contact": contact.VERSION, "track": track.VERSION}
    settings: dict[str, Any] = {"texture": options, "statistics": True}
    # A region is drawn on the whole scan, and says which part is meant.
    if not options.region and (stage in ("runin", "final") or fields_of("track", of_file)):
        settings["floor"] = track.TrackOptions(**fields_of("track", of_file))
    return Recipe("texture", versions, settings)


def protocol_options(role: str, sheet: "Sheet", protocol: "ProtocolSettings") -> TextureOptions:
    from labsys.options.keys import options_in

    typed = options_in(protocol) if role == Role.COUNTERBODY else options_in(protocol, sheet.evaluation)
    return TextureOptions(**fields_of("texture", typed))

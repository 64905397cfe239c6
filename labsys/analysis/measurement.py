"""Choosing and running the recipe for one measurement. Each recipe is imported only when it is needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from importers.errors import LabsysError
from importers.findings import Finding
from importers.measurements import FrictionLog, Measurement, ResultTable, Scan
from labsys.analysis import reported, texture
from labsys.analysis.texture import TextureOptions
from labsys.options import fields_of
from labsys.undefined import Undefined
from storage.results import Result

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
    if role not in (None, "texture", "track", "friction"):
        raise LabsysError(f"{role!r} is not an analysis. Choose texture, track or friction")
    if isinstance(measurement, ResultTable):
        result = reported.analyse_reported(measurement)
    elif role is not None and (role == "friction") != isinstance(measurement, FrictionLog):
        held = "a friction log" if isinstance(measurement, FrictionLog) else f"a {measurement.kind}"
        raise LabsysError(f"it holds {held}, which cannot be analysed as {role}")
    elif isinstance(measurement, FrictionLog):
        from labsys.analysis.friction import FrictionOptions, analyse_friction

        result = analyse_friction(measurement, friction or FrictionOptions())
    elif role == "track":
        from labsys.analysis.track import TrackOptions, analyse_track

        result = analyse_track(measurement, track or TrackOptions(), before)
    elif scar := _worn_ball(measurement, ball):
        result = scar
    else:
        measurement = _textured_part(measurement, floor)
        result = _texture(measurement, texture, statistics)
    return replace(result, findings=tuple(dict.fromkeys((*measurement.findings, *result.findings))))


def _worn_ball(scan: Scan, options: "TrackOptions | None") -> Result | None:
    if options is None:
        return None
    from labsys.analysis.track import analyse_worn_ball

    return analyse_worn_ball(scan, options)


def _textured_part(scan: Scan, floor: "TrackOptions | None") -> Scan:
    if floor is None:
        return scan
    from labsys.analysis.track import track_floor

    found = track_floor(scan, floor)
    if found or (floor.start is None and floor.end is None and floor.outline is None):
        return found or scan
    message = "The given track limits enclose no groove between unworn sides, so the scan was evaluated whole."
    return replace(scan, findings=(*scan.findings, Finding("track-floor-missing", "warning", message)))


def _texture(scan: Scan, options: TextureOptions, statistics: bool) -> Result:
    if not statistics:
        return texture.analyse_texture(scan, options)
    from labsys.analysis.contact.scanned import describe_scan
    from labsys.analysis.contact.stored import attached

    try:
        prepared = texture.prepare(scan, options)
    except Undefined:
        # The texture recipe words the reason.
        return texture.analyse_texture(scan, options)
    return attached(texture.evaluate(prepared), describe_scan(prepared))


@dataclass(frozen=True)
class Recipe:
    """How the daemon analyses one measurement. It holds only the settings that bear on that result."""

    name: str
    versions: dict[str, int]
    settings: dict[str, Any] = field(default_factory=dict)

    def run(self, measurement: Measurement, before: Sequence[Measurement] = ()) -> Result:
        role, scans = None if self.name == "reported" else self.name, [m for m in before if isinstance(m, Scan)]
        return analyse_measurement(measurement, role, before=scans, **self.settings)

    def part_of(self, scan: Scan) -> Scan:
        """The track's floor, where a worn surface's scan crosses one. Otherwise all of it."""
        return _textured_part(scan, self.settings.get("floor"))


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
    if role == "track":
        flat = sheet.rider.diameter if sheet.rider.shape == "flat" else None
        limits = replace(
            track.TrackOptions(flat_diameter=flat, unworn=stage == "initial"), **fields_of("track", of_file)
        )
        return Recipe("track", {"track": track.VERSION}, {"track": limits})
    options = replace(protocol_options(role, sheet, protocol), **fields_of("texture", of_file))
    if role == "counterbody" and stage == "initial":
        return Recipe("texture", {"texture": texture.VERSION}, {"texture": options})
    if role == "counterbody":
        scar = {"texture": options, "ball": track.TrackOptions(**fields_of("track", of_file))}
        return Recipe("texture", {"texture": texture.VERSION, "track": track.VERSION}, scar)
    versions = {"texture": texture.VERSION, "contact": contact.VERSION}
    settings: dict[str, Any] = {"texture": options, "statistics": True}
    if stage in ("runin", "final") or fields_of("track", of_file):
        versions["track"] = track.VERSION
        settings["floor"] = track.TrackOptions(**fields_of("track", of_file))
    return Recipe("texture", versions, settings)


def protocol_options(role: str, sheet: "Sheet", protocol: "ProtocolSettings") -> TextureOptions:
    from labsys.options.keys import options_in

    typed = options_in(protocol) if role == "counterbody" else options_in(protocol, sheet.evaluation)
    return TextureOptions(**fields_of("texture", typed))

"""One analysis as a person asks for it, on the command line or in Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from importers.findings import Finding
from importers.measurements import Measurement, Scan
from labsys.analysis.measurement import analyse_measurement
from labsys.analysis.texture import TextureOptions
from labsys.options import OptionError, fields_of, parse_options
from storage.results import Result
from storage.vocabulary.roles import Role


@dataclass(frozen=True)
class Request:
    role: str | None
    settings: dict[str, Any]
    """The keyword arguments of `analyse_measurement`."""
    load: float | None
    """In N. A log of force alone needs it to be read."""
    track_floor: bool

    @classmethod
    def parse(cls, role: str | None, typed: Mapping[str, Any], *, track_floor: bool = False) -> Self:
        """`typed` holds options by name. A track's options ask for a track, unless the role is texture."""
        if track_floor and role not in (None, Role.TEXTURE):
            raise OptionError("track_floor", f"it chooses where a texture is taken, not a {role}")
        given = parse_options(typed)
        settings: dict[str, Any] = {"texture": TextureOptions(**fields_of("texture", given))}
        # The other recipes are imported only when they are needed, so that the command starts quickly.
        if (of_track := fields_of("track", given)) or track_floor:
            from labsys.analysis.track import TrackOptions

            limits = TrackOptions(**of_track)
            if track_floor or limits != TrackOptions():
                role = role or (Role.TEXTURE if track_floor else Role.TRACK)
                settings["floor" if role == Role.TEXTURE else "track"] = limits
        if of_friction := fields_of("friction", given):
            from labsys.analysis.friction import FrictionOptions

            settings["friction"] = FrictionOptions(**of_friction)
        return cls(role, settings, given.get("load"), track_floor)

    def against(self, before: Sequence[Measurement]) -> Self:
        """A track that is measured against what a file from before the test holds."""
        if self.role not in (None, Role.TRACK):
            raise OptionError("before", f"it is subtracted from a track, not from a {self.role}")
        if not (scans := [each for each in before if isinstance(each, Scan)]):
            raise OptionError("before", "that file holds no scan or profile")
        return replace(self, role="track", settings={**self.settings, "before": scans})

    def run(self, measurement: Measurement) -> Result:
        result = analyse_measurement(measurement, self.role, **self.settings)
        if "before" in self.settings and "before" not in result.method:
            message = "The earlier scan does not show the same place, so nothing was subtracted."
            return replace(result, findings=(*result.findings, Finding("before-not-subtracted", "warning", message)))
        if not self.track_floor or any(finding.code.startswith("track-floor") for finding in result.findings):
            return result
        message = "No clear track was found, so the scan was evaluated whole."
        advice = "Give --track-start and --track-end."
        return replace(
            result, findings=(*result.findings, Finding("track-floor-missing", "warning", message, advice=advice))
        )

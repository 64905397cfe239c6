"""What the sheet may say about a track scan."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrackOptions:
    """In µm. `start` and `end` are on the axis of the cross-section plot; one that is left out is searched for."""

    start: float | None = None
    end: float | None = None
    flat_diameter: float | None = None

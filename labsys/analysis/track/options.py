"""What the sheet may say about a track scan."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrackOptions:
    """In µm. `start` and `end` are on the axis of the cross-section plot; one that is left out is searched for."""

    start: float | None = None
    end: float | None = None
    flat_diameter: float | None = None
    angle: float | None = None
    """The direction in which the track runs, in degrees from the scan's x towards its y."""
    outline: tuple[tuple[float, float], ...] | None = None
    """The corners, x and y from the scan's first point, of a polygon around a whole scar and its rim."""
    unworn: bool = False
    """The scan is from before the test, so no track is expected in it."""
    ball_diameter: float | None = None
    """Of the ball that a scan of the counterbody shows, where the sheet gives it."""

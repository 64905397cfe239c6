"""The track recipe: a scan across a wear track in, its cross-section out."""

from labsys.analysis.track.floor import track_floor
from labsys.analysis.track.located import Shape
from labsys.analysis.track.options import TrackOptions
from labsys.analysis.track.recipe import VERSION, analyse_track, analyse_worn_ball, is_clear_groove, shows_wear

__all__ = [
    "VERSION",
    "Shape",
    "TrackOptions",
    "analyse_track",
    "analyse_worn_ball",
    "is_clear_groove",
    "shows_wear",
    "track_floor",
]

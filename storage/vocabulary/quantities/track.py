"""What one scan across a wear track gives."""

from functools import partial

from storage.vocabulary.quantities.row import Row

_row = partial(Row, topic="wear")

ROWS = (
    _row("track_start", "µm", "Track start", "Where the track begins, along the cross-section."),
    _row("track_end", "µm", "Track end", "Where the track ends, along the cross-section."),
    _row("track_width", "µm", "Track width", "From its start to its end."),
    _row("track_depth", "µm", "Track depth", "Of the smoothed floor, below the unworn surface."),
    _row("track_depth_max", "µm", "Greatest track depth", "Of the deepest point, below the unworn surface."),
    _row("track_area", "µm²", "Track cross-section", "The area missing below the unworn surface."),
    _row("pileup_area", "µm²", "Pile-up cross-section", "The area raised above the unworn surface."),
    _row("track_area_scatter", "µm²", "Scatter of the cross-section along the scan", "A standard deviation."),
    _row("scanned_volume", "mm³", "Volume missing within the scan", "The cross-sections summed along the scan."),
)

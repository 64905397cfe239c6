"""What one scan across a wear track gives."""

from functools import partial

from storage.vocabulary.quantities.row import HEIGHT_AND_LATERAL, Row

_row = partial(Row, topic="wear")
_volume = partial(_row, powers=HEIGHT_AND_LATERAL)

ROWS = (
    _row("track_start", "µm", "Track start", "Where the track begins, along the cross-section."),
    _row("track_end", "µm", "Track end", "Where the track ends, along the cross-section."),
    _row("track_width", "µm", "Track width", "Of the groove, where its walls meet the unworn surface."),
    _row("track_depth", "µm", "Track depth", "Of the smoothed floor, below the unworn surface."),
    _row("track_depth_max", "µm", "Greatest track depth", "Of the deepest point, below the unworn surface."),
    _row("track_area", "µm²", "Track cross-section", "The area missing below the unworn surface."),
    _row("pileup_area", "µm²", "Pile-up cross-section", "The area raised above the unworn surface."),
    _row("track_area_scatter", "µm²", "Scatter of the cross-section along the scan", "A standard deviation."),
    _row("scanned_volume", "mm³", "Volume missing within the scan", "All that is missing below the unworn surface."),
    _volume("pileup_volume", "mm³", "Volume gained", "Ridges and transferred material above the unworn surface."),
    _volume("net_wear_volume", "mm³", "Net wear volume", "The volume lost less the volume gained. A gain is negative."),
    _row("scar_length", "µm", "Scar length", "Of a whole scar, with its round ends."),
    _row("ball_diameter_seen", "µm", "Ball diameter in the scan", "Of the sphere fitted around a ball's scar."),
)

"""Readings from a log's depth channel, where nothing else measures the wear."""

import numpy as np

from labsys.analysis.sample.checkpoints import DEPTH_CHANNEL, WearReading
from labsys.analysis.sample.notes import Notes
from labsys.analysis.sample.worn.rider import rider_volume
from labsys.sheet import Sheet
from labsys.undefined import Undefined
from labsys.wear.friction.depth import worn_depth
from storage.results import Result

_CHECKPOINTS = 10


def depth_readings(log: Result, slid: float | None, sheet: Sheet, notes: Notes) -> list[WearReading]:
    """One at each tenth of the `slid` metres. Raises `Undefined` where the channel shows no wear."""
    if "depth" not in log.arrays:
        return []
    channel = f"the log's channel {log.method['depth_channel']!r}"
    try:
        worn = worn_depth(log.arrays["depth"], float(log.arrays["depth_scatter"][0]))
    except Undefined as reason:
        notes.add("depth-channel-unused", "info", f"No wear can be told from {channel}: {reason}.")
        raise Undefined("the log's depth channel shows no measurable wear") from None
    if not slid:
        raise Undefined(notes.need(f"taking the wear from {channel}", ["test.speed"]))
    message = (
        f"The wear is taken from {channel}, since nothing else measures it. A depth channel adds up the wear of both "
        "bodies, and includes their creep and the rig's drift with heat."
    )
    notes.add("wear-from-depth-channel", "info" if sheet.specimen.rides else "warning", message)
    shares = np.arange(1, _CHECKPOINTS + 1) / _CHECKPOINTS
    return [
        WearReading(
            distance=float(f"{share * slid:.6g}"),
            origin=DEPTH_CHANNEL,
            name=channel,
            wear=depth,
            volume=rider_volume(depth, sheet) if sheet.specimen.rides else None,
        )
        for share, depth in zip(shares, np.interp(shares, log.arrays["depth_share"], worn).tolist(), strict=True)
    ]

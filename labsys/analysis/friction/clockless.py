"""Results of a log that runs along its cycles or its distance, where nothing turns those into seconds."""

from dataclasses import replace

from importers.measurements import TimeUnit
from storage.results import Quantity, Reason, Result

_NO_CLOCK = "the log has no time, and neither a frequency nor a speed gives it"
_NO_LENGTH = Reason.of("the log counts cycles", advice="add stroke or track_radius under [test] in the sheet")


def without_seconds(result: Result, unit: TimeUnit, end: float) -> Result:
    """What was worked out as a time is a number of cycles, or a distance that has its own name already."""
    if unit == "s":
        return result
    quantities = dict(result.quantities)
    if unit == "cycle":
        quantities["cycles"] = Quantity(float(end))
        quantities["running_in_cycles"] = replace(quantities["running_in_time"], unit="")
        if quantities["distance"].value is None:
            quantities["distance"] = Quantity.undefined(_NO_LENGTH, "m")
    quantities |= dict.fromkeys(("duration", "running_in_time"), Quantity.undefined(_NO_CLOCK, "s"))
    return replace(result, quantities=quantities, method={**result.method, "time_unit": unit}, tables={})

"""What a friction log gives."""

from functools import partial

from storage.vocabulary.quantities.row import Row

_row = partial(Row, topic="friction")
_coefficient = partial(_row, unit="", powers={"friction": 1})

ROWS = (
    _coefficient("mu_steady", label="Steady friction coefficient", definition="The mean after running-in."),
    _coefficient("mu_mean", label="Mean friction, all rows", definition="Mean magnitude over every row of the log."),
    _coefficient("mu_sliding", label="Mean friction while sliding", definition="Without stops and reversals."),
    _coefficient("mu_final", label="Friction over the last tenth", definition="The mean at the end of the test."),
    _row("running_in_time", "s", "Running-in time", "Until friction settles."),
    _row("running_in_distance", "m", "Running-in distance", "Until friction settles.", powers={"distance": 1}),
    _row("running_in_cycles", "", "Running-in cycles", "Until friction settles, in a log without a time."),
    _row("cycles", "", "Cycles", "At the end of a log without a time."),
    _row("duration", "s", "Duration", "From the first row to the last, summed over the steps."),
    _row("distance", "m", "Sliding distance", "At the end of the log."),
    _row("friction_work", "J", "Friction work", "The friction force summed over the sliding distance."),
)

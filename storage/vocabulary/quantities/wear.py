"""The wear of a specimen over its test, and of a series of replicates."""

from functools import partial

from storage.vocabulary.quantities.row import HEIGHT_AND_LATERAL, Powers, Row

# Wear is a cross-section over a width: the lateral scale cancels only where that width was measured too, so counting
# it errs on the safe side.
_row = partial(Row, topic="wear")
_worn = partial(_row, powers=HEIGHT_AND_LATERAL)
_PER_DISTANCE: Powers = {**HEIGHT_AND_LATERAL, "distance": 1}
_PER_LOAD: Powers = {**_PER_DISTANCE, "load": 1}
_PER_WORK: Powers = {**_PER_LOAD, "friction": 1}
_rate = partial(_row, powers=_PER_LOAD)

ROWS = (
    _worn("linear_wear", "µm", "Linear wear", "The depth that was worn away."),
    _worn("running_in_wear", "µm", "Running-in wear", "The linear wear at the end of running-in."),
    _worn("wear_volume", "mm³", "Wear volume", "The volume lost by the last checkpoint, running-in included."),
    _worn("wear_speed", "µm/s", "Wear speed", "Linear wear per time, in steady wear."),
    _row("wear_intensity", "", "Wear intensity", "Linear wear per distance, in steady wear.", powers=_PER_DISTANCE),
    _rate("specific_wear_rate", "mm³/(N·m)", "Specific wear rate", "The wear volume over load and sliding distance."),
    _rate("steady_specific_wear_rate", "mm³/(N·m)", "Steady specific wear rate", "The same, without running-in."),
    _rate("archard_coefficient", "", "Archard's wear coefficient", "The specific wear rate times the hardness."),
    _row("energy_coefficient", "mm³/J", "Energy wear coefficient", "Volume per friction work.", powers=_PER_WORK),
    _row("tested_distance", "m", "Tested distance", "The sliding distance of the last checkpoint."),
    _row("specimens", "", "Specimens", "The number of replicates that were pooled.", averaging="commonest"),
    _row("wear_intensity_scatter", "%", "Scatter of the wear intensity", "The replicates' deviation over their mean."),
)

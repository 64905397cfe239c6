"""The life that follows from measured wear."""

from functools import partial

from storage.vocabulary.quantities.row import HEIGHT_AND_LATERAL, Life, Row

_row = partial(Row, topic="life")
_life = partial(Life, topic="life", powers={**HEIGHT_AND_LATERAL, "distance": 1})
_alone = partial(_life, distance="specimen_life_distance")
_if_steady = partial(_life, distance="life_distance_if_steady")
_in_test = partial(_life, distance="test_life_distance", in_service=False)

ROWS = (
    _life("life", "h", "Life", "The time of sliding until the allowable wear is reached."),
    _life("life_distance", "m", "Life distance", "The sliding distance until the allowable wear is reached."),
    _if_steady("life_if_steady", "h", "Life if wear stays steady", "From the straight line alone."),
    _if_steady("life_distance_if_steady", "m", "Life distance if wear stays steady", "From the straight line alone."),
    _alone("specimen_life", "h", "Life of this specimen alone", "Without its replicates."),
    _alone("specimen_life_distance", "m", "Life distance of this specimen alone", "Without its replicates."),
    _row("series_life", "h", "Mean life of the series", "From the mean wear of the replicates."),
    _row("series_life_distance", "m", "Mean life distance of the series", "From the mean wear of the replicates."),
    _in_test("test_life", "h", "Life at the test's conditions", "Where service differs from the test."),
    _in_test("test_life_distance", "m", "Life distance at the test's conditions", "Where service differs from it."),
    _row("extrapolation_ratio", "", "Life over tested distance", "How far the life lies beyond what was measured."),
    _row("test_distance_needed", "m", "Further sliding needed", "How much further to test, to settle a required life."),
    _row("test_time_needed", "h", "Further testing time needed", "How much longer to test, to settle a required life."),
    _row("history_tests", "", "Longer tests behind the life", "Like tests of the lab that shaped the life's interval."),
)

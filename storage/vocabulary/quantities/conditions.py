"""The conditions of a test, and what is asked of the part in service."""

from functools import partial

from storage.vocabulary.quantities.row import Row

_test = partial(Row, topic="conditions")
_service = partial(Row, topic="service")

ROWS = (
    _test("load", "N", "Normal load", "The force that presses the bodies together."),
    _test("pressure", "MPa", "Contact pressure", "The load over the nominal area of contact."),
    _test("speed", "m/s", "Sliding speed", "For a reciprocating test, the mean over a cycle."),
    _test("track_radius", "µm", "Track radius", "From the axis of the disc to the middle of the track."),
    _test("stroke", "µm", "Stroke", "The length of one pass of a reciprocating test."),
    _test("frequency", "Hz", "Frequency", "Cycles per second. A cycle is there and back."),
    _test("temperature", "°C", "Temperature", "Of the test's surroundings."),
    _test("humidity", "%", "Humidity", "Relative humidity of the test's surroundings."),
    _test(
        "hertz_pressure", "MPa", "Initial Hertz pressure", "The greatest elastic pressure under a ball, before wear."
    ),
    _test("hertz_radius", "µm", "Initial contact radius", "Of the elastic contact circle under a ball, before wear."),
    _test("allowable_wear", "µm", "Allowable wear", "The linear wear at which the part's life ends."),
    _test("required_life", "h", "Required life", "The life that the part must reach."),
    _service("service_pressure", "MPa", "Pressure in service", "Where it differs from the test's."),
    _service("service_speed", "m/s", "Speed in service", "Where it differs from the test's."),
)

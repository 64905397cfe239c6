"""Findings from evaluating and joining friction logs."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row("static-steps", "Steps of a log in which nothing slides were left out."),
    Row("running-in-set", "The end of running-in was set by hand."),
    Row(
        "running-in-set-unusable",
        "The end of running-in that was set does not lie within the log.",
        "Set it again on the file's page.",
        audience="operator",
    ),
    Row("no-friction", "Friction could not be evaluated from a log.", "Give what the finding says is missing."),
    Row("friction-pause", "Rows with next to no friction were left out as a pause."),
    Row("no-running-in", "Friction is steady from the start."),
    Row(
        "running-in-not-reached",
        "The log shows no end of running-in.",
        "Run the test for longer, or state the running-in distance.",
        keys=("test.running_in",),
    ),
    Row(
        "friction-earlier-level",
        "Friction holds at another level before it settles.",
        "Check whether a coating or film failed there.",
    ),
    Row("friction-drifts", "Friction drifts slowly after running-in."),
    Row("friction-transition", "Friction leaves its steady level."),
    Row("conditions-vary", "The load or the speed changes during the log."),
    Row("friction-log-unused", "Some logs could not be evaluated and are left out of the joined log."),
    Row("friction-logs-overlap", "Logs repeat the same rows, which are counted once."),
    Row("friction-logs-gap", "No friction was logged for a part of the test.", "Add the missing log."),
    Row(
        "load-disagrees",
        "The typed load differs from the log's.",
        "Correct the one that is wrong.",
        keys=("test.load",),
    ),
    Row(
        "speed-disagrees",
        "The typed speed differs from the log's.",
        "Correct the one that is wrong.",
        keys=("test.speed",),
    ),
    Row(
        "track-radius-disagrees",
        "The typed track radius differs from the log's.",
        "Correct the one that is wrong.",
        keys=("test.track_radius",),
    ),
    Row(
        "stroke-disagrees",
        "The typed stroke differs from the log's.",
        "Correct the one that is wrong.",
        keys=("test.stroke",),
    ),
    Row(
        "temperature-unclear",
        "The log gives two temperatures for the test.",
        "Type the right one.",
        keys=("environment.temperature",),
    ),
)

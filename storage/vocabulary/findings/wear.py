"""Findings from working out a sample's wear, its rates and its life."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row(
        "distance-assumed",
        "A track has no distance, so it is taken as the end of the test.",
        "Give the distance if that is wrong.",
        keys=("files.distance",),
    ),
    Row(
        "track-left-out",
        "A track's reading is left out of the wear.",
        "Set the track's limits on its plot.",
        keys=("files.track_start", "files.track_end"),
    ),
    Row(
        "doubtful-track-used",
        "The wear rests on a doubtful track.",
        "Check it, and set the track's limits on its plot.",
        keys=("files.track_start", "files.track_end"),
    ),
    Row(
        "few-positions",
        "A checkpoint lacks the protocol's four track positions.",
        "Measure the track at four places, 90° apart.",
    ),
    Row(
        "positions-disagree",
        "The wear differs much between the positions of one checkpoint.",
        "Check their distances, and that the specimen ran level.",
    ),
    Row("checkpoint-disagrees", "Two ways of measuring one checkpoint give different wear.", "Check the typed values."),
    Row("checkpoint-unusable", "A typed checkpoint could not be used.", "Correct its values."),
    Row("groove-assumed", "Wear follows from the track's width and the shape of an unworn ball.", "Scan the track."),
    Row("ball-groove", "With a ball, the depth grows ever more slowly, so the life extends the volume."),
    Row("series-split", "The tests of one series in a job were not made alike, so it is reported in parts."),
    Row("mass-gained", "A weighing shows more mass than at the start."),
    Row(
        "wear-from-depth-channel",
        "The wear is a log's depth channel, which adds up both bodies and drifts with heat.",
        "Weigh or scan the specimen. If it is the pin, say so.",
        keys=("specimen.shape", "specimen.diameter"),
    ),
    Row("depth-channel-unused", "A log's depth channel does not grow well beyond its own wander."),
    Row(
        "wear-decreases",
        "Wear falls from one checkpoint to the next.",
        "Check the distances, and look for debris in the track.",
    ),
    Row(
        "log-shorter-than-test",
        "Wear was measured at a greater distance than the logs cover.",
        "Check the distance, or add the missing logs.",
    ),
    Row("wear-under-changing-conditions", "The conditions changed during the test, so the rates are averages."),
    Row(
        "no-steady-wear",
        "No wear was measured after running-in.",
        "Measure after more sliding, or state the running-in distance.",
        keys=("test.running_in",),
    ),
    Row("single-checkpoint", "Only one checkpoint lies after running-in, so the rate is a mean from the start."),
    Row(
        "two-checkpoints",
        "The wear line goes through only two points.",
        "Add a third checkpoint, or replicate specimens.",
    ),
    Row("few-checkpoints", "The wear grows, but the line's slope is barely known.", "Add checkpoints."),
    Row("wear-not-significant", "The checkpoints show no significant growth of wear.", "Slide further."),
    Row("wear-curved", "The wear rate changes along the test."),
    Row(
        "hardness-implausible",
        "The hardness is below the yield strength.",
        "Give the indentation hardness.",
        keys=("specimen.hardness",),
    ),
    Row("worn-in-running-in", "The allowable wear is used up during running-in."),
    Row("life-extrapolated", "The life lies beyond the tested distance."),
    Row("service-speed", "The speed in service differs from the test's."),
    Row("service-by-model", "A model carries the measured wear to the pressure in service."),
    Row(
        "service-out-of-reach",
        "The measured wear cannot be carried to the pressure in service.",
        "Choose another model, or test at that pressure.",
        keys=("service.model",),
    ),
    Row(
        "not-replicates",
        "Some samples of the series are not replicates of this one.",
        "Check their series and conditions.",
        keys=("series",),
    ),
    Row("replicate-scatter", "The interval includes the scatter between replicate specimens."),
    Row("required-life-met", "The life exceeds the required life."),
    Row("required-life-uncertain", "The life's interval includes the required life."),
    Row("required-life-not-met", "The life falls short of the required life."),
)

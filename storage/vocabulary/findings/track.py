"""Findings from measuring a wear track."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row(
        "no-track",
        "No wear track was found in a scan that should show one.",
        "Set the track's limits on its plot, or exclude the scan.",
        keys=("files.track_start", "files.track_end"),
        blocks=True,
        title="No track found",
    ),
    Row(
        "track-doubtful",
        "The groove that was found may not be the wear track.",
        "Check it, and set the track's limits on its plot.",
        keys=("files.track_start", "files.track_end"),
        blocks=True,
        title="Doubtful track",
    ),
    Row("track-faint", "The track's area cannot be told from zero.", "Slide further before measuring."),
    Row(
        "track-filtered",
        "The instrument has filtered the scan, which makes a track shallower.",
        "Export the unfiltered profile.",
    ),
    Row("track-one-sided", "There is unworn surface on one side of the track only.", "Scan across the whole track."),
    Row("track-points-missing", "Some points in the track were not measured."),
    Row("track-ends-in-scan", "The track ends inside the scan."),
    Row("track-uneven", "The cross-section varies along the track."),
    Row(
        "track-width-differs",
        "The track's width differs from that of the counterbody's flat.",
        "Check the counterbody's diameter.",
        keys=("counterbody.diameter",),
    ),
    Row("pileup-exceeds-groove", "More material lies above the surface than is missing below it."),
    Row("material-gained", "The track is a layer of transferred material, with next to nothing missing."),
    Row("before-subtracted", "A scan of the same place from before the test was aligned and subtracted."),
    Row(
        "before-not-aligned",
        "A scan from before the test shows a hollow, but could not be matched with the later scan by its texture.",
        "Check that both show the same place, or exclude the earlier scan.",
    ),
    Row(
        "before-not-subtracted",
        "The specimen had a hollow before the test, and the wear volume may include it.",
        "Scan the same places in the same way before and after the test.",
    ),
    Row(
        "geometry-disagrees",
        "A scan shows another track radius, stroke or ball than the sheet or the log gives.",
        "Correct the value.",
        keys=("test.track_radius", "test.stroke", "counterbody.diameter"),
    ),
    Row(
        "block-width-assumed",
        "A scan of a block's scar is taken to cover the block from edge to edge.",
        "Give the block's width.",
        keys=("specimen.width",),
    ),
    Row("ball-scar-assumed", "A trace over a worn ball is taken to run through the middle of a round scar."),
    Row(
        "ball-scar-unusable",
        "A scan of the counterbody shows wear, but no whole scar on a ball.",
        "Scan the scar with unworn surface all around it.",
    ),
    Row("track-floor", "Texture was taken from the floor of a wear track."),
    Row(
        "track-floor-missing",
        "The track's limits enclose no groove, so the whole scan was evaluated.",
        "Correct the limits.",
        keys=("files.track_start", "files.track_end"),
    ),
)

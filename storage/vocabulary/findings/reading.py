"""Findings from reading an instrument's file."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row(
        "units-assumed",
        "The file does not state all its units, so some were assumed.",
        "Give the units if they are wrong.",
        keys=("files.units",),
    ),
    Row(
        "units-mismatch",
        "The units that were given differ from the file's own, which are used.",
        "Remove the units that were given.",
        keys=("files.units",),
    ),
    Row(
        "spacing-assumed",
        "The file gives no positions, so the spacing of its points was assumed.",
        "Give the true spacing.",
        keys=("files.units",),
    ),
    Row("count-mismatch", "The file holds another number of values than it declares.", "Export it again."),
    Row("checksum-mismatch", "The file fails its checksum, so it was changed after it was made.", "Export it again."),
    Row("header-mismatch", "The file's header disagrees with its data.", "Check that the file is whole."),
    Row("rows-skipped", "Some rows could not be read and were left out.", "Look at the line that the finding names."),
    Row(
        "channels-skipped",
        "The file holds more channels or columns than were read.",
        "Export each one that you need to a file of its own.",
    ),
    Row("sheet-skipped", "A worksheet of a workbook was not read.", audience="operator"),
    Row("values-unreadable", "Some results in a table are not numbers.", "Export the table again."),
    Row(
        "date-ambiguous",
        "A date can be read with the day or the month first.",
        "Set `date_order` under `[reading]` in `labsys.toml`.",
        audience="operator",
    ),
    Row("points-omitted", "Some positions have no row, and count as not measured."),
    Row("points-flagged", "The file flags some points as not valid, and they count as not measured."),
    Row("row-order-assumed", "The format does not say which way y runs, so the map and its lay may be mirrored."),
    Row("uneven-spacing", "The points are not evenly spaced, and were put on an even grid."),
    Row("placeholder-heights", 'A special height was taken to mean "not measured".'),
    Row("heights-inverted", "The file is marked as inverted.", "Check that peaks and valleys are the right way up."),
    Row(
        "waviness-profile",
        "The file holds a waviness profile, which gives no roughness.",
        "Export the primary profile.",
    ),
    Row("profile-unfiltered", "The trace was taken as measured, and not as a roughness profile."),
    Row("profile-filtered", "The trace was taken as a roughness profile, and is not filtered again."),
    Row("trace-missing", "A workbook holds results but no trace.", "Export it with the measured data."),
    Row(
        "mapping-assumed",
        "A log's columns were recognised only by their number.",
        "Check the log's mapping in `labsys.toml`.",
    ),
    Row("log-unfinished", "The log lacks its closing line.", "Wait for the test to end, or copy the whole log."),
    Row(
        "time-restarts",
        "The log's time starts again with no step marked.",
        "Split the file if it holds separate tests.",
    ),
    Row("time-slips", "The log's time steps back slightly."),
    Row("friction-gaps", "Some rows of a log have no friction value."),
    Row("load-mismatch", "The load that was given differs from the log's.", "Correct the load.", keys=("test.load",)),
    Row(
        "load-not-logged",
        "The log has a friction force but no load.",
        "Give the load.",
        audience="operator",
        keys=("test.load",),
    ),
    Row(
        "file-unfinished",
        "A file has its full length, but its end was never written.",
        "Save or copy it again, or exclude it.",
        keys=("files.exclude",),
        blocks=True,
        title="File not written to its end",
    ),
)

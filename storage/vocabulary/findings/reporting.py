"""Findings from judging limits and writing a report."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row("files-refused", "The results leave out files that could not be used.", "See the inbox."),
    Row("limit-without-uncertainty", "A limit was judged without a full uncertainty."),
    Row("limit-not-assessed", "A limit was not judged, because its value is missing or was not measured."),
    Row(
        "limit-unmatched",
        "A limit names a result that the sample does not have.",
        "Correct the name under `[limits]`.",
        audience="operator",
    ),
    Row("limit-invalid", "A limit cannot be read.", "Correct it under `[limits]`.", audience="operator"),
    Row("groups-unlike", "Compared tests differ in more than what they are grouped by.", "Narrow the selection."),
    Row("groups-left-out", "Some samples lack the compared value or their group's name."),
    Row("groups-not-logarithmic", "Wear is compared by differences, since some values are not above zero."),
    Row(
        "equipment-unknown",
        "No single registered instrument is known to have made a measurement.",
        "Register it, say how its files are recognised, or name it in the sheet.",
        keys=("equipment",),
    ),
    Row("calibration-missing", "An instrument had no calibration on the day.", "Add the calibration to the register."),
    Row("calibration-overdue", "An instrument was used after its calibration was due.", "Add the newer calibration."),
    Row(
        "number-unclear",
        "A typed number such as 5.000 may mean five or five thousand. It is read as five.",
        "Write 5 or 5000.",
        blocks=True,
        title="A number with two readings",
    ),
)

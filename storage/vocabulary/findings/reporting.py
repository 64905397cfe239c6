"""Findings from judging limits and writing a report."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row("files-refused", "The results leave out files that could not be used.", "See the inbox."),
    Row("limit-without-uncertainty", "A limit was judged without a full uncertainty."),
    Row("limit-not-assessed", "A limit was not judged, because its value is missing or was not measured."),
    Row(
        "limit-unmatched", "A limit names a result that the sample does not have.", "Correct the name under `[limits]`."
    ),
    Row("limit-invalid", "A limit cannot be read.", "Correct it under `[limits]`."),
    Row("groups-unlike", "Compared tests differ in more than what they are grouped by.", "Narrow the selection."),
    Row("groups-left-out", "Some samples lack the compared value or their group's name."),
    Row("groups-not-logarithmic", "Wear is compared by differences, since some values are not above zero."),
)

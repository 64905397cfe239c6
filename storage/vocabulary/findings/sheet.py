"""Findings about the values that people give: sheets, test plans, defaults and edits."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row(
        "sheet-value-refused",
        "One value in sample.toml or defaults.toml has a mistake, and does not count. No report is issued meanwhile.",
        "Correct it on the share, or give the value in labsys.",
        audience="operator",
        blocks=True,
        stops_issue=True,
        title="Mistake in a sheet",
    ),
    Row("value-overruled", "An edit overrules another value, or a value overrules a default.", audience="operator"),
)

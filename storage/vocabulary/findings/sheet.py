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
    Row(
        "plan-value-refused",
        "A cell of the test plan cannot be read, and does not count.",
        "Correct the plan, choose the column's unit on the page Test plans, or give the value in labsys.",
        audience="operator",
        blocks=True,
        title="Unclear value in the test plan",
    ),
    Row(
        "plan-row-unclear",
        "A row of the test plan fits several samples, so none gets it.",
        "Choose its sample on the page Test plans.",
        audience="operator",
        blocks=True,
        title="Unclear row in the test plan",
    ),
    Row(
        "name-value-unclear",
        "The files' names give a value in more than one way, and nothing else gives it.",
        "Give the value.",
        audience="operator",
        blocks=True,
        title="Unclear value in a name",
    ),
    Row("value-overruled", "An edit overrules another value, or a value overrules a default.", audience="operator"),
)

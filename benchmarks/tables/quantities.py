"""docs/reference/quantities.md."""

from storage.vocabulary.quantities import AREAS, Row

HEAD = """\
# Quantities

Use these names in searches, limits, JSON and Python. A value is always stored in the unit shown here.
Put `counterbody_` before a name for the ball's or pin's own value. `labsys optimise` puts `best_` or `required_`
before the name of an input.

"Calibration" names the instrument scales that enter a quantity, with their powers. An error of 1 % in a scale with the
power 2 gives an error of 2 % in the quantity.

`python -m benchmarks.tables` writes this page from `storage/vocabulary/quantities`; do not edit it.
"""
_AVERAGING = {"direction": " Repeats are averaged as directions.", "commonest": " Of repeats, the commonest counts."}


def page() -> str:
    lines = [HEAD]
    for area, rows in AREAS.items():
        lines += [f"## {area}", "", "| Name | Unit | In a report | Definition | Calibration |", "|---|---|---|---|---|"]
        lines += [*map(_line, rows), ""]
    return "\n".join(lines)


def _line(row: Row) -> str:
    powers = ", ".join(scale if power == 1 else f"{scale} ({power:g})" for scale, power in row.powers.items())
    definition = row.definition + _AVERAGING.get(row.averaging, "")
    return f"| `{row.name}` | {row.unit} | {row.label} | {definition} | {powers} |"

"""Who asked, what was tested and when."""

from reports.document import Block, Facts, Note, Notes, Panel, Paragraph
from reports.house_style import HouseStyle
from reports.sample.subject import Subject
from reports.text import sentence
from reports.types import Issue

SIMULATED = Panel(
    "Simulated data",
    (Paragraph("The inputs of this report were simulated. It describes no real item or test."),),
    "doubt",
)


def title(subject: Subject) -> str:
    if subject.has_wear:
        return "Wear test"
    if subject.predicting_models:
        return "Wear prediction"
    has_texture = bool(subject.in_role("texture", "counterbody") or subject.about("texture"))
    if subject.in_role("friction"):
        return "Friction and texture" if has_texture else "Friction test"
    return "Surface texture" if has_texture else "Sample"


def front_matter(subject: Subject, style: HouseStyle, issue: Issue | None) -> list[Block]:
    received = subject.record.received_at
    pairs = {
        "Customer": subject.typed("customer"),
        "Item": subject.typed("description"),
        "Condition": subject.typed("condition"),
        "Material": subject.typed("specimen.material"),
        "Counterbody": subject.typed("counterbody.material"),
        "Series": subject.typed("series"),
        "Item received": subject.typed("received"),
        "Tested": subject.typed("tested") or _measuring_dates(subject),
        "Data received": received.date().isoformat() if received and not subject.typed("received") else "",
        "Issued": issue.issued_on.isoformat() if issue else "",
        "Operator": subject.typed("operator"),
        "Place of test": style.location,
        "Notes": subject.typed("notes"),
    }
    known = tuple((label, value) for label, value in pairs.items() if value)
    return [
        *([SIMULATED] if subject.record.sheet_value("simulated") else []),
        *([Facts(known)] if known else []),
        *([_amendment(issue)] if issue and issue.replaces else []),
    ]


def _measuring_dates(subject: Subject) -> str:
    days = sorted({each.measured_at.date().isoformat() for each in subject.record.measurements if each.measured_at})
    return f"{days[0]} to {days[-1]}" if len(days) > 1 else "".join(days)


def _amendment(issue: Issue) -> Panel:
    notes = (Note(sentence(issue.reason or ""), "Reason"), Note(" ".join(issue.changes), "Changes"))
    replaces = Paragraph(f"This report replaces report No. {issue.replaces}, which is no longer valid.")
    return Panel("Amendment", (replaces, Notes(notes)), "doubt")

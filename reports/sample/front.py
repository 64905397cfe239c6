"""Who asked, what was tested and when."""

from collections.abc import Iterable, Mapping

from reports.document import Block, Facts, Note, Notes, Panel, Paragraph
from reports.rounding import Numbers
from reports.sample.subject import Subject
from reports.text import sentence
from reports.types import Issue
from storage.vocabulary.roles import Role

DATES = ("Item received", "Tested", "Data received")

_SIMULATED = Panel(
    "Simulated data",
    (Paragraph("The inputs of this report were simulated. It describes no real item or test."),),
    "doubt",
)


def title(subject: Subject) -> str:
    if subject.has_wear:
        return ", ".join(filter(None, ("Wear test", arrangement(subject))))
    if subject.predicting_models:
        return "Wear prediction"
    has_texture = bool(subject.texture_scans or subject.about("texture"))
    if subject.in_role(Role.FRICTION):
        return "Friction and texture" if has_texture else "Friction test"
    return "Surface texture" if has_texture else "Sample"


def arrangement(subject: Subject) -> str:
    """As in "ball on disc". Empty where the data do not tell."""
    shapes = (subject.typed("specimen.shape"), subject.typed("counterbody.shape"))
    moving = "ball" if "ball" in shapes else "pin" if "pin" in shapes or shapes[1] == "flat" else ""
    stroke, radius = subject.result.value("stroke"), subject.result.value("track_radius")
    if stroke and not radius:
        return f"reciprocating {moving} on flat" if moving else "reciprocating"
    return f"{moving} on disc" if moving and radius and not stroke else ""


def facts(subject: Subject) -> dict[str, str]:
    """By their labels; empty where nothing is known."""
    received, numbers = subject.record.received_at, Numbers(subject.style.decimal_mark)
    counterbody = subject.body("counterbody", numbers)
    return {
        "Customer": subject.typed("customer"),
        "Contact": subject.typed("customer_contact"),
        "Order": subject.typed("order"),
        "Job": subject.typed("job"),
        "Item": subject.typed("description"),
        "Condition": subject.typed("condition"),
        "Material": subject.typed("specimen.material"),
        "Coating": subject.typed("specimen.coating"),
        "Counterbody": counterbody,
        "Series": subject.typed("series"),
        "Method": f"following {method}" if (method := subject.typed("method")) else "",
        "Item received": subject.typed("received"),
        "Tested": subject.typed("tested") or span(measuring_days(subject)),
        "Data received": received.date().isoformat() if received and not subject.typed("received") else "",
        "Operator": subject.typed("operator"),
        "Place of test": subject.style.location,
        "Notes": subject.typed("notes"),
    }


def front_matter(pairs: Mapping[str, str], issue: Issue | None, *, simulated: bool) -> list[Block]:
    dated = {**pairs, "Issued": issue.issued_on.isoformat() if issue else ""}
    known = tuple((label, value) for label, value in dated.items() if value)
    return [
        *([_SIMULATED] if simulated else []),
        *([Facts(known)] if known else []),
        *([_amendment(issue)] if issue and issue.replaces else []),
    ]


def measuring_days(subject: Subject) -> list[str]:
    return [each.measured_at.date().isoformat() for each in subject.record.measurements if each.measured_at]


def span(dates: Iterable[str]) -> str:
    days = sorted(set(filter(None, dates)))
    return f"{days[0]} to {days[-1]}" if len(days) > 1 else "".join(days)


def _amendment(issue: Issue) -> Panel:
    notes = (Note(sentence(issue.reason or ""), "Reason"), Note(" ".join(issue.changes), "Changes"))
    replaces = Paragraph(f"This report replaces report No. {issue.replaces}, which is no longer valid.")
    return Panel("Amendment", (replaces, Notes(notes)), "doubt")

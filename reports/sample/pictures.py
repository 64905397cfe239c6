"""The pictures that were chosen for printing."""

from collections.abc import Sequence

from reports.document import Block, Figure, Figures, Paragraph
from reports.sample.subject import Subject, below_sample
from reports.text import listed
from storage.pictures import LoadedPicture

_BOX = (234.0, 165.0)


def pictures(subjects: Sequence[Subject]) -> list[Block]:
    """Two to a row. Among several samples, each picture is named after its own."""
    figures, lost = [], []
    for subject in subjects:
        for each in subject.record.attachments:
            if not each.printed or each.kind != "picture":
                continue
            title = (each.caption or below_sample(each.path)).rstrip(".")
            title = f"{subject.record.sample}: {title}" if len(subjects) > 1 else title
            if isinstance(each, LoadedPicture):
                figures.append(Figure(each.jpeg, title, "", _BOX))
            else:
                lost.append(title)
    rows = [figures[start : start + 2] for start in range(0, len(figures), 2)]
    # A picture alone fills the width of the page, so its box must be as wide.
    rows = [row if row[1:] else [Figure(row[0].plot, row[0].title, "", (482.0, 185.0))] for row in rows]
    missing = [Paragraph(f"{listed(lost)}.", "Could not be printed:", "small")] if lost else []
    return [*(Figures(tuple(row)) for row in rows), *missing]

"""The pictures that were chosen for printing."""

from collections.abc import Sequence

from reports.document import Block, Figures, Paragraph, Picture
from reports.sample.subject import Subject, below_sample
from reports.text import listed
from storage.pictures import LoadedPicture

_BOX = (234.0, 165.0)


def pictures(subjects: Sequence[Subject], *, named: bool = False) -> list[Block]:
    """Two to a row. With `named`, each title starts with its sample."""
    figures, lost = [], []
    for subject in subjects:
        for each in subject.record.attachments:
            if not each.printed or each.kind != "picture":
                continue
            title = (each.caption or below_sample(each.path)).rstrip(".")
            title = f"{subject.record.sample}: {title}" if named else title
            if isinstance(each, LoadedPicture):
                figures.append(Picture(each.jpeg, title, "", _BOX))
            else:
                lost.append(title)
    rows = [figures[start : start + 2] for start in range(0, len(figures), 2)]
    # A picture alone fills the width of the page, so its box must be as wide.
    rows = [row if row[1:] else [Picture(row[0].jpeg, row[0].title, "", (482.0, 185.0))] for row in rows]
    missing = [Paragraph(f"{listed(lost)}.", "Could not be printed:", "small")] if lost else []
    return [*(Figures(tuple(row)) for row in rows), *missing]

"""Whether to suggest that a lab adopts its share."""

from contextlib import suppress

from sqlmodel import col, select

from labsys.layout.fit import first_folder_fits
from labsys.pipeline.intake.scanning import list_share
from labsys.settings.naming import FIRST_FOLDER
from labsys.workspace.context import LabContext
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.files import ShareFile

ADVICE = "The first folder on the share does not seem to name the samples."

_MOST_JUDGED = 1000


def should_adopt(context: LabContext) -> bool:
    """By the files that were taken in last. A lab that has rules of its own is left in peace."""
    if context.settings.naming.grouping != FIRST_FOLDER:
        return False
    newest = select(ShareFile.path).where(IN_FORCE, PRESENT, col(ShareFile.purpose).is_(None))
    with context.catalogue.reading() as session:
        return not first_folder_fits(session.exec(newest.order_by(col(ShareFile.id).desc()).limit(_MOST_JUDGED)))


def should_adopt_at_first(context: LabContext) -> bool:
    """By the shares themselves, for a lab that has taken nothing in."""
    paths: list[str] = []
    for root in context.shares:
        with suppress(OSError):
            paths += list_share(root, context.settings.watch.ignore).files
    return not first_folder_fits(paths)

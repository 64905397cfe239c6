"""The defaults.toml files in the folders above a sample's files."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlmodel import Session, select

from labsys.sheet.ranking import Layer
from labsys.sheet.shared import DEFAULTS_NAME
from labsys.workspace.sheets.typed_files import TypedFile, read_typed, still_counts
from storage.layout import Layout
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.vocabulary.origins import Origin


class Defaults(NamedTuple):
    path: str
    typed: TypedFile
    layer: Layer


def folder_of(path: str) -> str:
    """With its last slash, or empty."""
    return path[: path.rfind("/") + 1]


def defaults_for(session: Session, layout: Layout, files: Sequence[ShareFile]) -> Iterator[Defaults]:
    """The nearest comes first. A sample that has no files yet gets those at the top of the share."""
    everywhere = select(ShareFile.id, ShareFile.share_id, ShareFile.path).where(
        ShareFile.purpose == "defaults", IN_FORCE
    )
    folders = {(file.share_id, folder_of(file.path)) for file in files}
    above = [
        session.get_one(ShareFile, number)
        for number, share, path in session.exec(everywhere).all()
        if any(share == own and folder.startswith(folder_of(path)) for own, folder in folders)
        or not (files or folder_of(path))
    ]
    for file in sorted(above, key=lambda file: (-file.path.count("/"), file.missing_since is not None, file.path)):
        if still_counts(file.missing_since, files):
            typed, folder = read_typed(session, layout, file, file.path), folder_of(file.path)[:-1]
            source = Origin.DEFAULTS.detailed(f"in {folder}") if folder else DEFAULTS_NAME
            withheld = {mistake.key for mistake in typed.content.mistakes}
            yield Defaults(file.path, typed, Layer(typed.content.sheet, source, withheld=withheld))

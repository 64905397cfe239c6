"""An open lab: its folder, its settings and its catalogue."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from importers.errors import LabsysError
from labsys.materials import Library, load_library
from labsys.pipeline.sheets import sheet_in_force
from labsys.settings import Settings, load_settings
from labsys.settings.reporting import house_style
from labsys.settings.template import settings_template
from labsys.sheet import Sheet
from reports import HouseStyle
from storage import schema
from storage.calibrations import calibrations
from storage.catalogue import Catalogue
from storage.durable import write_bytes
from storage.layout import Layout
from storage.samples import find_sample
from storage.share_files import files_of


@dataclass
class LabContext:
    layout: Layout
    settings: Settings
    catalogue: Catalogue

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        context = cls._connect(Path(folder))
        schema.ensure_current(context.catalogue)
        return context

    @classmethod
    def create(cls, folder: str | os.PathLike[str], shares: Sequence[str | os.PathLike[str]]) -> Self:
        layout = Layout(Path(folder).resolve())
        if layout.settings.exists() or layout.catalogue.exists():
            raise LabsysError(f"{layout.root} is a lab already. Edit its labsys.toml, or choose another folder")
        # Not resolved: on Windows that would turn a drive letter into whatever it is mapped to today.
        paths = [Path(os.path.normpath(Path(share).absolute())) for share in shares]
        for path in paths:
            _check_share(path, layout)
        write_bytes(layout.settings, settings_template([str(path) for path in paths]).encode())
        context = cls._connect(layout.root)
        schema.migrate(context.catalogue)
        return context

    @classmethod
    def _connect(cls, folder: Path) -> Self:
        layout = Layout(folder.resolve())
        settings = load_settings(layout.root)
        return cls(layout, settings, Catalogue(layout, settings.catalogue.url))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.catalogue.close()

    @property
    def shares(self) -> list[Path]:
        return [self.layout.root / share for share in self.settings.shares]

    @property
    def outbox(self) -> Path | None:
        outbox = self.settings.reports.outbox
        return self.layout.root / outbox if outbox else None

    def library(self) -> Library:
        with self.catalogue.reading() as session:
            return load_library(self.layout.root).with_calibrations(calibrations(session))

    def house_style(self) -> HouseStyle:
        return house_style(self.settings.lab, self.settings.reports, self.layout.root)

    def sheet(self, sample: str) -> Sheet:
        """The sample's sample.toml, with the edits made in labsys."""
        with self.catalogue.reading() as session:
            row = find_sample(session, sample)
            return sheet_in_force(session, self.layout, row.id, files_of(session, row.id)).sheet


def _check_share(share: Path, layout: Layout) -> None:
    if share.is_file():
        raise LabsysError(f"{share} is a file. Give the folder that the instruments save to")
    if layout.root.is_relative_to(share.resolve()):
        raise LabsysError(f"{layout.root} lies on the share, which labsys never writes to. Put the lab on a local disk")

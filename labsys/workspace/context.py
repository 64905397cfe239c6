"""An open lab: its folder, its settings and its catalogue."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from importers.errors import LabsysError
from labsys.materials import Library, load_library
from labsys.settings import Settings, load_settings
from labsys.settings.service import with_catalogue
from labsys.settings.template import settings_template
from labsys.sheet import Sheet
from labsys.toml_files import TomlError, read_toml, validate
from labsys.workspace.home import settle_in
from labsys.workspace.house_style import house_style
from labsys.workspace.sheets import sheet_in_force
from reports import HouseStyle
from storage.catalogue import Catalogue, has_password
from storage.durable import publish, real_path, scratch_file
from storage.history.calibrations import calibrations
from storage.layout import Layout
from storage.samples import find_sample
from storage.share_files import files_of
from storage.upkeep import schema


@dataclass
class LabContext:
    layout: Layout
    settings: Settings
    catalogue: Catalogue

    @classmethod
    def open(cls, folder: str | os.PathLike[str], *, last_good: bool = False) -> Self:
        """With `last_good`, a labsys.toml that has a mistake gives way to the settings that the service last took."""
        context = cls._connect(Path(folder), last_good)
        with ExitStack() as on_failure:
            schema.ensure_current(context.layout, on_failure.enter_context(context).catalogue)
            on_failure.pop_all()
        return context

    @classmethod
    def create(
        cls, folder: str | os.PathLike[str], shares: Sequence[str | os.PathLike[str]], catalogue_url: str | None = None
    ) -> Self:
        layout = Layout(Path(folder).resolve())
        if layout.settings.exists() or layout.catalogue.exists():
            raise LabsysError(f"{layout.root} is a lab already. Edit its labsys.toml, or choose another folder")
        # Not resolved: on Windows that would turn a drive letter into whatever it is mapped to today.
        paths = list(dict.fromkeys(Path(os.path.normpath(Path(share).absolute())) for share in shares))
        for path in paths:
            _check_share(path, layout)
        with closing(Catalogue(layout, catalogue_url)) as catalogue:
            if catalogue_url:
                schema.require_empty(catalogue)
            layout.root.mkdir(parents=True, exist_ok=True)
            schema.migrate(catalogue)
            with catalogue.writing() as session:
                settle_in(session, layout)
        write_settings(layout, settings_template([str(path) for path in paths]), catalogue_url)
        return cls.open(layout.root)

    @classmethod
    def _connect(cls, folder: Path, last_good: bool = False) -> Self:
        layout = Layout(folder.resolve())
        settings = _settings(layout, last_good)
        return cls(layout, settings, Catalogue(layout, settings.catalogue.url))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.catalogue.close()

    @property
    def shares(self) -> list[Path]:
        return list(dict.fromkeys(self.layout.root / share for share in self.settings.shares))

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
        """The values in force for the sample, wherever they were given."""
        with self.catalogue.reading() as session:
            row = find_sample(session, sample)
            return sheet_in_force(session, self, row.id, files_of(session, row.id)).sheet


def write_settings(layout: Layout, text: str, catalogue_url: str | None) -> None:
    """This is what makes a folder a lab, so it comes last."""
    with scratch_file(layout.root) as scratch:
        scratch.touch(0o600 if has_password(catalogue_url) else 0o666)
        scratch.write_bytes(with_catalogue(text, catalogue_url).encode("utf-8", "surrogateescape"))
        publish(scratch, layout.settings)


def _settings(layout: Layout, last_good: bool) -> Settings:
    try:
        return load_settings(layout.root)
    except TomlError:
        if layout.catalogue.exists():  # Settings that this version does not know may be a newer one's.
            with closing(Catalogue(layout)) as catalogue:
                schema.refuse_newer(schema.stored_format(catalogue))
        if last_good and layout.last_good_settings.exists():
            return validate(Settings, read_toml(layout.last_good_settings), str(layout.settings))
        raise


def _check_share(share: Path, layout: Layout) -> None:
    if os.path.isfile(share):  # noqa: PTH113 (`Path.is_file` raises for a share that refuses the logon)
        raise LabsysError(f"{share} is a file. Give the folder that the instruments save to")
    if layout.root.is_relative_to(real_path(share)):
        raise LabsysError(f"{layout.root} lies on the share, which labsys never writes to. Put the lab on a local disk")

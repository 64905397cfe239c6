"""The tables of labsys.toml."""

from pathlib import Path

from labsys.settings.equipment import Register
from labsys.settings.naming import NamingSettings
from labsys.settings.protocol import ProtocolSettings
from labsys.settings.reading import ReadingSettings
from labsys.settings.reporting import Identity, ReportSettings
from labsys.settings.service import CatalogueSettings, WatchSettings, WorkerSettings
from labsys.settings.web import WebSettings
from labsys.toml_files import Section


class Settings(Section):
    shares: tuple[Path, ...] = ()
    """A relative path starts from the lab's folder."""
    lab: Identity = Identity()
    reports: ReportSettings = ReportSettings()
    equipment: Register = ()
    protocol: ProtocolSettings = ProtocolSettings()
    naming: NamingSettings = NamingSettings()
    reading: ReadingSettings = ReadingSettings()
    watch: WatchSettings = WatchSettings()
    workers: WorkerSettings = WorkerSettings()
    catalogue: CatalogueSettings = CatalogueSettings()
    web: WebSettings = WebSettings()

"""A lab's settings, from its labsys.toml."""

from pathlib import Path

from importers.errors import LabsysError
from labsys.settings.schema import Settings
from labsys.toml_files import read_toml, validate
from storage.layout import Layout

__all__ = ["Settings", "load_settings", "settings_if_any"]


def load_settings(lab: Path) -> Settings:
    path = Layout(lab).settings
    if not path.is_file():
        raise LabsysError(
            f"{lab} is not a lab: it has no labsys.toml. Name the lab with --lab DIR or LABSYS_LAB, "
            "or create one with `labsys init DIR --share PATH`"
        )
    return validate(Settings, read_toml(path), str(path))


def settings_if_any(lab: Path) -> Settings:
    """For commands that also work without a lab."""
    return load_settings(lab) if Layout(lab).settings.is_file() else Settings()

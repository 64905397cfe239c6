"""The files that people provide to a lab: settings, materials, templates, a logo, certificates."""

import os
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from labsys.workspace.context import LabContext


def own_files(context: LabContext) -> list[Path]:
    """Whatever they keep in the lab's folder, besides labsys.toml. Hidden files count if labsys.toml names them."""
    named = [path for path in _named(context) if path.is_relative_to(context.layout.root)]
    found = [file for folder in (context.layout.root, *named) for file in _visible_files(context, folder)]
    return sorted(path for path in {*found, *named} - {context.layout.settings} if path.is_file())


def files_elsewhere(context: LabContext) -> list[Path]:
    """Those that labsys.toml names outside the lab's folder."""
    return [path for path in _named(context) if not path.is_relative_to(context.layout.root)]


def _visible_files(context: LabContext, top: Path) -> Iterator[Path]:
    layout = context.layout
    managed = (layout.originals, layout.measurements, layout.drafts, layout.issued, layout.staging, layout.backups)
    others = {Path(os.path.normpath(path)) for path in (*managed, layout.logs, *context.shares, context.outbox) if path}
    for parent, folders, files in os.walk(top):
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name) not in others]
        for name in files:
            if not name.startswith((".", layout.catalogue.name)) and not name.endswith(".lock"):
                yield Path(parent, name)


def _named(context: LabContext) -> list[Path]:
    paths = (path for path in _paths_in(context.settings) if path != context.settings.reports.outbox)
    return [Path(os.path.normpath(context.layout.root / path.expanduser())) for path in paths]


def _paths_in(section: BaseModel) -> Iterator[Path]:
    for _, value in section:
        if isinstance(value, BaseModel):
            yield from _paths_in(value)
        elif isinstance(value, Path):
            yield value

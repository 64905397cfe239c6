"""Measurements out, in formats that other programs open."""

import importlib
import secrets
from os import PathLike
from pathlib import Path

from importers.errors import LabsysError
from importers.measurements import Measurement, Profile, Surface

EXTENSIONS = {".x3p": "x3p", ".sur": "sur", ".pro": "sur", ".csv": "csv"}


def write(measurement: Measurement, path: str | PathLike[str]) -> None:
    """Write in the format that the extension names. The file appears whole or not at all."""
    path = Path(path)
    module = EXTENSIONS.get(path.suffix.lower())
    if module is None:
        raise LabsysError(f"{path}: the name must end in {', '.join(EXTENSIONS)}")
    if module != "csv" and not isinstance(measurement, Surface | Profile):
        raise LabsysError(f"{path}: this format holds only heights. Write friction logs and results as .csv")
    partial = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with partial.open("xb") as stream:
            importlib.import_module(f"{__name__}.{module}").write(measurement, stream)
        partial.replace(path)
    except OSError as error:
        raise LabsysError(f"{path}: cannot be written ({error.strerror})") from None
    finally:
        partial.unlink(missing_ok=True)

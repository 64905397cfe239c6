"""One measurement in one HDF5 file, laid out so that h5py or HDFView makes sense of it without labsys.

Each array is a dataset with a `unit` attribute. Numbers and text are attributes of the root, a number's unit being in
`<name>_unit`. Structured values (header, findings, reported values) are JSON text in the group `metadata`.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

import h5py
import numpy as np
from pydantic import TypeAdapter

from importers.measurements import Channel, Measurement
from storage.errors import StorageError
from storage.text import storable
from storage.version import FORMAT_VERSION

_KINDS = {kind.kind: kind for kind in get_args(Measurement)}


def write_measurement(path: Path, measurement: Measurement, *, source_sha256: str, source_format: str) -> None:
    # Given a Python file, HDF5 reports a full disk as an OSError. Its own driver can crash on one.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(
            labsys_format=FORMAT_VERSION,
            kind=measurement.kind,
            source_sha256=source_sha256,
            source_format=source_format,
        )
        metadata = file.create_group("metadata")
        for item in fields(measurement):
            name, value, unit = item.name, getattr(measurement, item.name), item.metadata.get("unit")
            if value is None:
                continue
            if isinstance(value, np.ndarray):
                file.create_dataset(name, data=value).attrs["unit"] = unit or ""
            elif name == "channels":
                _write_channels(file.create_group(name), value)
            elif isinstance(value, datetime):
                file.attrs[name] = value.isoformat()
            elif isinstance(value, str):
                file.attrs[name] = storable(value)
            elif isinstance(value, int | float | np.generic):
                file.attrs[name] = value
                if unit:
                    file.attrs[f"{name}_unit"] = unit
            else:
                metadata[name] = json.dumps(_adapter(measurement.kind, name).dump_python(value, mode="json"))


def read_measurement(path: Path) -> Measurement:
    try:
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs["labsys_format"] > FORMAT_VERSION:
                raise StorageError(f"{path}: written by a newer labsys. Upgrade labsys to open it")
            kind = _KINDS[file.attrs["kind"]]
            stored = dict(_read_fields(file, kind.kind, {item.name for item in fields(kind)}))
    except (OSError, KeyError) as error:
        raise StorageError(f"{path}: not a readable measurement ({error}). Run `labsys verify`") from None
    measurement: Measurement = kind(**stored)
    return measurement


def _write_channels(group: h5py.Group, channels: Mapping[str, Channel]) -> None:
    # A column's name may hold a slash, so it is an attribute and not the dataset's name.
    for number, (name, channel) in enumerate(channels.items()):
        dataset = group.create_dataset(str(number), data=channel.values)
        dataset.attrs.update(name=storable(name), unit=storable(channel.unit))


def _read_fields(file: h5py.File, kind: str, names: set[str]) -> Iterator[tuple[str, Any]]:
    """Each place is listed once, since asking HDF5 for a name that it lacks is slow."""
    attributes, metadata = file.attrs, file["metadata"]
    for name in names.intersection(attributes):
        value = attributes[name]
        yield name, _adapter(kind, name).validate_python(value.item() if isinstance(value, np.generic) else value)
    for name in names.intersection(metadata):
        yield name, _adapter(kind, name).validate_python(json.loads(metadata[name][()]))
    for name in names.intersection(file):
        yield name, _read_channels(file[name]) if name == "channels" else file[name][()]


def _read_channels(group: h5py.Group) -> dict[str, Channel]:
    datasets = [group[str(number)] for number in range(len(group))]
    return {dataset.attrs["name"]: Channel(dataset[()], dataset.attrs["unit"]) for dataset in datasets}


@cache
def _adapter(kind: str, name: str) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(_KINDS[kind])[name])

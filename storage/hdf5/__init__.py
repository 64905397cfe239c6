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
from h5py.h5g import GroupID
from pydantic import TypeAdapter

from importers.measurements import Channel, Measurement
from storage.errors import StorageError
from storage.hdf5 import items
from storage.text import storable
from storage.version import FORMAT_VERSION

_KINDS = {kind.kind: kind for kind in get_args(Measurement)}


def write_measurement(path: Path, measurement: Measurement, *, source_sha256: str, source_format: str) -> None:
    # Given a Python file, HDF5 reports a full disk as an OSError. Its own driver can crash on one.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        root = items.open_group(file.id, "/")
        source = {"source_sha256": source_sha256, "source_format": source_format}
        items.add_attributes(root, labsys_format=FORMAT_VERSION, kind=measurement.kind, **source)
        _write_fields(root, measurement)


def read_measurement(path: Path) -> Measurement:
    try:
        with h5py.File(path, "r", locking=False) as file:
            root = items.open_group(file.id, "/")
            if items.attribute(root, "labsys_format") > FORMAT_VERSION:
                raise StorageError(f"{path}: written by a newer labsys. Upgrade labsys to open it")
            kind = _KINDS[items.attribute(root, "kind")]
            stored = dict(_read_fields(root, kind.kind, {item.name for item in fields(kind)}))
    except (OSError, KeyError) as error:
        raise StorageError(f"{path}: not a readable measurement ({error}). Run `labsys verify`") from None
    measurement: Measurement = kind(**stored)
    return measurement


def _write_fields(root: GroupID, measurement: Measurement) -> None:
    metadata = items.add_group(root, "metadata")
    for item in fields(measurement):
        name, value, unit = item.name, getattr(measurement, item.name), item.metadata.get("unit")
        if value is None:
            continue
        if isinstance(value, np.ndarray):
            items.add_attributes(items.add_dataset(root, name, value), unit=unit or "")
        elif name == "channels":
            _write_channels(items.add_group(root, name), value)
        elif isinstance(value, datetime | str):
            items.add_attributes(root, **{name: storable(value) if isinstance(value, str) else value.isoformat()})
        elif isinstance(value, int | float | np.generic):
            items.add_attributes(root, **{name: value}, **({f"{name}_unit": unit} if unit else {}))
        else:
            plain = _adapter(measurement.kind, name).dump_python(value, mode="json")
            items.add_dataset(metadata, name, json.dumps(plain))


def _write_channels(group: GroupID, channels: Mapping[str, Channel]) -> None:
    # A column's name may hold a slash, so it is an attribute and not the dataset's name.
    for number, (name, channel) in enumerate(channels.items()):
        dataset = items.add_dataset(group, str(number), channel.values)
        items.add_attributes(dataset, name=storable(name), unit=storable(channel.unit))


def _read_fields(root: GroupID, kind: str, names: set[str]) -> Iterator[tuple[str, Any]]:
    """Each place is listed once, since asking HDF5 for a name that it lacks is slow."""
    for name in names.intersection(items.attribute_names(root)):
        yield name, _adapter(kind, name).validate_python(items.attribute(root, name))
    metadata = items.open_group(root, "metadata")
    for name in names.intersection(items.member_names(metadata)):
        yield name, _adapter(kind, name).validate_python(json.loads(items.content(items.open_dataset(metadata, name))))
    for name in names.intersection(items.member_names(root)):
        if name == "channels":
            yield name, _read_channels(items.open_group(root, name))
        else:
            yield name, items.content(items.open_dataset(root, name))


def _read_channels(group: GroupID) -> dict[str, Channel]:
    datasets = [items.open_dataset(group, str(number)) for number in range(len(group))]
    return {
        items.attribute(each, "name"): Channel(items.content(each), items.attribute(each, "unit")) for each in datasets
    }


@cache
def _adapter(kind: str, name: str) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(_KINDS[kind])[name])

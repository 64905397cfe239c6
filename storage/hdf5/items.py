"""Attributes and datasets of an open HDF5 file, through h5py's low-level calls.

A measurement has some twenty small items, and `h5py.Group` takes three times as long over each as HDF5 does.
"""

from typing import Any, TypeAlias

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5p, h5s, h5t

Place: TypeAlias = h5g.GroupID | h5d.DatasetID

_TEXT = h5py.string_dtype()
_TEXT_STORED, _TEXT_IN_MEMORY = h5t.py_create(_TEXT, logical=True), h5t.py_create(_TEXT)
_SCALAR = h5s.create(h5s.SCALAR)
# The same measurement must give the same bytes.
_TIMELESS_DATASET, _TIMELESS_GROUP = h5p.create(h5p.DATASET_CREATE), h5p.create(h5p.GROUP_CREATE)
_TIMELESS_DATASET.set_obj_track_times(False)
_TIMELESS_GROUP.set_obj_track_times(False)


def add_group(parent: h5g.GroupID, name: str) -> h5g.GroupID:
    return h5g.create(parent, name.encode(), gcpl=_TIMELESS_GROUP)


def add_attributes(place: Place, **values: Any) -> None:
    """Each value is text or one number."""
    for name, value in values.items():
        array, stored, in_memory = _typed(value)
        h5a.create(place, name.encode(), stored, _SCALAR).write(array, mtype=in_memory)


def add_dataset(parent: h5g.GroupID, name: str, value: Any) -> h5d.DatasetID:
    """`value` is text or an array of numbers."""
    array, stored, in_memory = _typed(value)
    space = h5s.create_simple(array.shape) if array.shape else _SCALAR
    dataset = h5d.create(parent, name.encode(), stored, space, dcpl=_TIMELESS_DATASET)
    dataset.write(h5s.ALL, h5s.ALL, array, in_memory)
    return dataset


def attribute_names(place: Place) -> list[str]:
    names: list[bytes] = []
    h5a.iterate(place, names.append)
    return [name.decode() for name in names]


def member_names(group: h5g.GroupID) -> list[str]:
    names: list[bytes] = []
    group.links.iterate(names.append)
    return [name.decode() for name in names]


def open_group(parent: h5g.GroupID, name: str) -> h5g.GroupID:
    return h5g.open(parent, name.encode())


def open_dataset(parent: h5g.GroupID, name: str) -> h5d.DatasetID:
    return h5d.open(parent, name.encode())


def attribute(place: Place, name: str) -> Any:
    """Text or a Python number."""
    item = h5a.open(place, name.encode())
    array, in_memory = _room_for(item)
    item.read(array, mtype=in_memory)
    value = array.item()
    return value.decode() if isinstance(value, bytes) else value


def content(dataset: h5d.DatasetID) -> Any:
    """An array, or the bytes of a text."""
    array, in_memory = _room_for(dataset)
    dataset.read(h5s.ALL, h5s.ALL, array, in_memory)
    return array[()]


def _typed(value: Any) -> tuple[np.ndarray, h5t.TypeID, h5t.TypeID]:
    if isinstance(value, str):
        return np.array(str(value), dtype=_TEXT), _TEXT_STORED, _TEXT_IN_MEMORY
    array = np.asarray(value, order="C")
    kind = h5t.py_create(array.dtype)
    return array, kind, kind


def _room_for(item: h5a.AttrID | h5d.DatasetID) -> tuple[np.ndarray, h5t.TypeID | None]:
    kind = item.get_type()
    if isinstance(kind, h5t.TypeStringID):
        return np.empty((), _TEXT), _TEXT_IN_MEMORY
    return np.empty(item.shape, kind.dtype), None

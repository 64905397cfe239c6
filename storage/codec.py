"""Results and records as JSON text plus a NumPy archive. Nothing is pickled, so any later version can read them."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from functools import lru_cache
from pathlib import PurePath
from typing import Any

import numpy as np
from pydantic import BaseModel

from importers.findings import Finding
from storage import plots, records, results
from storage.written_fields import written_fields

_TAG = "_type"
_WORTH_COMPRESSING = 32 * 1024
_PLAIN = frozenset({str, int, float, bool, type(None)})
_TYPES: dict[str, type] = {
    name: member
    for module in (plots, records, results)
    for name, member in vars(module).items()
    if isinstance(member, type) and is_dataclass(member)
} | {"Finding": Finding}


def encode(value: Any) -> tuple[str, bytes]:
    arrays: dict[str, Any] = {}
    text = json.dumps(_to_plain(value, arrays), separators=(",", ":"))
    if not arrays:
        return text, b""
    return text, _packed(arrays)


def decode(text: str, archive: bytes = b"") -> Any:
    """A stored value as its type. Without the archive, a result comes back without its plots and arrays."""
    arrays = _unpacked(archive) if archive else {}
    return json.loads(text, object_hook=lambda plain: _from_plain(plain, arrays))


def plain(value: Any) -> Any:
    """Settings, options and sheets as JSON values. Unset fields are left out, so that a new one changes no key."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, BaseModel) or is_dataclass(value):
        return plain(written_fields(value))
    if isinstance(value, Mapping):
        return {str(key): plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    return str(value) if isinstance(value, date | PurePath) else value


def digest(*parts: Any) -> str:
    """A key for whatever follows from these inputs."""
    return hashlib.sha256(json.dumps(plain(parts), sort_keys=True).encode()).hexdigest()


def _packed(arrays: Mapping[str, Any]) -> bytes:
    """Arrays as an NPZ archive. Measured values hardly compress, so only a large array is worth the time."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, array in arrays.items():
            member = io.BytesIO()
            np.lib.format.write_array(member, array, allow_pickle=False)
            method = zipfile.ZIP_DEFLATED if array.nbytes > _WORTH_COMPRESSING else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), method, 1)
    return packed.getvalue()


def _unpacked(packed: bytes) -> dict[str, Any]:
    """The arrays of an NPZ archive. `np.load` spends most of its time on parsing the same few headers again."""
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        for name in archive.namelist():
            member = archive.read(name)
            start = 10 + int.from_bytes(member[8:10], "little")
            shape, is_fortran, dtype = _header(member[:start])
            values = np.frombuffer(bytearray(memoryview(member)[start:]), dtype)
            arrays[name.removesuffix(".npy")] = values.reshape(shape, order="F" if is_fortran else "C")
    return arrays


@lru_cache(maxsize=256)
def _header(start: bytes) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Version 1.0 of NumPy's format, which it writes for any array without thousands of named fields."""
    return np.lib.format.read_array_header_1_0(io.BytesIO(start[8:]))


def _to_plain(value: Any, arrays: dict[str, Any]) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        return [member if type(member) in _PLAIN else _to_plain(member, arrays) for member in value]
    if isinstance(value, np.ndarray):
        name = f"a{len(arrays)}"
        arrays[name] = value
        return {_TAG: "array", "name": name}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, datetime):
        return {_TAG: "datetime", "iso": value.isoformat()}
    if is_dataclass(value):
        return {_TAG: type(value).__name__, **_plain_members(written_fields(value), arrays)}
    if isinstance(value, Mapping):
        members = _plain_members(value, arrays)
        return {_TAG: "mapping", "items": list(members.items())} if _TAG in members else members
    return value


def _plain_members(members: Mapping[Any, Any], arrays: dict[str, Any]) -> dict[Any, Any]:
    return {key: member if type(member) in _PLAIN else _to_plain(member, arrays) for key, member in members.items()}


def _from_plain(members: dict[str, Any], arrays: Mapping[str, Any]) -> Any:
    tag = members.pop(_TAG, None)
    if tag is None:
        return members
    if tag == "array":
        return arrays.get(members["name"])
    if tag == "datetime":
        return datetime.fromisoformat(members["iso"])
    if tag == "mapping":
        return dict(members["items"])
    if tag == "Result" and not arrays:
        members |= {"plots": {}, "arrays": {}}
    return _TYPES[tag](**{name: tuple(item) if isinstance(item, list) else item for name, item in members.items()})

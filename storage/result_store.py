"""Results in the catalogue, each with what it was computed from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sqlalchemy import bindparam
from sqlmodel import Session, col, insert, select

from storage import codec
from storage.catalogue import in_batches
from storage.errors import StorageError
from storage.packing import PackedResult
from storage.results import Result
from storage.tables.analyses import StoredResult
from storage.tables.columns import now

# These run for every job, and building a statement takes longer than running it.
_STORED = select(StoredResult.key).where(col(StoredResult.key).in_(bindparam("keys", expanding=True)))
_ADD = insert(StoredResult)


@dataclass(frozen=True)
class Derivation:
    """Everything that decides a result. Equal derivations have equal keys, so nothing is computed twice."""

    recipe: str
    versions: Mapping[str, int]
    inputs: Sequence[str]
    settings: Mapping[str, Any]

    @cached_property
    def key(self) -> str:
        return codec.digest(self)


def content_hash(document: str, arrays: bytes) -> str:
    return hashlib.sha256(document.encode() + arrays).hexdigest()


def add_result(session: Session, derivation: Derivation, packed: PackedResult) -> None:
    """Store a result, unless it is there already."""
    if session.connection().execute(_STORED, {"keys": [derivation.key]}).first():
        return
    row = {
        "key": derivation.key,
        "recipe": derivation.recipe,
        "versions": dict(derivation.versions),
        "inputs": list(derivation.inputs),
        "settings": codec.plain(derivation.settings),
        "software": dict(packed.software),
        "created_at": now(),
        "sha256": content_hash(packed.document, packed.arrays),
        "document": packed.document,
        "arrays": packed.arrays,
    }
    session.connection().execute(_ADD, row)


def stored_keys(session: Session, keys: Sequence[str]) -> set[str]:
    """Those of `keys` that have a result."""
    ask = session.connection().execute
    return {key for batch in in_batches(keys) for key in ask(_STORED, {"keys": list(batch)}).scalars()}


def load_results(session: Session, keys: Sequence[str], *, plots: bool = True) -> dict[str, Result]:
    """Stored results by their keys.

    Without `plots`, only the numbers, tables and findings are loaded, which is much quicker.
    """
    results: dict[str, Result] = {}
    for batch in in_batches(keys):
        wanted = col(StoredResult.key).in_(batch)
        if plots:
            rows = session.exec(select(StoredResult.key, StoredResult.document, StoredResult.arrays).where(wanted))
            results |= {key: codec.decode(document, arrays) for key, document, arrays in rows.all()}
        else:
            texts = session.exec(select(StoredResult.key, StoredResult.document).where(wanted))
            results |= {key: codec.decode(document) for key, document in texts.all()}
    if missing := set(keys) - results.keys():
        raise StorageError(f"Result {min(missing)} is missing from the catalogue. Run `labsys verify`")
    return results


def software_of(session: Session, key: str) -> dict[str, str]:
    return dict(session.exec(select(StoredResult.software).where(StoredResult.key == key)).one())


def are_alike(session: Session, one_key: str | None, other_key: str) -> bool:
    """Whether two stored results were made by the same methods and say exactly the same."""
    both = col(StoredResult.key).in_((one_key, other_key))
    rows = session.exec(select(StoredResult.sha256, StoredResult.versions).where(both)).all()
    return len(rows) == 2 and tuple(rows[0]) == tuple(rows[1])

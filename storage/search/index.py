"""Keeping the search index in step with the samples' records."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlmodel import Session, SQLModel, col, delete, insert, select

from storage.catalogue import in_batches
from storage.records import SampleRecord
from storage.search.entries import NAME_ORDER, Entry, entries_of
from storage.search.words import FOLDED_LENGTH, fold, words_of
from storage.tables.search import SearchEnding, SearchField, SearchText, SearchValue, SearchWord
from storage.text import storable


def index_sample(session: Session, sample_id: int, record: SampleRecord | None) -> None:
    """Replace the sample's search entries, or remove them. Call it in the transaction that changes its record."""
    _remove(session, sample_id)
    if record is None:
        return
    entries = entries_of(record)
    fields = zip(_field_ids(session, entries), entries, strict=True)
    _insert(session, SearchValue, [row for field_id, entry in fields for row in _rows(sample_id, field_id, entry)])
    texts = (entry for entry in entries if entry.kind in ("text", "list") and entry.name != NAME_ORDER)
    _add_text(session, sample_id, "\n".join(dict.fromkeys(fold(str(text)) for each in texts for text in each.values)))


def _remove(session: Session, sample_id: int) -> None:
    folded = session.exec(select(SearchText.folded).where(SearchText.sample_id == sample_id)).first()
    if folded is None:
        return
    for words in in_batches(list(words_of(folded))):
        session.exec(delete(SearchWord).where(col(SearchWord.word).in_(words), col(SearchWord.sample_id) == sample_id))
    session.exec(delete(SearchText).where(col(SearchText.sample_id) == sample_id))
    session.exec(delete(SearchValue).where(col(SearchValue.sample_id) == sample_id))


def _field_ids(session: Session, entries: Sequence[Entry]) -> list[int]:
    ask = session.connection().execute
    stored = ask(select(SearchField.name, SearchField.kind, SearchField.unit))
    kinds = {name: (kind, unit) for name, kind, unit in stored}
    names, new = [], []
    for entry in entries:
        name, unit = storable(entry.name), storable(entry.unit)
        if kinds.get(name, (entry.kind, unit)) != (entry.kind, unit):
            # Numbers in different units must never be compared as one quantity.
            name = f"{name}[{unit or entry.kind}]"
        if name not in kinds:
            kinds[name] = entry.kind, unit
            new.append({"name": name, "kind": entry.kind, "unit": unit})
        names.append(name)
    _insert(session, SearchField, new)
    ids = dict(session.exec(select(SearchField.name, SearchField.id)).all())
    return [ids[name] for name in names]


def _rows(sample_id: int, field_id: int, entry: Entry) -> Iterator[dict[str, Any]]:
    for item, value in enumerate(entry.values):
        row: dict[str, Any] = dict.fromkeys(("number", "folded", "uncut", "shown"))
        if isinstance(value, str):
            folded = fold(value)
            row |= {"folded": folded[:FOLDED_LENGTH], "shown": storable(value)}
            row["uncut"] = folded if len(folded) > FOLDED_LENGTH else None
        else:
            row["number"] = float(value)
        yield row | {"sample_id": sample_id, "field_id": field_id, "item": item}


def _add_text(session: Session, sample_id: int, folded: str) -> None:
    words = words_of(folded)
    new = set(words)
    for batch in in_batches(list(words)):
        whole = (col(SearchEnding.ending).in_(batch), SearchEnding.word == SearchEnding.ending)
        new -= set(session.exec(select(SearchEnding.word).where(*whole)))
    _insert(session, SearchText, [{"sample_id": sample_id, "folded": folded}])
    _insert(session, SearchWord, [{"word": word, "sample_id": sample_id} for word in words])
    endings = [{"ending": word[start:], "word": word} for word in new for start in range(len(word))]
    _insert(session, SearchEnding, endings)


def _insert(session: Session, table: type[SQLModel], rows: list[dict[str, Any]]) -> None:
    if rows:
        session.connection().execute(insert(table), rows)

"""Labs of any size, for benchmarks.history. Everything in them is simulated.

A wear test and a single scan go through the real pipeline. The other samples are copies of those two, made in SQL, with
their own names, dates, sheet text, files and scattered numbers. A copy shares its original's stored results.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import BigInteger, Connection, Table, cast, func, insert, select, text, update

import importers
from importers.measurements import Profile
from labsys.pipeline import service
from labsys.simulate.share import demo_tests, write_wear_test
from labsys.simulate.surfaces import rough_profile
from labsys.workspace.context import LabContext
from storage.records import SampleRecord
from storage.samples import find_sample, load_record, outline
from storage.search.entries import NAME_ORDER, entries_of
from storage.search.query import stored_fields
from storage.search.words import fold, natural, words_of
from storage.tables import all_tables
from storage.tables.samples import Sample

WEAR_TEST, SCAN = "ORIGINAL-WEAR", "ORIGINAL-SCAN"
MATERIALS = ("CW307G", "CW456K", "102Cr6", "42CrMo4", "AlSi12", "PEEK", "PA66", "GJL-250", "Ti6Al4V", "CuSn8")
FIRST_DAY, YEARS = datetime(2016, 1, 1), 10

_SCAN_SHEET = 'simulated = true\ncustomer = "c"\nseries = "s"\ntested = 2016-01-01\n[specimen]\nmaterial = "m"\n'
_CUSTOMERS, _SERIES_SIZE, _WEAR_TEST_EVERY, _REFUSED_EVERY = 200, 8, 4, 500
_PRIME = 1_000_003
_TABLES = all_tables().tables

Texts = Mapping[int, Mapping[str, str]]
"""By sample number and searchable name."""


def name_of(number: int) -> str:
    """Every fourth sample is a wear test."""
    return f"SIM-{number}"


def analyse_originals(folder: Path) -> Path:
    share = folder / "share"
    write_wear_test(share / WEAR_TEST, demo_tests()["DEMO-4"])
    (share / SCAN).mkdir()
    (share / SCAN / "sample.toml").write_text(_SCAN_SHEET, encoding="utf-8")
    trace = Profile(z=rough_profile(ra=1.0, rsm=80, n=9600, dx=0.5, seed=1), dx=0.5)
    importers.write(trace, share / SCAN / "scan.sur")
    with LabContext.create(folder / "lab", [share]) as context:
        service.sync(context)
    return folder / "lab"


def grow(context: LabContext, size: int, visited: Sequence[int]) -> int:
    """Add copies until there are `size` samples. Only the `visited` get a record. Returns the searchable values."""
    with context.catalogue.writing() as session:
        connection, values = session.connection(), _TABLES["search_value"]
        originals = [find_sample(session, name) for name in (WEAR_TEST, SCAN)]
        records = [load_record(session, original, plots=False) for original in originals]
        fields = {name: field.id for name, field in stored_fields(session).items()}
        texts = dict(_texts(range(len(originals) + 1, size + 1), size))
        connection.execute(text("PRAGMA cache_size=-500000"))
        # Building an index afterwards is several times quicker than keeping it up.
        indexes = (*values.indexes, *_TABLES["share_file"].indexes)
        for index in indexes:
            index.drop(connection)
        _add_samples(connection, texts, originals)
        for original in originals:
            _copy_rows(connection, original, [fields[name] for name in texts[size]])
        _add_values(connection, texts, fields)
        _add_words(connection, texts, [_shared_text(record, texts[size]) for record in records])
        _add_history(connection, texts)
        for index in indexes:
            index.create(connection)
        for number in visited:
            named = outline(replace(records[_kind(number)], sample=name_of(number)))
            connection.execute(update(_TABLES["sample"]).filter_by(id=number).values(record=named))
        return connection.execute(select(func.count()).select_from(values)).scalar_one()


def _kind(number: int) -> int:
    """0 for a wear test, 1 for a scan."""
    return int(number % _WEAR_TEST_EVERY > 0)


def _texts(numbers: range, size: int) -> Iterator[tuple[int, dict[str, str]]]:
    chance = random.Random(1)
    for number in numbers:
        if number == numbers.start or number % _SERIES_SIZE == 0:
            material, customer = chance.choice(MATERIALS), f"Simulated Works{chance.randrange(_CUSTOMERS):03d}"
        day = (FIRST_DAY + timedelta(days=365.25 * YEARS * number / size)).isoformat(timespec="seconds")
        yield (
            number,
            {"sample": name_of(number), NAME_ORDER: natural(name_of(number)), "customer": customer}
            | {"series": f"Series {number // _SERIES_SIZE}", "material": material, "specimen.material": material}
            | dict.fromkeys(("measured", "last_measured", "received"), day),
        )


def _add_samples(connection: Connection, texts: Texts, originals: Sequence[Sample]) -> None:
    patterns = [original.model_dump(exclude={"record", "series"}) for original in originals]
    rows = [patterns[_kind(number)] | {"id": number, "name": name_of(number)} for number in texts]
    connection.execute(insert(_TABLES["sample"]), rows)


def _copy_rows(connection: Connection, original: Sample, own_fields: Sequence[int]) -> None:
    samples, values, files = (_TABLES[name] for name in ("sample", "search_value", "share_file"))
    is_copy = (samples.c.result_key == original.result_key, samples.c.id > 2)
    # From 0.3 to 1.7 times the original's, differently for each sample and name.
    scatter = cast(samples.c.id + 77, BigInteger) * (values.c.field_id * values.c.field_id * 7919 + 618_033) % _PRIME
    changes: dict[Table, dict[str, Any]] = {
        values: {"number": values.c.number * (0.3 + 1.4 * scatter / _PRIME)},
        files: {"path": samples.c.name + "/" + files.c.path},
        _TABLES["attention"]: {},
    }
    for table, changed in changes.items():
        columns = {column.name: column for column in table.c if column.name != "id"}
        columns |= changed | {"sample_id": samples.c.id}
        rows = select(*columns.values()).join_from(samples, table, table.c.sample_id == original.id).where(*is_copy)
        rows = rows.where(values.c.field_id.not_in(own_fields)) if table is values else rows
        connection.execute(insert(table).from_select(list(columns), rows))


def _add_values(connection: Connection, texts: Texts, fields: Mapping[str, int]) -> None:
    rows = [
        (number, fields[name], value.casefold(), value) for number, own in texts.items() for name, value in own.items()
    ]
    connection.exec_driver_sql(
        "INSERT INTO search_value (sample_id, field_id, item, folded, shown) VALUES (?, ?, 0, ?, ?)", rows
    )


def _shared_text(record: SampleRecord, own: Mapping[str, str]) -> str:
    entries = (each for each in entries_of(record) if each.kind in ("text", "list") and each.name not in own)
    return "\n".join(fold(str(value)) for each in entries for value in each.values)


def _add_words(connection: Connection, texts: Texts, shared: Sequence[str]) -> None:
    shared_words = [words_of(each) for each in shared]
    whole, samples_with = [], defaultdict(list)
    for number, values in texts.items():
        own = "\n".join(values[name].casefold() for name in ("sample", "customer", "series", "material"))
        whole.append((number, f"{own}\n{shared[_kind(number)]}"))
        for word in words_of(own) | shared_words[_kind(number)]:
            samples_with[word].append(number)
    connection.exec_driver_sql("INSERT INTO search_text VALUES (?, ?)", whole)
    words = [(word, number) for word in sorted(samples_with) for number in samples_with[word]]
    connection.exec_driver_sql("INSERT INTO search_word VALUES (?, ?)", words)
    endings = sorted((word[start:], word) for word in samples_with for start in range(len(word)))
    connection.exec_driver_sql("INSERT OR IGNORE INTO search_ending VALUES (?, ?)", endings)


def _add_history(connection: Connection, texts: Texts) -> None:
    """An entry in the audit trail for each sample, and some refused files that nobody has dealt with."""
    details = {"key": "customer", "value": "", "path": None}
    entry = {"at": datetime.now(UTC), "actor": "benchmark", "action": "edit", "details": details}
    connection.execute(insert(_TABLES["audit"]), [entry | {"sample": name_of(number)} for number in texts])
    files = _TABLES["share_file"]
    neglected = (files.c.sample_id % _REFUSED_EVERY == 7, files.c.path.endswith(".sur"))
    connection.execute(update(files).where(*neglected).values(state="refused", reason="simulated"))

import operator
import random
from dataclasses import replace

import pytest
from sqlmodel import select

from storage.results import Quantity, Result, Table
from storage.search import query
from storage.search.criteria import Has, Mentions, Not
from storage.search.entries import entries_of
from storage.search.index import index_sample
from storage.tables.search import SearchText, SearchValue, SearchWord
from tests.storage.search_records import index, measurement, record, result


@pytest.fixture
def catalogue(bench):
    return bench.context.catalogue


def values(sample):
    return {entry.name: entry.values[0] for entry in entries_of(sample)}


def test_values_that_only_measurements_have():
    found = values(
        record(
            "S",
            replace(result(Sa=1.0), models={"bulaha": result(life=7.0)}),
            measurement(result(Sa=3.0, Ra=4.0), stage="initial"),
            *(measurement(result(Ra=ra, pearson_type=t), stage="runin") for ra, t in ((1.0, 1), (2.0, 4), (3.0, 4))),
            measurement(result(Ra=9.0), "counterbody"),
            measurement(result(track_depth=1.0), "track", distance=500),
            *(measurement(result(track_depth=depth), "track", distance=4000) for depth in (5.0, 7.0)),
            measurement(result(Ra=2.5, Rz=11.0), "results", "results"),
        )
    )
    expected = {"Sa": 1, "bulaha.life": 7, "initial.Sa": 3, "Ra": 2, "runin.Ra": 2, "counterbody.Ra": 9}
    expected |= {"pearson_type": 4, "track_depth": 6, "reported.Ra": 2.5, "Rz": 11}
    assert {name: found[name] for name in expected} == expected


def test_what_an_instrument_states_beside_a_scan():
    stated = (("Ra", 2.5), ("Rz", 9.0), ("Rz", 11.0))
    rows = tuple({"parameter": name, "instrument": value, "unit": "µm"} for name, value in stated)
    found = values(record("S", None, measurement(replace(result(Ra=2.0), tables={"instrument": Table("", (), rows)}))))
    assert (found["Ra"], found["reported.Ra"], found.get("reported.Rz")) == (2, 2.5, None)


def test_a_value_that_the_sample_declines_is_not_taken_from_a_measurement():
    assert "Sa" not in values(record("S", result(Sa=None), measurement(result(Sa=3.0))))


def test_another_unit_gets_another_name(catalogue):
    index(catalogue, record("A", result(Sa=1.0)), record("B", Result({"Sa": Quantity(1.0, "V")})))
    with catalogue.reading() as session:
        rows = query.rows_of(session, [1, 2], query.stored_fields(session).values())
    assert rows == [{"sample": "A", "Sa": 1}, {"sample": "B", "Sa[V]": 1}]


def test_removal_leaves_nothing(catalogue):
    index(catalogue, record("A", sheet={"customer": "old \0 name"}), record("A", sheet={"customer": "new"}))
    with catalogue.writing() as session:
        assert set(session.exec(select(SearchWord.word))) == {"a", "new"}
        index_sample(session, 1, None)
        assert not any(session.exec(select(table)).all() for table in (SearchValue, SearchText, SearchWord))


def test_every_plan_gives_what_a_plain_filter_gives(catalogue, monkeypatch):
    for name, small in {"_FEW": 8, "_FIRST_WALK": 3, "_LONGEST_WALK": 20, "_FIRST_SWEEP": 7}.items():
        monkeypatch.setattr(query, name, small)
    chance = random.Random(1)
    samples = {
        number: {
            "Sa": chance.choice([None, *range(9)]),
            "life": chance.random(),
            "note": f"{chance.getrandbits(200):x}",
        }
        for number in range(1, 61)
    }
    index(
        catalogue,
        *(record(f"S{n}", result(Sa=s["Sa"], life=s["life"]), sheet={"notes": s["note"]}) for n, s in samples.items()),
    )
    with catalogue.reading() as session:
        fields = query.stored_fields(session)
        for _ in range(60):
            life, sa, start = chance.random(), chance.randrange(9), chance.randrange(35)
            text = chance.choice(list(samples.values()))["note"][start : start + chance.choice([1, 2, 15])]
            offered = [
                (Has(fields["life"], low=life), {n for n, s in samples.items() if s["life"] >= life}),
                (Has(fields["Sa"], high=sa), {n for n, s in samples.items() if s["Sa"] in range(sa)}),
                (Not(Has(fields["Sa"]), True), {n for n, s in samples.items() if s["Sa"] is None}),
                (Not(Has(fields["Sa"], low=sa), False), {n for n, s in samples.items() if s["Sa"] in range(sa)}),
                (Not(Has(fields["notes"], part=text), False), {n for n, s in samples.items() if text not in s["note"]}),
                (Mentions(text), {n for n, s in samples.items() if text in f"s{n} {s['note']}"}),
            ]
            chosen = chance.sample(offered, chance.randrange(4))
            matches = set(samples).intersection(*(members for _, members in chosen))
            limit, descending = chance.choice([None, 1, 4, 30]), chance.random() < 0.5
            ranked = sorted(
                ((samples[n]["Sa"], n) for n in matches if samples[n]["Sa"] is not None), reverse=descending
            )
            expected = [*map(operator.itemgetter(1), ranked), *sorted(n for n in matches if samples[n]["Sa"] is None)]
            criteria = [criterion for criterion, _ in chosen]
            assert query.matching_ids(session, fields, criteria, fields["Sa"], descending, limit) == expected[:limit]

import io
from dataclasses import field, make_dataclass

import numpy as np
import pytest
from pydantic import create_model

from importers.findings import Finding
from importers.options import ReadOptions
from labsys.analysis.friction import FrictionOptions
from labsys.analysis.texture import TextureOptions
from labsys.analysis.track import TrackOptions
from labsys.sheet.schema import Conditions, Sheet
from storage import codec
from storage.plots import Line, Mark, Plot
from storage.results import Column, Quantity, Result, Table

RESULT = Result(
    quantities={"Sa": Quantity(np.float32(1.5), "µm", 1.4, 1.6), "Str": Quantity.undefined("no decay")},
    findings=(Finding("short", "info", "The scan is short."),),
    method={"_type": "a user's key that looks like our tag", "levels": [1, 2]},
    tables={"t": Table("T", (Column("a", "A"),), ({"a": None},))},
    plots={"p": Plot("P", "x", "y", (Line(np.arange(3.0), np.array([1, np.nan, 3])), Mark("x", 1.0)))},
    parts={"inner": Result({"n": Quantity(3)})},
)


def test_a_result_comes_back_whole():
    back = codec.decode(*codec.encode(RESULT))
    assert back.to_json() == RESULT.to_json()
    line, mark = back.plots["p"].layers
    np.testing.assert_array_equal(line.y, [1, np.nan, 3])
    assert mark == Mark("x", 1.0)


def test_the_numbers_load_without_the_arrays():
    back = codec.decode(codec.encode(RESULT)[0])
    assert (back.to_json(), back.plots) == (RESULT.to_json(), {})


def test_a_quantity_is_never_nan():
    quantity = Quantity(float("nan"), "µm", low=1.0, high=float("inf"))
    assert (quantity.value, quantity.high) == (None, None)
    assert quantity.reason


def test_a_digest_depends_on_content_and_not_on_key_order():
    assert codec.digest({"a": 1, "b": 2}) == codec.digest({"b": 2, "a": 1}) != codec.digest({"a": 2, "b": 1})


@pytest.mark.parametrize("options", [ReadOptions, TextureOptions, TrackOptions, FrictionOptions])
def test_a_new_option_changes_a_key_only_when_it_is_used(options):
    added = [("added", tuple, field(default=())), ("switch", bool, field(default=True))]
    extended = make_dataclass("Extended", added, bases=(options,), frozen=True)
    assert codec.digest(extended()) == codec.digest(options())
    assert len({codec.digest(each) for each in (extended(), extended(added=(1,)), extended(switch=False))}) == 3


def test_a_new_table_in_the_sheet_changes_a_key_only_when_it_is_used():
    extended = create_model("Extended", __base__=Sheet, added=(Conditions, Conditions()))
    assert codec.digest(extended()) == codec.digest(Sheet()) != codec.digest(extended(added={"load": "5 N"}))


def test_the_options_that_format_1_wrote_at_their_defaults_are_still_written():
    assert codec.plain(TrackOptions()) == {"start": None, "end": None, "flat_diameter": None}


@pytest.mark.parametrize(
    "array", [np.empty((0, 3)), np.array(2.5), np.eye(3, 2, dtype=np.float32).T, np.array([True]), np.arange(9)[::2]]
)
def test_the_archive_is_numpys_own_format_both_ways(array):
    text, archive = codec.encode([array])
    theirs = io.BytesIO()
    np.savez_compressed(theirs, a0=array)
    for read in (np.load(io.BytesIO(archive))["a0"], *codec.decode(text, theirs.getvalue())):
        assert read.dtype == array.dtype and np.array_equal(read, array) and read.flags.writeable

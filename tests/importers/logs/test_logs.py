from datetime import datetime

import numpy as np
import pytest

import importers
from importers.errors import CorruptFile, UnknownFormat
from importers.facts import facts
from importers.options import LogMapping
from tests.importers import files
from tests.importers.files import MU, lines, log_rows
from tests.importers.samples import WHEN, codes


@pytest.mark.parametrize(("make", "steps"), [("csm", 1), ("rtec", 2), ("phoenix", 1), ("mtm", 2), ("ducom", 1)])
def test_makers(read, make, steps):
    (log,) = read(getattr(files, make)(), load=5)
    np.testing.assert_allclose(log.mu, MU)
    np.testing.assert_allclose(log.time, np.arange(40) / 2)
    assert [facts(log)[key] for key in ("steps", "duration", "load")] == [steps, 20 - steps / 2, 5]
    assert all(finding.severity == "info" for finding in log.findings)


def test_a_real_header_agrees_with_its_rows_and_a_copied_one_does_not(reference):
    own, copied = (importers.read(reference / f"tribometers/anton-paar-csm/full_header_{n}.txt")[0] for n in (1, 2))
    assert (own.nominal_load, own.nominal_speed, own.track_radius, own.findings) == (10, 0.4, 10_000, ())
    assert [value.meaning for value in own.reported] == ["mu_start", "mu_min", "mu_max", "mu_mean", "mu_std"]
    assert codes(copied) == {"header-mismatch", "temperature-unclear"}


def test_load_and_radius_follow_from_a_real_log_without_header(reference):
    (log,) = importers.read(reference / "tribometers/anton-paar-csm/trib_c1.csv")
    assert (log.nominal_load, log.track_radius) == pytest.approx((3, 3020), rel=1e-3)
    assert not log.reciprocating


def test_linear_mode_in_millinewtons(read):
    signed = MU * np.resize([1, 1, -1, -1], 40)
    (log,) = read(files.csm("Linear mode", signed, force="mN"))
    np.testing.assert_allclose(log.mu, signed)
    assert (log.reciprocating, log.stroke, log.track_radius, log.speed) == (True, 6000, None, None)
    assert (log.nominal_load, log.load[0], log.measured_at, log.findings) == (5, 5, WHEN, ())


def test_a_header_mean_that_disagrees(read):
    assert codes(read(files.csm(mean=0.25))[0]) == {"header-mismatch"}


def test_grams_negative_load_and_signed_strokes(read):
    (log,) = read(files.umt())
    np.testing.assert_allclose(log.load, 0.5 * 9.80665)
    np.testing.assert_allclose(log.friction_force / log.load, MU * np.repeat([1, -1], 20), atol=1e-5)
    assert (log.reciprocating, log.test, log.step[-1]) == (True, None, 1)


def test_declared_rows(read):
    assert codes(read(files.umt(declared=19))[0]) == {"count-mismatch"}
    with pytest.raises(CorruptFile, match="declares 900 rows"):
        read(files.umt(declared=900))
    with pytest.raises(CorruptFile, match="declares 2 steps but holds 1"):
        read(files.umt().partition("Step No. 2")[0])


def test_steps_on_new_tracks_are_separate_tests(read):
    assert read(files.rtec())[0].test.tolist() == [0] * 20 + [1] * 20
    assert read(files.rtec(positions=(-9, -9)))[0].test is None
    assert read(files.mtm())[0].test is None


def test_a_maker_s_date_order_needs_no_finding(read):
    (log,) = read(files.mtm())
    assert (log.measured_at, log.findings) == (datetime(2026, 3, 4, 9, 26, 53), ())


def test_a_log_without_its_closing_line_is_read_with_a_warning(read):
    assert "log-unfinished" in codes(read(files.phoenix().partition("Test completed")[0])[0])


def test_force_alone_has_no_coefficient_until_a_load_is_given(read):
    (log,) = read(files.ducom())
    assert (log.mu, facts(log)["mu_mean"], facts(log)["load"]) == (None, None, None)
    np.testing.assert_allclose(log.friction_force, 5 * MU)


def test_a_typed_load_wins_over_a_header_but_not_over_a_measured_one(read):
    (stated,) = read(lines(["Load: 4 N", "Time (s),Friction force (N)", *log_rows()]), load=2)
    (measured,) = read(lines(["t (s),Friction (N),Load (N)", *((*row, 4) for row in log_rows())]), load=2)
    np.testing.assert_allclose([stated.mu, measured.mu], [MU / 2, MU / 4])
    assert codes(stated) == codes(measured) == {"load-mismatch"}


def test_time_and_distance_that_start_again_unmarked(read):
    (log,) = read(lines(["Time (min),Distance (mm),COF", *((i % 20, i % 20 * 100, mu) for i, mu in enumerate(MU))]))
    assert (log.time[-1], log.distance[-1], log.step[-1], codes(log)) == (
        39 * 60,
        pytest.approx(3.8),
        1,
        {"time-restarts"},
    )


@pytest.mark.parametrize("clock", ["{:%H:%M:%S}", "{:%Y-%m-%dT%H:%M:%S}", "{:%d.%m.%Y %I:%M:%S %p}"])
def test_clock_times_across_midnight(read, clock):
    stamps = (np.datetime64("2026-03-14T23:59:50") + np.arange(40)).tolist()
    (log,) = read(lines(["Time;COF", *((clock.format(stamp), mu) for stamp, mu in zip(stamps, MU, strict=True))], ";"))
    assert log.time.tolist() == list(range(40))


def test_a_short_last_row_and_a_damaged_row_are_left_out_with_a_warning(read):
    rows = [(time, 5, mu) for time, mu in log_rows()]
    for changed in ([*rows[:-1], (19.5, 0.2)], [*rows[:9], ("Error", 5, 0.2), *rows[10:]]):
        (log,) = read(lines(["Time (s),Load (N),COF", *changed]))
        assert (log.time.size, codes(log)) == (39, {"rows-skipped"})


def test_a_mapping_reads_a_logger_with_units_above_its_names(read):
    rows = [(i / 2, 500, 250 * mu) for i, mu in enumerate(MU)]
    content = lines(['"タイトル","試験"', '"単位","g","g"', '"時間","CH1","CH2"', *rows]).encode("cp932")
    columns = {"time": "時間", "load": "ch1", "friction_force": "CH2"}
    mapping = LogMapping("Lever rig", columns, units={"time": "s"}, factors={"friction_force": 2})
    with pytest.raises(UnknownFormat, match=r"reading\.logs"):
        read(content)
    (log,) = read(content, logs=(mapping,))
    np.testing.assert_allclose(log.mu, MU)
    assert (log.instrument, log.load[0], log.findings) == ("Lever rig", pytest.approx(4.903325), ())


def test_a_mapping_by_numbers_applies_only_to_its_own_files(read):
    mapping = LogMapping("Rig", {"mu": 2}, contains="bench rig", interval=0.1)
    assert read(lines(["Bench Rig 2", *log_rows()]), logs=(mapping,))[0].time[-1] == pytest.approx(3.9)
    assert read(lines(files.profile_rows()), logs=(mapping,))[0].kind == "profile"


def test_a_mapping_with_nothing_to_tell_its_files_by_says_so(read):
    mapping = LogMapping("Rig", {"time": 1, "mu": 2}, units={"time": "s"})
    assert codes(read(lines(log_rows()), logs=(mapping,))[0]) == {"mapping-assumed"}
    assert read(lines(files.profile_rows()), logs=(mapping,), units="mm,um")[0].kind == "profile"


@pytest.mark.parametrize(
    "names", ["Time (minute),Coefficient of friction µ", "Zeit [min],Reibwert µ", "Time elapsed (min),Friction (µ)"]
)
def test_other_usual_names(read, names):
    (log,) = read(lines([names, *log_rows()]))
    assert (log.time[-1], log.mu.tolist()) == (19.5 * 60, MU.tolist())


@pytest.mark.parametrize(("friday", "monday"), [("27.02.2026", "02.03.2026"), ("3/6/2026", "3/9/2026")])
def test_a_clock_with_dates_counts_the_days_of_a_pause(read, friday, monday):
    rows = [(f"{friday if i < 20 else monday} 09:00:{i:02d}", mu) for i, mu in enumerate(MU)]
    assert read(lines(["Time,COF", *rows]))[0].time[-1] == 3 * 86400 + 39


def test_elapsed_time_is_preferred_to_a_clock(read):
    (log,) = read(lines(["Time,Time (s),COF", *(("09:26", *row) for row in log_rows())]))
    assert (log.time[-1], log.findings) == (19.5, ())


def test_a_column_of_remarks_that_begins_far_down(read):
    rows = log_rows()
    rows[30] += ("oil added",)
    np.testing.assert_allclose(read(lines(["Time (s),COF,Remark", *rows]))[0].mu, MU)

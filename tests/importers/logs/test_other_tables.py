"""Logs beyond a time and one coefficient: by cycle, side by side, from a torque, and from LabVIEW."""

import numpy as np
import pytest

import importers
from importers.errors import UnknownFormat
from importers.facts import facts
from importers.logs.relevance import with_relevant_mappings
from importers.options import LogMapping
from storage.hdf5 import read_measurement, write_measurement
from tests.importers.files import MU, lines, log_rows, mtm, workbook
from tests.importers.samples import codes

TIMES = np.arange(MU.size) / 2


@pytest.mark.parametrize(("name", "unit"), [("Cycle", "cycle"), ("No. of cycles", "cycle"), ("Distance (m)", "m")])
def test_a_log_without_a_clock_never_passes_for_one_in_seconds(read, tmp_path, name, unit):
    (log,) = read(lines([(name, "COF"), *enumerate(MU, start=1)]))
    np.testing.assert_array_equal([log.time, log.mu], [np.arange(1, 41), MU])
    importers.write(log, tmp_path / "out.csv")
    write_measurement(tmp_path / "out.h5", log, source_sha256="", source_format="")
    for copy in (log, importers.read(tmp_path / "out.csv")[0], read_measurement(tmp_path / "out.h5")):
        assert (copy.time_unit, facts(copy)["duration"]) == (unit, None)


@pytest.mark.parametrize("line", ["Sampling rate: 2 Hz", "Time step = 500 ms"])
def test_a_stated_rate_gives_the_time(read, line):
    (log,) = read(lines([line, "COF,Load (N)", *((mu, 5) for mu in MU)]))
    np.testing.assert_allclose(log.time, TIMES)


def test_a_summary_of_tests_is_no_log_by_distance(read):
    assert read(lines(["Cycle,COF,Remark", *((i, mu, "dry") for i, mu in enumerate(MU))]))[0].time_unit == "cycle"
    with pytest.raises(UnknownFormat, match="like a summary"):
        read(lines(["Distance (m),Wear (um),COF", *((500 * i, i, MU[i]) for i in range(6))]))
    with pytest.raises(UnknownFormat):
        read(lines(["Sample,Distance (m),COF", *((f"B{i}", 100 * i, mu) for i, mu in enumerate(MU))]))


@pytest.mark.parametrize(
    "names",
    [("COF 1", "COF 2"), ("COF_steel", "COF_bronze"), ("µ (Test 1)", "µ (Test 2)"), ("COF", "COF.1"), ("COF", "COF")],
)
@pytest.mark.parametrize("own_times", [False, True])
def test_a_column_for_each_test(read, names, own_times):
    """The first test is the shorter one."""
    first = [(time, mu) if at < 25 else ("" if own_times else time, "") for at, (time, mu) in enumerate(log_rows())]
    second = zip(2 * TIMES, 2 * MU, strict=True) if own_times else ((mu,) for mu in 2 * MU)
    heading = ("Time (s)", names[0], *["Time (s)"] * own_times, names[1])
    rows = [heading, *((*one, *other) for one, other in zip(first, second, strict=True))]
    for content in (lines(rows), workbook(Tests=rows)):
        short, long = read(content)
        np.testing.assert_allclose([short.time, short.mu], [TIMES[:25], MU[:25]])
        np.testing.assert_allclose([long.time, long.mu], [TIMES * (1 + own_times), 2 * MU])
        assert short.name != long.name
        assert (short.findings, long.findings, short.channels, long.channels) == ((), (), {}, {})


@pytest.mark.parametrize(
    "names", [("COF", "COF max"), ("COF avg", "COF std"), ("COF", "COF upper"), ("Mean COF", "Static COF")]
)
def test_rival_columns_of_one_test_are_named(read, names):
    (log,) = read(lines([("Time (s)", *names[::-1]), *zip(TIMES, 3 * MU, MU, strict=True)]))
    np.testing.assert_allclose(log.mu, MU)
    assert codes(log) == {"friction-columns"}
    assert names[1] in log.findings[0].message


def test_tests_under_a_title_that_names_the_coefficient(read):
    table = ["Time (s),Test 1,Test 2", *zip(TIMES, MU, 2 * MU, strict=True)]
    np.testing.assert_allclose([log.mu for log in read(lines(["Coefficient of friction", *table]))], [MU, 2 * MU])
    with pytest.raises(UnknownFormat):
        read(lines(["Oil temperature", *table]))


def test_a_makers_second_column_of_the_same_name_is_kept_with_a_finding(read):
    (log,) = read(mtm().replace("Pin Load (N)", "Traction Coeff (-)"))
    assert "channels-skipped" in codes(log)


@pytest.mark.parametrize(("unit", "size"), [("Nm", 1), ("N·mm", 1e-3), ("mN m", 1e-3), ("in-lbf", 0.11298483)])
@pytest.mark.parametrize("line", ["Track radius: 20 mm", "Wear track diameter (mm): 40"])
def test_a_torque_with_a_radius(read, unit, size, line):
    rows = zip(TIMES, MU * 5 * 0.02 / size, [5] * 40, strict=True)
    (log,) = read(lines([line, f"Time (s),Torque ({unit}),Load (N)", *rows]))
    np.testing.assert_allclose(log.mu, MU)


def test_a_torque_without_a_radius_waits_for_one(read):
    content = lines(["Time (s),Torque (Nm),Load (N)", *zip(TIMES, MU / 10, [5] * 40, strict=True)])
    (log,) = read(content)
    assert (log.mu, codes(log)) == (None, {"radius-not-logged"})
    mapping = LogMapping("Ring rig", {"time": "Time", "torque": "Torque", "load": "Load"}, radius=20_000)
    np.testing.assert_allclose(read(content, logs=(mapping,))[0].mu, MU)


@pytest.mark.parametrize("names", ["Time (s),Torque (Nm),Speed (rpm),Gear", "Time (s),Fx (N),Fy (N),Fz (N)"])
def test_other_machines_logs_are_unknown(read, names):
    with pytest.raises(UnknownFormat):
        read(lines([names, *((time, mu, 3, 5) for time, mu in log_rows())]))


def test_rtec_columns_without_their_header(read):
    reading = read(lines(["Timestamp,DAQ.COF,Rotary.Position", *((*row, 1) for row in log_rows())]))
    np.testing.assert_allclose(reading[0].mu, MU)
    assert (reading.format, {finding.severity for finding in reading[0].findings}) == ("rtec", {"info"})


def test_an_oscillating_tests_export(read):
    names = "Time,Frequency,Stroke sliding speed average value,Friction COF effective value,Load,COF,Stroke"
    rows = ((time, 50, 0.1, 0.1, 200, mu, 1.0) for time, mu in log_rows())
    (log,) = read(lines([names, "[s],[Hz],[m/s],,[N],,[mm]", *rows]))
    np.testing.assert_allclose(log.mu, MU)
    assert (log.speed[0], log.stroke, log.reciprocating, codes(log)) == (0.1, 1000, True, {"friction-columns"})


def labview(times="One", segments=1, names=("Friction", "Load"), unit="N", separator="\t"):
    end = ("***End_of_Header***", "")
    rows = [("LabVIEW Measurement", ""), ("Writer_Version", 2), ("X_Columns", times), ("Date", "2026/03/14"), end]
    for part in np.split(np.arange(40), segments):
        rows += [("", ""), ("Channels", 2, ""), ("Samples", part.size, part.size), ("Y_Unit_Label", unit, unit)]
        rows += [("X_Dimension", "Time", "Time"), ("X0", 0, 0), ("Delta_X", 0.5, 0.5), end]
        rows += [("X_Value", *names, "Comment"), *((TIMES[i] if times == "One" else "", 5 * MU[i], 5.0) for i in part)]
    return lines(rows, separator)


@pytest.mark.parametrize("times", ["One", "No"])
@pytest.mark.parametrize("segments", [1, 4])
@pytest.mark.parametrize("names", [("Friction", "Load"), ("fx_N", "fz_N")])
def test_labview(read, times, segments, names):
    content = labview(times, segments, names)
    for form in (content, content.replace(".", ","), labview(times, segments, names, separator=",")):
        (log,) = read(form)
        np.testing.assert_allclose([log.time, log.mu], [TIMES, MU])
        assert (log.step, log.findings) == (None, ())


def test_labview_in_volts_names_its_columns_and_can_be_mapped(read):
    content = labview(names=("ai0", "ai1"), unit="Volts")
    with pytest.raises(UnknownFormat, match="Time, ai0, ai1"):
        read(content)
    columns, newtons = {"time": "Time", "friction_force": "ai0"}, {"friction_force": "N"}
    mapping = LogMapping("Rig", columns, newtons, {"friction_force": 2})
    np.testing.assert_allclose(read(content, logs=(mapping,))[0].friction_force, 10 * MU)


def test_only_the_mappings_that_could_apply_bear_on_a_file(tmp_path):
    named = LogMapping("Named", {"time": "tick (ms)", "mu": "CH2"})
    marked, bare = (
        LogMapping("Marked", {"time": 1, "mu": 2}, contains="Rig 7"),
        LogMapping("Bare", {"time": 1, "mu": 2}),
    )
    options = importers.ReadOptions(logs=(named, marked, bare))
    cases = {
        lines(["Rig 7", "tick,CH2", "ms,", *log_rows()]).encode("utf-16"): (named, marked, bare),
        lines(["Time,COF", *log_rows()]).encode(): (bare,),
        bytes(range(256)): (),
        workbook(Log=log_rows()): options.logs,
    }
    for number, (content, relevant) in enumerate(cases.items()):
        (tmp_path / str(number)).write_bytes(content)
        assert with_relevant_mappings(tmp_path / str(number), options).logs == relevant


def test_three_forces_are_a_log_where_fy_is_small(read):
    rows = [(i / 10, 4 + i % 3 / 10, 0.2, 10) for i in range(30)]
    (log,) = read(lines(["Time (s),Fx (N),Fy (N),Fz (N)", *rows]))
    assert (log.mu.mean(), codes(log)) == (pytest.approx(0.41), {"mapping-assumed"})


def test_units_below_a_rule(read):
    (log,) = read(lines(["Time,Load,COF", "----,----,---", "[min],[kgf],", *((i, 2, 0.1) for i in range(30))]))
    assert (log.time[-1], log.load[0], log.findings) == (29 * 60, pytest.approx(19.6133), ())

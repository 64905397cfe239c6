import numpy as np
import pytest

from importers import readers
from tests.importers.files import surfcom
from tests.importers.test_contract import AddedReader
from tests.labs import friction_log


@pytest.fixture
def bench(new_bench, tmp_path):
    bench = new_bench(tmp_path)
    bench.typeset = False
    with bench.context:
        yield bench


def test_refused_files_alone_are_tried_again_when_a_reader_is_added(bench, monkeypatch):
    monkeypatch.setattr("tests.labs.open_workers", lambda *_: None)  # A cluster's workers would not have the reader.
    bench.save("A-1/surface.acme", "ACME " + " ".join(map(str, np.sin(np.arange(900) / 9).round(3))))
    bench.save("A-2/log.txt", friction_log(300))
    bench.sync()
    assert "A-1/surface.acme" in bench.reasons()
    monkeypatch.setattr(readers, "added_readers", lambda: (AddedReader,))
    assert [path for kind, path in bench.sync() if kind == "read"] == ["A-1/surface.acme"]
    assert [each.format for each in bench.show("A-1").measurements] == ["acme"]
    assert not bench.sync()


def test_a_new_mapping_reads_its_rigs_files_and_leaves_the_others_alone(bench):
    bench.save("A-1/run.csv", "tick,CH2\n" + "".join(f"{i / 2},{0.3 + i % 7 / 1000}\n" for i in range(200)))
    bench.save("A-2/log.txt", friction_log(300))
    bench.sync()
    settings = bench.context.layout.settings
    settings.write_text(settings.read_text("utf-8") + '\n[[reading.logs]]\ntime = "tick"\nmu = "CH2"\n', "utf-8")
    assert {path.partition("/")[0] for _, path in bench.sync()} == {"A-1"}
    assert [each.format for each in bench.show("A-1").measurements] == ["mapped-log"]


def test_a_surfcom_trace_counts_once_and_its_companions_are_attached(bench):
    z = np.random.default_rng(0).normal(0, 1, 2001)
    for ending, content in (("tx1", surfcom(z + 5)), ("TX2", surfcom(z)), ("tx3", "Fecha\t08.04.2025\n")):
        bench.save(f"A-1/initial.{ending}", content)
    bench.sync()
    sample = bench.show("A-1")
    assert ([each.path for each in sample.measurements], len(sample.attachments)) == (["A-1/initial.tx1"], 2)

"""The whole path with real processes: a file saved on the share becomes a report, with no further command."""

import shutil

import pytest
from pypdf import PdfReader

import labsys
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from tests.processes import counted, free_port, serving, wait_until

REAL_FILES = {
    "TALY": "surfaces/digitalsurf/WS_8-4.pro",
    "AREAL": "surfaces/digitalsurf/sur-2.sur",
    "SURFTEST": "surfaces/mitutoyo-xlsx/surftest_with_results.xlsx",
    "SJ": "surfaces/mitutoyo-sj-txt/12A11003.TXT",
    "CSM": "tribometers/anton-paar-csm/full_header_1.txt",
}


def test_serve_turns_real_files_into_searchable_samples_with_reports(reference, bench, cli):
    def samples(*conditions):
        return [row["sample"] for row in cli("query", *conditions, "--json", "--lab", bench.lab).json]

    bench.configure("protocol", 'standard = "iso4287"')  # as TalyProfile evaluated its trace
    with serving(bench, free_port()):
        for sample, file in REAL_FILES.items():
            (bench.share / sample).mkdir()
            shutil.copy(reference / file, bench.share / sample)
        wait_until(lambda: all(counted(bench, sample) for sample in REAL_FILES) or bench.status()["jobs"]["failed"])
    assert bench.status()["files"] == {"ingested": 5, "waiting": 0, "refused": 0}

    # The limits are the instruments' own values, within 1 %.
    assert samples("Ra > 0.2574 um", "Ra < 0.2626 um") == ["TALY"]
    assert samples("Ra > 3.28 um", "Ra < 3.34 um") == ["SURFTEST"]
    assert samples("Ra = 3.246 um") == ["SJ"]
    assert samples("Sa < 20 nm") == ["AREAL"]
    assert samples("mu_steady > 0.09", "mu_steady < 0.1") == ["CSM"]
    with labsys.Lab(bench.lab) as lab:
        for sample in REAL_FILES:
            assert sample in PdfReader(lab.report(sample).pdf).pages[0].extract_text()


def test_a_simulated_test_returns_its_wear_rate_and_life(bench):
    truth = SimulatedTest()
    assert (len(truth.checkpoints), len(truth.positions)) == (9, 4)
    write_wear_test(bench.share / "SIM", truth)
    with labsys.Lab(bench.lab) as lab:
        assert lab.sync()["attention"] == []
        sample = lab.sample("SIM")
        assert sample.value("wear_intensity") == pytest.approx(truth.wear_intensity, rel=0.03)
        assert sample.value("life") == pytest.approx(truth.life, rel=0.03)
        assert list(lab.query("material = CW307G", "life > 1 h")["sample"]) == ["SIM"]
        assert lab.measurements("SIM")["SIM/surface_runin.sur"][0].z.shape == truth.scan_points[::-1]
        text = " ".join(page.extract_text() for page in PdfReader(lab.report("SIM").pdf).pages)
    for model, factor in (("bulaha", "cycles_factor"), ("springis", "stress_factor")):
        quantity = sample.models[model][factor]
        assert f"{quantity.value:g}" in text
        assert "".join(quantity.source.split())[:30] in "".join(text.split())

"""The archive that goes to a customer."""

import json
import zipfile

from labsys.operations.reporting.issuing import issue_job, issue_report
from tests.labs import groove

SHEET = 'customer = "Acme"\njob = "J"\n[custom]\nremark = "slow payer"\n[files."dusty.pro"]\nexclude = "dust"\n'


def test_it_holds_nothing_that_is_for_the_operator(bench, cli, tmp_path):
    bench.save("A/sample.toml", SHEET)
    bench.save("A/track_1000m.pro", groove(6))
    bench.save("A/dusty.pro", groove(7))
    bench.sync()
    issue_report(bench.context, "A", "Ann")
    issue_job(bench.context, "J", "Ann")

    def exported(*flags):
        assert cli("export", "--job", "J", tmp_path / "j.zip", *flags, "--lab", bench.lab).status == 0
        with zipfile.ZipFile(tmp_path / "j.zip") as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    own, sent = exported(), exported("--for-customer")
    for words in (b"sample.toml", b"missing-input", b"test.load", b"slow payer"):
        assert any(words in content for content in own.values())
        assert not [name for name, content in sent.items() if words in content]
    assert [name for name in sent if "/originals/" in name] == ["samples/A/originals/A/track_1000m.pro"]
    assert sorted(name.rpartition(".")[2] for name in sent if "reports/" in name) == ["html", "html", "pdf", "pdf"]
    whole, told = (json.loads(each["samples/A/results.json"]) for each in (own, sent))
    assert told["measurements"][0]["quantities"] == whole["measurements"][0]["quantities"]
    assert told["quantities"]["wear_volume"]["reason"] == "the track radius was not given"

"""The service beside a real SMB server. Run with --samba, as `.ci/samba` does."""

from labsys.settings import load_settings
from tests.labs import sine
from tests.processes import counted, serving, wait_until


def test_an_intake_outlasts_a_locked_file_and_an_outage_of_the_server(bench, samba):
    import fcntl

    def is_online():
        return bench.status()["shares"][0]["online"]

    bench.share = samba.export
    bench.set_shares(samba.mount)
    bench.configure("watch", 'rescan = "1 s"')
    bench.context.settings = load_settings(bench.lab)
    bench.save("Ä 1/free.pro", sine(1))
    with bench.save("Ä 1/held.pro", sine(2)).open("rb+") as held:
        fcntl.lockf(held, fcntl.LOCK_EX)
        with serving(bench) as service:
            wait_until(lambda: counted(bench, "Ä 1") and "cannot be copied" in bench.reasons().get("Ä 1/held.pro", ""))
            assert list(counted(bench, "Ä 1")) == ["Ä 1/free.pro"]
            fcntl.lockf(held, fcntl.LOCK_UN)
            wait_until(lambda: len(counted(bench, "Ä 1")) == 2)

            samba.stop()
            wait_until(lambda: not is_online())
            assert not bench.status()["healthy"]
            bench.save("Ä 1/meanwhile.pro", sine(3))
            samba.start()
            wait_until(lambda: is_online() and len(counted(bench, "Ä 1")) == 3)
            assert service.poll() is None
    assert "deleted-file-counts" not in [finding.code for finding in bench.show("Ä 1").findings]
    assert bench.status()["files"]["ingested"] == 3

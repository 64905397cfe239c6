"""While years of files are taken in, today's go first, and people see how long the rest takes."""

import os
from types import SimpleNamespace

from sqlmodel import update

from labsys.pipeline.intake import waiting
from labsys.pipeline.intake.watcher import scan_shares
from labsys.pipeline.scheduling import pace
from storage.samples import get_or_add_sample
from storage.tables.samples import Sample
from tests.labs import sine
from tests.labsys.web.shortcuts import client_for

YEAR = 365.25 * 86400


def test_the_newest_go_first_and_a_file_saved_meanwhile_overtakes_them_with_its_series(bench, monkeypatch):
    def save_a_new_one(task):
        if task.path == "Y2020/surface.pro" and task.kind == "read":
            os.utime(bench.save("NEW/surface.pro", sine(9)), (0, 0))  # Its instrument's clock was never set.
            bench.save("NEW/sample.toml", 'series = "S"')
            scan_shares(bench.context)

    monkeypatch.setattr(waiting, "_BULK", 3)
    monkeypatch.setattr("labsys.pipeline.scheduling.backlog._FRESH_SECONDS", 0)
    for number, year in enumerate((2016, 2020, 2012, 2018, 2014, 2010)):
        os.utime(bench.save(f"Y{year}/surface.pro", sine(1 + number)), (0, (year - 1970) * YEAR))
    bench.before_job = save_a_new_one
    drafts = [path for kind, path in bench.sync() if kind == "draft"]
    assert drafts.index("NEW") <= 3
    assert [name for name in drafts if name != "NEW"] == [f"Y{year}" for year in range(2020, 2009, -2)]


def test_the_pages_show_progress_and_the_time_left(bench, monkeypatch):
    def finish(samples, at):
        with bench.context.catalogue.writing() as session:
            session.exec(update(Sample).where(Sample.id <= samples).values(current=True))
        monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=lambda: at))
        measured.review()
        return client.get("/").text

    with bench.context.catalogue.writing() as session:
        for number in range(50):
            get_or_add_sample(session, f"S-{number}")
    measured, client = pace.Pace(bench.context.catalogue), client_for(bench.context)
    assert "0 of 50 samples are analysed." in finish(0, at=0)
    assert "10 of 50 samples are analysed. Time left: about 4 min." in finish(10, at=60)
    assert "samples are analysed" not in finish(50, at=300)

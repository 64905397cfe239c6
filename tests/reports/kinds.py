"""A report of every kind. `python -m tests.reports.kinds FOLDER` writes each as a draft, issued, and signed."""

import io
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from labsys.operations.reporting.comparison import compare_samples
from labsys.operations.reporting.drafts import draft
from labsys.operations.reporting.issuing import issue_job, issue_report
from labsys.operations.reporting.jobs import job_draft
from labsys.operations.reporting.preferences import set_logo
from labsys.simulate.ball_on_disc import write_ball_on_disc
from labsys.simulate.share import demo_job
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.workspace.settings_file import change_settings
from tests.labs import Bench, friction_log, groove, sine
from tests.labsys.operations.test_issuing import certificate

SAMPLES = ("TiN-1", "reciprocating", "pin", "friction", "roughness", "protocol")
EQUIPMENT = [
    {
        "name": name,
        "kind": kind,
        "serial": "77",
        "calibrations": [{"certificate": f"K-{kind[0].upper()}1", "date": "2020-01-01", "due": "2099-01-01", **scales}],
    }
    for name, kind, scales in (
        ("Rig 2", "tribometer", {"load": "0.5 % + 0.02 N", "friction": "2 % + 0.005", "distance": "0.2 %"}),
        ("Stylus", "profilometer", {"height": "2 % + 0.002 um", "lateral": "0.5 %"}),
    )
]
RECIPROCATING = """
method = "ASTM G133-22"
environment = { temperature = "150 °C", lubricant = "PAO 4" }
counterbody = { material = "102Cr6", shape = "ball", diameter = "10 mm" }
test = { load = "10 N", stroke = "10 mm", speed = "0.1 m/s" }
service = { required_life = "5 h" }
limits = { specific_wear_rate = { max = "1e-4 mm3/(N m)" }, life = { min = "5 h" }, Rz = { max = "1 um" } }
"""
PIN = """
counterbody = { material = "CW307G", shape = "flat", diameter = "4 mm" }
test = { load = "20 N", speed = "0.5 m/s", track_radius = "20 mm" }
service = { counterbody_allowable_wear = "500 um" }
checkpoints = [
    { distance = "500 m", pin_length_loss = "22 um" },
    { distance = "1000 m", pin_length_loss = "41 um" },
    { distance = "1500 m", pin_length_loss = "63 um" },
    { distance = "2000 m", pin_length_loss = "80 um" },
]
"""


def save_plain_tests(bench):
    for name in ("TiN-1", "TiN-2", "TiN-3"):
        write_ball_on_disc(bench.share / name, demo_job()[name])
    bench.save("reciprocating/sample.toml", RECIPROCATING)
    for distance in (100, 200, 400):
        for place in (1, 2):
            bench.save(f"reciprocating/track_{distance}m_{place}.pro", groove(distance / 80 + place / 9, seed=place))
    bench.save("pin/sample.toml", PIN)
    bench.save("bare/track.pro", groove(5))
    bench.save("bare/track_flat.pro", groove(0))
    bench.save("friction/log.txt", friction_log(600))


def _picture(mode, kind):
    output = io.BytesIO()
    Image.fromarray(np.add.outer(np.arange(120), np.arange(130)).astype(np.uint8)).convert(mode).save(output, kind)
    return output.getvalue()


def _fill(bench):
    save_plain_tests(bench)
    for name in ("DLC-1", "DLC-2", "DLC-3"):
        write_ball_on_disc(bench.share / name, demo_job()[name])
    write_wear_test(bench.share / "protocol", SimulatedTest(limits={"mu_steady": {"max": 0.25}}))
    bench.save("roughness/surface.pro", sine())
    bench.save("TiN-1/track.jpg", _picture("CMYK", "jpeg"))
    with (bench.share / "TiN-1/sample.toml").open("a", encoding="utf-8") as sheet:
        sheet.write('\n[files."track.jpg"]\nprint = true\ncaption = "A made-up picture"\n')
    change_settings(bench.context, {("lab", "name"): "Example Laboratory", ("equipment",): EQUIPMENT}, "Test")
    set_logo(bench.context, _picture("RGBA", "png"), "Test")


def write_every_kind(folder, scratch):
    bench = Bench.create(scratch)
    subjects = [*((name, draft, issue_report) for name in SAMPLES), ("DEMO-JOB", job_draft, issue_job)]
    with bench.context as context:
        _fill(bench)
        bench.sync()
        (folder / "comparison.pdf").write_bytes(compare_samples(context, ["TiN-1", "DLC-1"]).pdf)
        for name, write_draft, issue in subjects:
            write_draft(context, name, pdf=folder / f"{name}-draft.pdf")
            shutil.copy(issue(context, name, "The approver").pdf, folder / f"{name}-issued.pdf")
        certificate(bench.lab / "lab.p12", days=1)
        os.environ["LABSYS_SIGNING_PASSWORD"] = "ķēde"
        bench.configure("reports.signing", "certificate = 'lab.p12'")
        for name, _, issue in subjects:
            shutil.copy(issue(context, name, "The approver", "Now signed").pdf, folder / f"{name}-signed.pdf")


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        write_every_kind(target, Path(temporary))

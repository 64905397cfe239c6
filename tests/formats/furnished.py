"""A small simulated lab with one of everything that a lab can store, and the values that it must give."""

import numpy as np

from importers.measurements import Surface
from labsys.operations import accounts, calibration
from labsys.operations.editing import edit_sheet
from labsys.operations.reporting.issuing import issue_job, issue_report
from tests.conftest import ROOT
from tests.labs import friction_log, groove, sine

ACCOUNT, PASSWORD = "test approver", "a password for tests"
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><rect width="2" height="1"/></svg>'
_MODEL_WEAR = 1055.7
"""In µm: Bulaha's model for examples/predict.toml, with a cycles factor of 1."""


def waves():
    """Along x, 2 µm high and 16 points long."""
    return np.tile(2 * np.sin(2 * np.pi * (np.arange(64) + 0.5) / 16), (32, 1))


def furnish(bench):
    """S-1 has each kind of measurement and an issued report. C-1 and C-2 calibrate a factor to 20."""
    _customise(bench)
    sheet = 'simulated = true\n[specimen]\nmaterial = "Simulated alloy"\n[limits]\nRa = { max = "1 um" }\n'
    bench.save("S-1/sample.toml", sheet)
    bench.save("S-1/surface_runin.pro", sine(3.0))
    bench.save("S-1/surface_initial.x3p", Surface(z=waves(), dx=2.0, dy=4.0))
    bench.save("S-1/track_1000m.pro", groove(6.0))
    bench.save("S-1/tribometer.txt", friction_log(300))
    bench.save("S-1/notes.txt", "not a measurement")
    example = (ROOT / "examples" / "predict.toml").read_text(encoding="utf-8")
    for name, factor in {"C-1": 10, "C-2": 40}.items():
        wear = f'[[checkpoints]]\ndistance = "5000 m"\nlinear_wear = "{5.44 + _MODEL_WEAR / factor} um"\n'
        bench.save(f"{name}/sample.toml", f"simulated = true\n{example}\n{wear}")
    typeset, bench.typeset = bench.typeset, False
    bench.sync()

    context = bench.context
    bench.save("S-1/surface_runin.pro", sine(1.0))
    edit_sheet(context, "S-1", {"customer": "Simulated customer µ"}, "test operator")
    accounts.add_account(context, ACCOUNT, accounts.Role.APPROVER, PASSWORD, "test operator")
    fitted = calibration.fit_calibrations(context, calibration.Selection(model="bulaha"))
    calibration.store_calibrations(context, fitted.calibrations, "test operator")
    bench.configure("lab", 'name = "Simulated laboratory"')
    bench.typeset = typeset
    bench.sync()
    issue_report(context, "S-1", ACCOUNT)


def furnish_further(bench):
    """What format 2 added: C-1 and C-2 are a job by a test plan, with an issued report. C-2 was renamed and back."""
    bench.save("plan.csv", "Sample,Job,Temperature [°C],Load [N]\nC-1,J-1,23,\nC-2,J-1,23,\n")
    edit_sheet(bench.context, "C-2", {"notes": "Kept through a rename"}, "test operator", reason="To be found again")
    for earlier, later in (("C-2", "C-two"), ("C-two", "C-2")):
        (bench.share / earlier).rename(bench.share / later)
        bench.sync()
    issue_job(bench.context, "J-1", ACCOUNT)


def _customise(bench):
    (bench.lab / "logo.svg").write_text(LOGO, encoding="utf-8")
    (bench.lab / "materials.toml").write_text('[materials."Simulated alloy"]\nhardness = "1 GPa"\n', encoding="utf-8")
    (bench.lab / "templates").mkdir()
    (bench.lab / "templates" / "theme.css").write_text("body { color: #123456; }\n", encoding="utf-8")
    bench.configure("lab", "logo = 'logo.svg'")
    bench.configure("reports", "templates = 'templates'")
    bench.configure("reports", 'number_format = "SIM-{number:03}"')

"""A simulated share and a lab that watches it."""

from pathlib import Path

from importers.errors import LabsysError
from labsys.simulate.practice import write_practice_share
from labsys.simulate.share import write_demo_share
from labsys.workspace.context import LabContext

_NOTICE = "SIMULATED.txt"
_NOTICE_TEXT = """\
Everything in share/ is simulated by `labsys demo`. The samples DEMO-1 to DEMO-6 follow six wear series published by
G. Spriņģis (doctoral thesis, Riga Technical University). The job of three coatings is made up.
lab/ holds what labsys made of it.
"""
_LETTERHEAD = '\n[lab]\nname = "Demonstration laboratory"\naddress = "Simulated data only"\n'


def prepare_demo(folder: Path) -> LabContext:
    """Build the demo in `folder`, or open the one that is there."""
    share, lab, notice = folder / "share", folder / "lab", folder / _NOTICE
    if not notice.exists() and (share.exists() or lab.exists()):
        raise LabsysError(f"{folder} has a share or lab folder that is not the demo's. Choose another folder")
    share.mkdir(parents=True, exist_ok=True)
    notice.write_text(_NOTICE_TEXT, encoding="utf-8")
    if lab.exists():
        return LabContext.open(lab)
    write_demo_share(share)
    with LabContext.create(lab, [share]) as context:
        settings = context.layout.settings
    settings.write_text(settings.read_text(encoding="utf-8").replace("\n[lab]\n", _LETTERHEAD), encoding="utf-8")
    return LabContext.open(lab)


def prepare_practice(folder: Path) -> Path:
    """Write the tutorial's share in `folder`, and return it. Simulated files never join others."""
    share = folder / "share"
    if share.exists():
        raise LabsysError(f"{share} exists already. Choose another folder")
    write_practice_share(share)
    return share

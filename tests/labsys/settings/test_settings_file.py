import pytest

from importers.errors import LabsysError
from labsys.settings import load_settings
from labsys.workspace.settings_file import change_settings
from storage.history.audit import audit_trail


def test_a_change_keeps_every_other_line_and_is_recorded(bench):
    path = bench.context.layout.settings
    before = path.read_text(encoding="utf-8")
    name = 'The "Lab"\nC:\\new'
    change_settings(bench.context, {("lab", "name"): name, ("reports", "uncertainty", "height"): "2 %"}, "ann")
    settings = load_settings(bench.lab)
    assert (settings.lab.name, settings.reports.uncertainty.height) == (name, 2)
    assert "\n[lab]\nname = " in path.read_text(encoding="utf-8")
    change_settings(bench.context, {("lab", "name"): None, ("reports", "uncertainty", "height"): None}, "ann")
    assert path.read_text(encoding="utf-8") == before
    with bench.context.catalogue.reading() as session:
        first = audit_trail(session)[0]
    assert (first.actor, first.details) == ("ann", {"lab.name": name, "reports.uncertainty.height": "2 %"})


def test_a_file_from_windows_in_other_letter_case_is_changed_in_place(bench):
    path = bench.context.layout.settings
    path.write_bytes("# Ours\r\n[Lab]\r\nName = “Old” # kept\r\n".encode("utf-16"))
    change_settings(bench.context, {("lab", "name"): "Ņew", ("reports", "uncertainty", "load"): "1 %"}, "ann")
    assert path.read_bytes().decode().startswith('# Ours\r\n[Lab]\r\nName = "Ņew" # kept\r\n')
    assert load_settings(bench.lab).reports.uncertainty.load == 1


def test_a_wrong_value_changes_nothing(bench):
    before = bench.context.layout.settings.read_bytes()
    with pytest.raises(LabsysError, match=r"reports\.paper"):
        change_settings(bench.context, {("lab", "name"): "Lab", ("reports", "paper"): "a3"}, "ann")
    assert bench.context.layout.settings.read_bytes() == before

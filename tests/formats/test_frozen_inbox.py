"""Format 1 named the keys of a missing input only in a sentence. The migration makes data of them."""

import tarfile

from labsys.operations.inbox import inbox
from labsys.workspace.context import LabContext
from tests.formats.freeze import archive_of


def test_the_missing_inputs_of_format_1_keep_their_fields(tmp_path):
    with tarfile.open(archive_of(1)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    with LabContext.open(tmp_path / "lab") as context:
        missing = [item for item in inbox(context, optional=True) if item.code == "missing-input"]
    assert missing
    assert all(item.sheet_keys and all(key in item.reason for key in item.sheet_keys) for item in missing)

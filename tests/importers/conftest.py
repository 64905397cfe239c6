import pytest

import importers


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes from a file whose name says nothing: `read(content, units="mm,um")`."""
    path = tmp_path_factory.mktemp("reading") / "content"

    def run(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return importers.read(path, importers.ReadOptions(**options), name="the file")

    return run

import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def unavailable(reason):
    """Skip a test whose prerequisite is missing, except in CI, where nothing may skip."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def reference():
    """The folder of real instrument files. They belong to their authors and are never copied into the project."""
    folder = Path(os.environ.get("LABSYS_REFERENCE_DATA", ROOT.parent / "shared" / "reference")).resolve()
    if not (folder / "manifest.json").is_file():
        unavailable(f"no reference files in {folder}; set LABSYS_REFERENCE_DATA")
    return folder


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout)


@pytest.fixture
def cli(capsys):
    """Run `labsys` in this process: `cli("inspect", path, "--json").json`."""
    from labsys.cli.app import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return Outcome(exit_.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def bench(tmp_path):
    """An empty lab and its share; see `tests.labs.Bench`."""
    from tests.labs import Bench

    bench = Bench.create(tmp_path)
    with bench.context:
        yield bench

"""Download the reference files from their authors' repositories: `python -m tests.reference.download FOLDER`."""

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

HERE = Path(__file__).parent
ANSWERS = {"manifest.json": "reference/manifest.json", "answers.json": "field/real/answers.json"}


def listed_files():
    """A file without a hash is one whose right answers came from a copy with people's names taken out, or retyped."""
    return json.loads((HERE / "files.json").read_text(encoding="utf-8"))


def download(files, folder, host):
    """Returns what went wrong. A file that is there already, with its hash, is not fetched again."""
    wanted = defaultdict(list)
    for file in files:
        target = folder / file["file"]
        if not (target.is_file() and _is_right(file, target.read_bytes())):
            wanted[file["repo"], file["commit"]].append(file)
    problems = [problem for source, some in wanted.items() for problem in _from_commit(host, *source, some, folder)]
    if not problems:  # The tests take the answers as the sign of a whole folder.
        for name, place in ANSWERS.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(HERE / name, folder / place)
    return problems


def _from_commit(host, repo, commit, files, folder):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:

        def git(*arguments):
            return subprocess.run(["git", "-C", scratch, *arguments], capture_output=True, check=False)

        git("init", "--bare")
        git("remote", "add", "origin", f"{host}/{repo}")
        # Without the blobs, so that only the listed files are transferred.
        if (fetched := git("fetch", "--depth=1", "--filter=blob:none", "origin", commit)).returncode:
            yield f"{repo}: commit {commit} could not be fetched. {fetched.stderr.decode(errors='replace').strip()}"
            return
        for file in files:
            blob = git("cat-file", "blob", f"{commit}:{file['path']}")
            if blob.returncode:
                yield f"{file['file']}: {repo} has no {file['path']} at that commit."
            elif not _is_right(file, blob.stdout):
                yield f"{file['file']}: the file in {repo} has another hash than the list gives."
            else:
                (folder / file["file"]).parent.mkdir(parents=True, exist_ok=True)
                (folder / file["file"]).write_bytes(blob.stdout)


def _is_right(file, content):
    return file["sha256"] in (None, hashlib.sha256(content).hexdigest())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--host", default="https://github.com", help="where the repositories are, such as a mirror")
    arguments = parser.parse_args()
    if found := download(listed_files(), arguments.folder, arguments.host):
        sys.exit("\n".join(found))
    print(f"Set LABSYS_REFERENCE_DATA to {(arguments.folder / 'reference').resolve()}")

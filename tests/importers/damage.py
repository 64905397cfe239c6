"""Truncate and damage a file of every format, with a seed: `python -m tests.importers.damage TRIALS_PER_FILE`."""

import io
import json
import random
import re
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import psutil

import importers
from importers.errors import ReadError
from importers.facts import facts
from tests.importers.files import every_format, zipped

EXTRA_MEMORY = 2**29
MOST_CPU_SECONDS = 3
INSERTS = [b"\0", b'"', b"\n", b"\t", b",", b";", b"-", b"e999", b"99999999999", b"\xff\xff\xff\x7f", b"\xb5", b"nan"]


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.6:
        # Inside the archive, since its own checksums would catch nearly everything else.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice([name for name in members if "theme" not in name])
        return zipped(members | {name: damaged(members[name], chance)})
    at = chance.randrange(len(content) if chance.random() < 0.5 else min(len(content), 520))
    insert = chance.choice(INSERTS)
    number = chance.choice(list(re.finditer(rb"\d+", content)) or [re.match(b"", content)])
    return chance.choice(
        [
            content[:at],
            content[:at] + insert + content[at:],
            content[:at] + insert + content[at + len(insert) :],
            content[:at] + chance.randbytes(4) + content[at + 4 :],
            content[:at] + content[at + chance.randrange(1, 200) :],
            content[:at] + content[chance.randrange(at + 1) :],
            content[: number.start()]
            + chance.choice([b"0", b"-1", b"99999999", b"1e300", b""])
            + content[number.end() :],
        ]
    )


def fault(path):
    start = time.process_time()
    try:
        json.dumps([facts(measurement) for measurement in importers.read(path)], allow_nan=False)
    except ReadError as error:
        # The last resort in importers.read does not count: a reader has to name the cause itself.
        if error.__cause__ or "free memory" in error.cause:
            return f"{error.cause} {error.__cause__!r}"
    return "too slow" if time.process_time() - start > MOST_CPU_SECONDS else None


def main(trials):
    warnings.simplefilter("error")
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "damaged"
        files = every_format()
        path.write_bytes(files["log"][1])
        importers.read(path)
        process = psutil.Process()
        if hasattr(process, "rlimit"):
            process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + EXTRA_MEMORY,) * 2)
        for name, (_, content) in files.items():
            for seed in range(trials):
                path.write_bytes(damaged(content, random.Random(f"{name} {seed}")))
                if found := fault(path):
                    faults.append(f"{name}, seed {seed}: {found}")
    print(f"{len(files) * trials} damaged files, {len(faults)} faults", *faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))

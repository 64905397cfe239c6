"""Write docs/reference/validation.md: `python -m benchmarks.validation`. Name areas to print just those instead."""

import importlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("LABSYS_REFERENCE_DATA", ROOT.parent / "shared" / "reference"))
AREAS = ("texture", "tracks", "friction", "wear", "life", "contact", "layouts")

HEAD = """\
# Validation

labsys's numbers beside instruments' own values, closed forms and simulated cases with a known answer, including the
ones that differ. `make validation` writes this page; do not edit it. It needs the
[reference files](../development/development.md).
"""


def section(area: str) -> str:
    text: str = importlib.import_module(f"benchmarks.validation.{area}").section(REFERENCE)
    return text.strip()


def main() -> None:
    if not (REFERENCE / "manifest.json").is_file():
        sys.exit(f"No reference files in {REFERENCE}. Set LABSYS_REFERENCE_DATA.")
    with ProcessPoolExecutor() as pool:
        text = "\n\n".join(pool.map(section, sys.argv[1:] or AREAS)) + "\n"
    if sys.argv[1:]:
        print(text)
    else:
        (ROOT / "docs" / "reference" / "validation.md").write_text(f"{HEAD}\n{text}", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()

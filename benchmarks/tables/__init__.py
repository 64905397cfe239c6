"""The manual's pages that are written from tables in the code. Each module here has `page()`, and names its page."""

import importlib
import pkgutil
from pathlib import Path

REFERENCE = Path(__file__).resolve().parents[2] / "docs" / "reference"


def pages() -> dict[Path, str]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    return {REFERENCE / f"{name}.md": importlib.import_module(f"{__name__}.{name}").page() for name in names}

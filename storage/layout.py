"""Where things lie in a lab's folder."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_PLAIN_NAME = re.compile(r"(?!(?:CON|PRN|AUX|NUL|COM\d|LPT\d)$)[A-Z0-9][A-Z0-9_-]{0,59}")


def safe_name(text: str) -> str:
    """A file name for any text, distinct for distinct texts even where the file system ignores letter case."""
    if _PLAIN_NAME.fullmatch(text):
        return text
    readable = re.sub(r"[^\w-]+", "_", text).strip("_-")[:40] or "sample"
    return f"{readable}~{hashlib.sha256(text.encode('utf-8', 'surrogatepass')).hexdigest()[:10]}"


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def settings(self) -> Path:
        return self.root / "labsys.toml"

    @property
    def catalogue(self) -> Path:
        return self.root / "catalogue.sqlite"

    @cached_property
    def originals(self) -> Path:
        return self.root / "originals"

    @cached_property
    def measurements(self) -> Path:
        return self.root / "measurements"

    @property
    def drafts(self) -> Path:
        return self.root / "reports" / "drafts"

    @property
    def issued(self) -> Path:
        return self.root / "reports" / "issued"

    @property
    def logs(self) -> Path:
        return self.root / "logs"

    @property
    def staging(self) -> Path:
        """The folder of unfinished files. Whoever holds the lab's lock may empty it."""
        return self.root / "staging"

    @property
    def backups(self) -> Path:
        """Copies of the catalogue from before each change of format."""
        return self.root / "backups"

    @property
    def last_good_settings(self) -> Path:
        """What the service goes by while labsys.toml has a mistake."""
        return self.root / ".last-good.toml"

    @property
    def lock(self) -> Path:
        return self.root / "service.lock"

    def original(self, sha256: str) -> Path:
        return self.originals.joinpath(sha256[:2], sha256)

    def measurement(self, reading_key: str, index: int) -> Path:
        return self.measurements.joinpath(reading_key[:2], f"{reading_key}-{index}.h5")

    def draft(self, sample: str, extension: str) -> Path:
        return self.drafts / f"{safe_name(sample)}.{extension}"

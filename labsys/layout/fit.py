"""Whether the first folder can be what names the samples, judged quickly from paths alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import takewhile

from labsys.layout.placing import SHEET_NAMES, name_key, stem_of
from labsys.layout.tokens import tokens_of
from labsys.layout.words import Meaning, is_label, is_year
from storage.vocabulary.attachments import attachment_kind

_TOLERATED = 0.1


def first_folder_fits(paths: Iterable[str]) -> bool:
    """Not if many files lie outside any folder, or in one that is a year's, an instrument's or several samples'."""
    folders: dict[str, list[str]] = defaultdict(list)
    for path in paths:
        folder, _, below = path.partition("/")
        is_shared = not below and path.lower().endswith((".toml", ".xlsx", ".xls", ".ods"))
        if not is_shared and attachment_kind(path) is None:
            folders[folder if below else ""].append(below or path)
    misfits = sum(len(files) for folder, files in folders.items() if not _is_a_sample(folder, files))
    return misfits <= _TOLERATED * sum(map(len, folders.values()))


def _is_a_sample(folder: str, files: list[str]) -> bool:
    if folder and any(file.lower() in SHEET_NAMES for file in files):
        return True
    if is_year(folder) or not any(token.names or token.meaning == Meaning.DATE for token in tokens_of(folder)):
        return False
    names = Counter(name for file in files if (name := _name_in(file)) not in ("", name_key(folder)))
    return sum(count > 1 or not is_label(folder) for count in names.values()) < 2


def _name_in(path: str) -> str:
    """The first folder or file name in it that begins like a sample's."""
    for text in stem_of(path).split("/"):
        tokens = list(takewhile(lambda token: token.names, tokens_of(text)))
        if any(token.meaning == Meaning.WORD for token in tokens) and is_label(name := text[: tokens[-1].end]):
            return name_key(name)
    return ""

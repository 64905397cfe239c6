"""How the templates under `[naming]` are written, such as `{year}/{project}/{sample}_{distance}_pos{position}`."""

import difflib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

NAME_FIELDS = ("sample", "replicate", "load", "speed")
"""Together they make the sample's name."""
LEVEL_FIELDS = ("year", "project", "customer", "operator", "job", "material", "series", "folder")
"""They keep samples of one name apart, as does any `custom.` field."""
FILE_FIELDS = ("details", "instrument", "role", "stage", "distance", "cycles", "hours", "position", "part", "date")
"""They describe one measurement of a sample."""
FIELDS = (*NAME_FIELDS, *LEVEL_FIELDS, *FILE_FIELDS)

ANY_TEXT, ANY_BELOW, GAP, LITERAL = "*", "**", " ", ""
_LONGEST = 20_000
_MOST_PIECES = 60
_PIECE = re.compile(r"\{\{|\}\}|\{(?P<field>[^{}=]*)(?:=(?P<choices>(?:[^{}\\]|\\.)*))?\}|\*+| +|[^{}* ]+|[{}]")
_CUSTOM = re.compile(r"custom\.\w{1,40}")


class Piece(NamedTuple):
    field: str
    """A field's name, or ANY_TEXT, GAP or LITERAL."""
    texts: tuple[str, ...] = ()
    """A literal's text, or the only values that a field takes."""


class Template(NamedTuple):
    folders: tuple[tuple[Piece, ...], ...]
    name: tuple[Piece, ...] | None
    """None for `**`, which is any file in the last folder or below it."""


@lru_cache(maxsize=4096)
def parse_template(text: str) -> Template:
    """Raises ValueError, with the cause."""
    if len(text) > _LONGEST:
        raise ValueError(f"a template can have up to {_LONGEST} characters")
    # A backslash is Windows' separator, except inside a field's values, where it escapes.
    slashed = re.sub(r"(\{[^{}=]*=(?:[^{}\\]|\\.)*\})|\\", lambda found: found[1] or "/", text)
    *folders, name = (part.strip() for part in unicodedata.normalize("NFC", slashed).strip().strip("/").split("/"))
    try:
        template = Template(tuple(map(_pieces, folders)), None if name == ANY_BELOW else _pieces(name))
        if not any(piece.field == "sample" for part in (*template.folders, template.name or ()) for piece in part):
            raise ValueError("it needs {sample}")
    except ValueError as error:
        raise ValueError(f"the template {text[:200]!r} cannot be used: {error}") from None
    return template


def literal(text: str) -> str:
    """Template text that stands for `text`."""
    return text.replace("{", "{{").replace("}", "}}").replace("\\", "*")


def field(name: str, *choices: str) -> str:
    escaped = (re.sub(r"[{}|\\]", r"\\\g<0>", choice) for choice in choices)
    return f"{{{name}={'|'.join(escaped)}}}" if choices else f"{{{name}}}"


def _pieces(part: str) -> tuple[Piece, ...]:
    if not part or ANY_BELOW in part:
        raise ValueError("** can stand only at the end, after a /" if part else "it has an empty folder name")
    pieces = tuple(map(_piece, _PIECE.finditer(part)))
    if len(pieces) > _MOST_PIECES:
        raise ValueError(f"a name can have up to {_MOST_PIECES} parts")
    return pieces


def _piece(found: re.Match[str]) -> Piece:
    text = found[0]
    if text in ("{", "}"):
        raise ValueError(f"a {text} has no partner")
    if found["field"] is None:
        return Piece(text[0]) if text[0] in (ANY_TEXT, GAP) else Piece(LITERAL, (text[0] if text[0] in "{}" else text,))
    name = found["field"].strip().lower()
    if name not in FIELDS and not _CUSTOM.fullmatch(name):
        close = difflib.get_close_matches(name[:40], FIELDS, n=1)
        hint = f"did you mean {{{close[0]}}}?" if close else f"write {{custom.{name}}} for a field of your own"
        raise ValueError(f"{{{name}}} is not a field; {hint}")
    choices = re.findall(r"(?:[^|\\]|\\.)+", found["choices"] or "")
    return Piece(name, tuple(re.sub(r"\\(.)", r"\1", choice) for choice in choices))

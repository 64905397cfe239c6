"""Turning TOML as people type it into TOML proper, and refusing what would take long to parse. Both in one pass."""

import re

LARGEST = 200_000
"""In bytes. A sheet with an entry for each of 2,000 files fits."""
_MOST_VALUES = 10_000
_DEEPEST = 10

# Each kind of string also matches when it is never closed, so that no stretch of the text is searched twice.
_TOKEN = re.compile(
    "|".join(
        (
            r'(?P<kept>"""(?:\\.?|[^\\])*?(?:"{3,5}|\Z)' r"|'{3}.*?(?:'{3,5}|\Z)|'[^'\n]*+'?|#[^\n]*+)",
            r'"(?P<path>(?:[A-Za-z]:|\\\\[^\\"\n]++)\\(?!\\)[^"\n]*+)"',
            r'"(?P<string>(?:\\.|[^"\\\n])*+)(?P<closed>")?',
            r'[“”„](?P<curly>[^“”"\n]*+)[“”"]',
            r"[‘’‚](?P<single>[^\n]*?)[‘’'](?=[ \t]*+(?:[,.=\]}#\n]|\Z))",
            r"(?P<unclosed>[„‘’‚][^\n]*+)",
            r"=[ \t]*+(?P<date>\d\d?\.\d\d?\.\d{4})(?![\w.])",
            r"[\u00a0\u2009\u202f\u3000]",
        )
    ),
    re.DOTALL,
)
_WINDOWS_PATH = re.compile(r"(?:[A-Za-z]:|\\\\[^\\]+)\\(?!\\)")
_ESCAPE = re.compile(r'\\(?:[btnfr"\\]|u[\da-fA-F]{4}|U[\da-fA-F]{8})')


def plain_punctuation(text: str) -> str:
    """Undoes what a word processor does to quotes and spaces, and keeps the backslashes of a Windows path."""
    return _TOKEN.sub(_plain, text)


def excess(text: str) -> str | None:
    """What makes the text more than any sheet or settings need, if anything does."""
    bare = _TOKEN.sub(lambda token: '="' if token["date"] else '"', text)
    if len(text) > 2 * LARGEST or sum(map(bare.count, "=,[")) > _MOST_VALUES:
        return f"it has more than {_MOST_VALUES} values"
    if any(key.count(".") > _DEEPEST for key in re.split(r"[\n=,\[\]{}]", bare)):
        return f"a key or a value without quotes has more than {_DEEPEST} dots"
    if re.search(r"\d[\da-fA-F_]{100}", bare):
        return "a number has more than 100 digits"
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(depth - 1, 0)
        if depth > _DEEPEST:
            return f"its brackets are nested more than {_DEEPEST} deep"
    return None


def _plain(token: re.Match[str]) -> str:
    if token["kept"] or token["unclosed"]:
        return token[0]
    if token["date"]:
        return f'= "{token["date"]}"'
    if (literal := token["path"] or token["single"]) is not None:
        return _as_typed(literal)
    if (string := token["string"] if token["curly"] is None else token["curly"]) is None:
        return " "
    if token["curly"] is None and not token["closed"]:
        return token[0]
    # A backslash that starts no escape shows that none of them was meant as one.
    is_literal = _WINDOWS_PATH.match(string) or "\\" in _ESCAPE.sub("", string)
    return _as_typed(string) if is_literal else f'"{string}"'


def _as_typed(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

"""Jinja2 for HTML and for Typst. In both, whatever `{{ }}` prints is text and never markup."""

import string
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, PackageLoader, PrefixLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from importers.errors import LabsysError
from reports.text import printable

Templates = tuple[tuple[str, str], ...]
BUILT_IN = PackageLoader("reports")
_TYPST_ESCAPES = {ord(mark): f"\\u{{{ord(mark):x}}}" for mark in {*string.punctuation, *"\n\u2028\u2029"} - {",", "."}}


def check_templates(templates: Templates, folder: str) -> None:
    """Refuse a syntax error when the settings are read, rather than at every report."""
    for name, text in templates:
        try:
            SandboxedEnvironment().parse(text)
        except TemplateSyntaxError as error:
            raise LabsysError(f"{folder}: {name}, line {error.lineno}: {error.message}") from None


@lru_cache(maxsize=8)
def environment(templates: Templates, finalize: Callable[[Any], Any]) -> SandboxedEnvironment:
    """A lab's template replaces ours of the same name, which it can still extend as `labsys/NAME`."""
    return SandboxedEnvironment(
        loader=ChoiceLoader([DictLoader(dict(templates)), BUILT_IN, PrefixLoader({"labsys": BUILT_IN})]),
        autoescape=True,
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def html_value(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def typst_value(value: Any) -> Markup:
    """A Typst literal. Its escapes are read alike in code and in markup, so a lab's template cannot get this wrong."""
    if isinstance(value, Markup):
        return value
    if isinstance(value, bool):
        return Markup("true" if value else "false")
    if isinstance(value, int | float):
        return Markup(repr(value))
    return Markup(f'"{printable(str(value)).translate(_TYPST_ESCAPES)}"')

"""`[naming]`: what tells a file's sample and role from its path."""

import json
import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from labsys.settings.path_templates import parse_template
from labsys.toml_files import Section

FIRST_FOLDER = r"^(?P<sample>[^/]+)/"
_GROUPS = {"sample": "sample", "distance": "value", "position": "value"}
_LONGEST_PATTERN, _LONGEST_UNROLLED = 2000, 20_000
_PIECE = re.compile(r"\{(?P<least>\d*),?\d*\}|\\.|\[\^?\]?(?:\\.|[^\]\\])*+\]|.", re.DOTALL)

OwnMeaning = Annotated[
    Literal["track", "counterbody", "texture", "initial", "runin", "final", "instrument", "detail", "word", "load"],
    BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word),
]


class NamingSettings(Section):
    """A pattern that is not given leaves the built-in words in force."""

    templates: Annotated[tuple[str, ...], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)] = ()
    """What `labsys adopt` has applied. They take the place of `sample`."""
    words: dict[str, OwnMeaning] = Field(default_factory=dict)
    sample: str = FIRST_FOLDER
    track: str | None = None
    counterbody: str | None = None
    texture: str | None = None
    initial: str | None = None
    runin: str | None = None
    final: str | None = None
    distance: str | None = None
    position: str | None = None

    @property
    def grouping(self) -> str:
        """Changes whenever files may belong to other samples."""
        return json.dumps([self.templates, self.words], sort_keys=True) if self.templates else self.sample

    @field_validator("templates")
    @classmethod
    def _check_templates(cls, templates: tuple[str, ...]) -> tuple[str, ...]:
        for template in templates:
            parse_template(template)
        return templates

    @field_validator("sample", "track", "counterbody", "texture", "initial", "runin", "final", "distance", "position")
    @classmethod
    def _check_pattern(cls, pattern: str, info: ValidationInfo) -> str:
        if len(pattern) > _LONGEST_PATTERN or _unrolled_length(pattern) > _LONGEST_UNROLLED:
            raise ValueError("the pattern is longer, or repeats more often, than any name needs")
        try:
            groups = re.compile(f"(?:{pattern})").groupindex
        except (re.error, RecursionError) as error:
            raise ValueError(f"not a regular expression ({error})") from None
        group = _GROUPS.get(info.field_name or "")
        if group and group not in groups:
            raise ValueError(f"the pattern needs a group (?P<{group}>...)")
        return pattern


def _unrolled_length(pattern: str) -> int:
    """About how long it is with its repeats written out, as the library holds it. Nested repeats multiply."""
    groups, last = [0], 0
    for piece in _PIECE.finditer(pattern):
        if piece["least"] is not None or piece[0] == "+":
            added = last * int(piece["least"] or 1)
            last += added
        elif piece[0] == "(":
            groups.append(0)
            continue
        else:
            added = last = groups.pop() if piece[0] == ")" and groups[1:] else 1
        groups[-1] += added
    return sum(groups)


TEMPLATE = """
[naming]
# Without templates, the first folder under the share names the sample. `labsys adopt` or the set-up page writes them.
# templates = ["{year}/{project}/{sample} {details}"]
# words = { Furche = "track" }  # the lab's own words: track, counterbody, texture, initial, runin, final or detail
"""

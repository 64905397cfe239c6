"""`[naming]`: what tells a file's sample and role from its path."""

import json
import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from labsys.settings.path_templates import parse_template
from labsys.toml_files import Section

FIRST_FOLDER = r"^(?P<sample>[^/]+)/"
_GROUPS = {"sample": "sample", "distance": "value", "position": "value"}
_LONGEST_PATTERN = 2000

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
        if len(pattern) > _LONGEST_PATTERN or re.search(r"\{\d*,?\d{4,},?\d*\}", pattern):
            raise ValueError("the pattern is longer, or repeats more often, than any name needs")
        try:
            groups = re.compile(f"(?:{pattern})").groupindex
        except (re.error, RecursionError) as error:
            raise ValueError(f"not a regular expression ({error})") from None
        group = _GROUPS.get(info.field_name or "")
        if group and group not in groups:
            raise ValueError(f"the pattern needs a group (?P<{group}>...)")
        return pattern


TEMPLATE = """
[naming]
# Without templates, the first folder under the share names the sample. `labsys adopt` or the set-up page writes them.
# templates = ["{year}/{project}/{sample} {details}"]
# words = { Furche = "track" }  # the lab's own words: track, counterbody, texture, initial, runin, final or detail
"""

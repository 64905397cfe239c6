"""`[naming]`: the regular expressions that tell a file's sample and role from its path."""

import re

from pydantic import ValidationInfo, field_validator

from labsys.toml_files import Section

_GROUPS = {"sample": "sample", "distance": "value", "position": "value"}


class NamingSettings(Section):
    sample: str = r"^(?P<sample>[^/]+)/"
    track: str = r"(wear)?tracks?|grooves?"
    counterbody: str = r"counter[-_ ]?(body|face|part)|(ball|pin)(?![-_ ]?on(?![a-z]))"
    texture: str = r"surfaces?|texture|roughness"
    initial: str = r"initial|before|unworn"
    runin: str = r"run(ning)?[-_ ]?in"
    final: str = r"final|after|worn"
    distance: str = (
        r"(?<!\d)(?P<value>\d{1,3} \d{3}|\d+(?:[.,]\d+)?)[ _]?(?P<unit>km|m)"
        r"(?![^\W\d_]|[-_ ](?:per[-_ ])?s(?:ec)?(?![a-z\d]))"
    )
    position: str = r"(?<!\d)(?P<value>\d+(?:[.,]\d+)?)[ _]?(?:deg(?:rees?)?|°|º)(?![ _]?c(?![a-z\d]))"

    @field_validator("*")
    @classmethod
    def _check_pattern(cls, pattern: str, info: ValidationInfo) -> str:
        try:
            groups = re.compile(f"(?:{pattern})").groupindex
        except re.error as error:
            raise ValueError(f"not a regular expression ({error})") from None
        group = _GROUPS.get(info.field_name or "")
        if group and group not in groups:
            raise ValueError(f"the pattern needs a group (?P<{group}>...)")
        return pattern


TEMPLATE = r"""
[naming]
# The first folder under the share names the sample, and words in a file's name say what it is.
# To use the lab's own rules, give regular expressions. Letter case does not matter.
# sample = '^\d{4}/(?P<sample>[^/]+)/'    # sample folders inside a folder per year
# track = 'track|spur'                    # likewise counterbody, texture, initial, runin and final
# distance = 'L(?P<value>\d+)'            # in m, unless there is a group (?P<unit>...)
# position = 'P(?P<value>\d+)'            # in degrees
"""

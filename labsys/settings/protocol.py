"""`[protocol]`: the lab's defaults for evaluating texture."""

from typing import Annotated, Literal

from labsys.options.keys import AsOption
from labsys.toml_files import Section


class ProtocolSettings(Section):
    relative_error: Annotated[float, AsOption("", "error")] = 0.1
    confidence: Annotated[float, AsOption("", "confidence")] = 0.9
    standard: Annotated[Literal["iso21920", "iso4287"] | None, AsOption("", "standard")] = None


TEMPLATE = """
[protocol]
# A sample has enough measurements when its texture is known to this relative error, at this confidence.
# relative_error = 0.1
# confidence = 0.9
# Profiles follow the standard that their file states, or else ISO 21920. TalyProfile 7 follows ISO 4287.
# standard = "iso4287"
"""

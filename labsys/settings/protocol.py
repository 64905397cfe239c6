"""`[protocol]`: the lab's defaults for evaluating texture."""

from typing import Annotated, Literal

from pydantic import Field

from labsys.sheet.schema import AnyCase
from labsys.toml_files import In, Section


class ProtocolSettings(Section):
    relative_error: Annotated[float, Field(gt=0, lt=1), In("")] = 0.1
    confidence: Annotated[float, Field(ge=0.5, lt=1), In("")] = 0.9
    standard: Annotated[Literal["iso21920", "iso4287"] | None, AnyCase] = None


TEMPLATE = """
[protocol]
# A sample has enough measurements when its texture is known to this relative error, at this confidence.
# relative_error = 0.1
# confidence = 0.9
# Profiles follow the standard that their file states, or else ISO 21920. TalyProfile 7 follows ISO 4287.
# standard = "iso4287"
"""

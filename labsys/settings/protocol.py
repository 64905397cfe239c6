"""`[protocol]`: how sure the lab wants to be of a texture value."""

from typing import Annotated

from pydantic import Field

from labsys.toml_files import In, Section


class ProtocolSettings(Section):
    relative_error: Annotated[float, Field(gt=0, lt=1), In("")] = 0.1
    confidence: Annotated[float, Field(ge=0.5, lt=1), In("")] = 0.9


TEMPLATE = """
[protocol]
# A sample has enough measurements when its texture is known to this relative error, at this confidence.
# relative_error = 0.1
# confidence = 0.9
"""

"""The commented labsys.toml that a new lab starts with."""

import json
from collections.abc import Sequence

from labsys.settings import equipment, naming, protocol, reading, reporting, service, web

_HEAD = """\
# Settings of this lab. A line that starts with # is a comment or an example: remove the # to use it.

# The folders that the instruments save to. labsys only reads them.
# Write a Windows path in single quotes: '\\\\server\\tribology'.
shares = {shares}
"""


def settings_template(shares: Sequence[str]) -> str:
    # A JSON list of strings is also a TOML one.
    head = _HEAD.format(shares=json.dumps(list(shares), ensure_ascii=False))
    sections = (reporting, equipment, protocol, naming, reading, service, web)
    return "\n\n".join(text.strip() for text in (head, *(section.TEMPLATE for section in sections))) + "\n"

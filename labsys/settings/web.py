"""`[web]`: where the pages are served."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from labsys.toml_files import In, Section


class WebSettings(Section):
    host: str = "127.0.0.1"
    port: Annotated[int | None, Field(ge=0, le=65535)] = None
    names: tuple[str, ...] = ()
    """Host names by which other computers reach the pages, besides this computer's own."""
    certificate: Path | None = None
    key: Path | None = None
    login_lifetime: Annotated[float, Field(gt=0, le=24 * 366), In("h")] = 12.0


TEMPLATE = """
[web]
# host = "127.0.0.1"            # this computer alone; "0.0.0.0" serves the network, and needs `labsys user add`
# port = 8765
# names = ["labsys.example.org"]   # further names in the browser's address bar, such as a proxy's
# certificate = "web.pem"       # with these two, the pages are served over HTTPS
# key = "web.key"
# login_lifetime = "12 h"
"""

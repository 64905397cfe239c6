"""What every request shares: the lab, and where its pages can be reached."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass, field
from typing import Annotated, Self

from fastapi import Depends, Request

from labsys.operations.workbench.previews import Previews
from labsys.web.throttle import Throttle
from labsys.workspace.context import LabContext


@dataclass(frozen=True)
class Site:
    context: LabContext
    is_exposed: bool
    """Other computers can reach it. It then stays locked even if its last account is removed."""
    names: frozenset[str]
    previews: Previews
    secret: str = field(default_factory=secrets.token_hex, repr=False)
    throttle: Throttle = field(default_factory=Throttle)

    @classmethod
    def at(cls, context: LabContext, host: str) -> Self:
        names = context.settings.web.names
        own = () if is_loopback(host) else (host, socket.gethostname(), socket.getfqdn())
        return cls(context, bool(names or own), frozenset(name.lower() for name in (*names, *own)), Previews(context))

    def answers_to(self, host: str) -> bool:
        """A foreign site can point its own name at this computer, but it cannot do that with a bare address."""
        return is_loopback(host) or host in self.names or (self.is_exposed and _as_address(host) is not None)


def is_loopback(host: str) -> bool:
    address = _as_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _as_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


async def _context(request: Request) -> LabContext:
    return site_of(request).context


Context = Annotated[LabContext, Depends(_context)]

"""Serving the pages beside the daemon."""

import asyncio
import errno
import logging
import os
import socket
import ssl
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import uvicorn

from importers.errors import LabsysError
from labsys.operations.accounts import has_accounts
from labsys.web.app import create_app
from labsys.web.site import Site, is_loopback
from labsys.workspace.context import LabContext

log = logging.getLogger(__name__)

DEFAULT_PORT = 8765
_SPARE_PORTS = 20
_GRACE_SECONDS = 2


@contextmanager
def web_pages(context: LabContext, host: str | None = None, port: int | None = None) -> Iterator[str]:
    """Serve the pages from a thread while the block runs, and give their address.

    Whatever can be refused is refused before the block starts. Where nobody chose a port, the next free one will do.
    """
    settings = context.settings.web
    host = (host or settings.host).strip("[]")
    port = settings.port if port is None else port
    site = Site.at(context, host)
    _require_accounts(site, host)
    config = _configure(site)
    ports = range(DEFAULT_PORT, DEFAULT_PORT + _SPARE_PORTS) if port is None else [port]
    with _listen(host, ports) as listener:
        server = uvicorn.Server(config)
        thread = threading.Thread(target=_run, args=(server, listener), name="web", daemon=True)
        address = _address(host, listener.getsockname()[1], config.is_ssl)
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            site.previews.close()
            thread.join(_GRACE_SECONDS + 1)


def _require_accounts(site: Site, host: str) -> None:
    if site.is_exposed and not has_accounts(site.context):
        cause = "web.names in labsys.toml" if is_loopback(host) else f"Serving on {host}"
        raise LabsysError(
            f"{cause} opens the lab to other computers, which needs accounts. "
            "Create one with `labsys user add NAME --role approver`"
        )


def _configure(site: Site) -> uvicorn.Config:
    settings, root = site.context.settings.web, site.context.layout.root
    if settings.key and not settings.certificate:
        raise LabsysError("labsys.toml: web.key is set without web.certificate")
    config = uvicorn.Config(
        create_app(site),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        server_header=False,
        # Only a proxy on this computer is believed, and only where the settings say that there is one.
        proxy_headers=bool(settings.names),
        forwarded_allow_ips=["127.0.0.1", "::1"],
        timeout_graceful_shutdown=_GRACE_SECONDS,
        ssl_certfile=settings.certificate and root / settings.certificate,
        ssl_keyfile=settings.key and root / settings.key,
    )
    try:
        config.load()
    except (OSError, ssl.SSLError) as error:
        raise LabsysError(
            f"labsys.toml: web.certificate and web.key cannot be used ({error.strerror}). Give a matching PEM pair"
        ) from None
    return config


def _listen(host: str, ports: Sequence[int]) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            listener = socket.create_server((host, port), family=family)
            # asyncio sets this only on sockets of its own making. Without it, a short answer waits 40 ms for an ACK.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
        except (OSError, OverflowError, TypeError) as error:
            code = getattr(error, "errno", None)
            # Windows says "access denied" for a port that another program holds exclusively.
            if code != errno.EADDRINUSE and not (os.name == "nt" and code == errno.EACCES):
                raise LabsysError(
                    f"The pages cannot be served on {host}, port {port}: {error}. Check --host and --port"
                ) from None
    raise LabsysError(
        f"Port {ports[0]} is in use, perhaps by another labsys. Choose another with --port, or use --no-web"
    )


def _address(host: str, port: int, secure: bool) -> str:
    name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"{'https' if secure else 'http'}://{name}:{port}/"


def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    try:
        # The default loop of Windows closes its listener for good when a client resets a connection as it is accepted.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(server.serve([listener]))
    except (Exception, SystemExit):
        log.exception("The web pages have stopped. Files are still taken in and analysed")

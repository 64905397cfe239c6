import signal
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import LabOption
from labsys.cli.output import say
from labsys.pipeline import service
from labsys.pipeline.context import LabContext


def command(
    no_web: Annotated[bool, typer.Option("--no-web", help="Do not serve the web pages.")] = False,
    host: Annotated[str | None, typer.Option(help="The pages' address. Any but 127.0.0.1 needs accounts.")] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="The pages' port; by default 8765.")] = None,
    lab: LabOption = Path(),
) -> None:
    """Watch the share, keep results and drafts current, and serve the web pages, until stopped."""
    stop = threading.Event()
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: stop.set())
    with LabContext.open(lab) as context, ExitStack() as stack:
        greeting = f"Watching {', '.join(map(str, context.shares))}. Press Ctrl+C to stop."
        if not no_web:
            from labsys.web.server import web_pages

            greeting += f"\nPages at {stack.enter_context(web_pages(context, host, port))}"
        service.serve(context, stop, lambda: say(greeting))

import signal
import threading
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import LabOption
from labsys.cli.output import say
from labsys.workspace.context import LabContext


def command(
    no_web: Annotated[bool, typer.Option("--no-web", help="Do not serve the web pages.")] = False,
    host: Annotated[str | None, typer.Option(help="The pages' address. Any but 127.0.0.1 needs accounts.")] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="By default 8765, or the next free one.")] = None,
    page: Annotated[
        str | None, typer.Option("--open", metavar="PAGE", help="Show a page in the browser, such as / or /setup.")
    ] = None,
    lab: LabOption = Path(),
) -> None:
    """Watch the share, keep results and drafts current and serve the web pages, until stopped."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    from labsys.pipeline import service

    with LabContext.open(lab) as context, ExitStack() as stack:
        lines = [f"Watching {', '.join(map(str, context.shares))}. Press Ctrl+C to stop."]
        if not no_web:
            from labsys.web.server import web_pages

            address = stack.enter_context(web_pages(context, host, port))
            lines.append(f"Pages at {address}")
            if page:  # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=(address + page.lstrip("/"),), daemon=True).start()
        service.serve(context, stop, lambda: say("\n".join(lines)))

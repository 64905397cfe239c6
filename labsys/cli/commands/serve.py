import signal
import threading
from pathlib import Path

from labsys.cli.options import LabOption
from labsys.cli.output import say
from labsys.pipeline import service
from labsys.pipeline.context import LabContext


def command(lab: LabOption = Path()) -> None:
    """Watch the share and keep results and drafts current, until stopped."""
    stop = threading.Event()
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: stop.set())
    with LabContext.open(lab) as context:
        shares = ", ".join(map(str, context.shares))
        service.serve(context, stop, lambda: say(f"Watching {shares}. Press Ctrl+C to stop."))

"""A throw-away SMB server on 127.0.0.1, and its share mounted read-only through FUSE. It needs root."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.conftest import unavailable
from tests.processes import free_port, wait_until

_SETTINGS = """
[global]
server role = standalone server
interfaces = 127.0.0.1
bind interfaces only = yes
smb ports = {port}
disable netbios = yes
multicast dns register = no
load printers = no
disable spoolss = yes
map to guest = Bad User
log file = {state}/log
{folders}
[tribology]
path = {export}
guest ok = yes
# So that a local program's lock keeps clients out, as a lock does on Windows.
strict locking = yes
oplocks = no
"""
_FOLDERS = ("private dir", "lock directory", "state directory", "cache directory", "pid directory", "ncalrpc dir")


class Samba:
    """Save files in `export`, and read them in `mount`."""

    def __enter__(self):
        if not all(map(shutil.which, ("smbd", "rclone", "fusermount3"))):
            unavailable("Samba, rclone or FUSE is not installed")
        self._folder, self._port = Path(tempfile.mkdtemp(prefix="labsys-samba-")), free_port()
        self._folder.chmod(0o755)
        self.export, self.mount, state = (self._folder / name for name in ("export", "mount", "state"))
        for folder in (self.export, self.mount, state):
            folder.mkdir()
        folders = "\n".join(f"{key} = {state}" for key in _FOLDERS)
        settings = _SETTINGS.format(port=self._port, state=state, export=self.export, folders=folders)
        (self._folder / "smb.conf").write_text(settings)
        self.start()
        remote = f":smb,host=127.0.0.1,port={self._port},user=guest:tribology"
        uncached = ("--dir-cache-time=1s", "--attr-timeout=0s", "--low-level-retries=1", f"--cache-dir={state}")
        self._client = _started("rclone", "mount", "--config=/dev/null", "--read-only", *uncached, remote, self.mount)
        wait_until(self.mount.is_mount)
        return self

    def __exit__(self, *_):
        subprocess.run(["fusermount3", "-uz", self.mount], check=False)
        self._client.kill()
        self._client.wait()
        self.stop()
        shutil.rmtree(self._folder, ignore_errors=True)

    def start(self):
        places = (f"--configfile={self._folder / 'smb.conf'}", f"--log-basename={self._folder / 'state'}")
        self._server = _started("smbd", "--foreground", "--no-process-group", *places)
        wait_until(self._is_listening)

    def stop(self):
        """As in a power cut: its connections just end."""
        if self._server.poll() is None:
            children = psutil.Process(self._server.pid).children()
            with suppress(ProcessLookupError):
                os.killpg(self._server.pid, signal.SIGKILL)
            self._server.wait()
            psutil.wait_procs(children, timeout=5)

    def _is_listening(self):
        assert self._server.poll() is None, "smbd has ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0


def _started(*command):
    nothing = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(command, start_new_session=True, **nothing)

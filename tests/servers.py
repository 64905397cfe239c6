"""Throw-away servers on 127.0.0.1: PostgreSQL, and a dask scheduler with its workers."""

import itertools
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.conftest import unavailable
from tests.processes import ENVIRONMENT, free_port, wait_until


class Postgres:
    def __enter__(self):
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if found is None or os.name != "posix":
            unavailable("PostgreSQL's initdb is not installed")
        self._tools = Path(found).resolve().parent
        self._user = "postgres" if os.geteuid() == 0 else None  # It does not run as root.
        self._folder = Path(tempfile.mkdtemp(prefix="labsys-postgres-"))
        self._numbers = itertools.count()
        self.port, self.password = free_port(), secrets.token_hex(8)
        (self._folder / "password").write_text(self.password)
        for path in (self._folder, self._folder / "password") if self._user else ():
            shutil.chown(path, self._user)
        login = ("--username=labsys", "--auth=scram-sha-256", "--pwfile=password")
        self._run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync=off"
        self._run("pg_ctl", "start", "-t", "300", "-l", "log", "-o", options)

    def stop(self):
        """As in a crash: open transactions are cut off, and the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "-m", "immediate")

    def url(self, database):
        return f"postgresql://labsys:{self.password}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        import psycopg

        name = f"lab{next(self._numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _run(self, tool, *arguments):
        command = [self._tools / tool, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=True, stdout=subprocess.DEVNULL)


class Cluster:
    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="labsys-cluster-"))
        self._port = free_port()
        self.address = f"tcp://127.0.0.1:{self._port}"
        self.workers = []
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder, ignore_errors=True)

    def start(self):
        self._scheduler = self._dask("scheduler", "--port", str(self._port))
        for _ in range(2):
            self.add_worker()
        wait_until(lambda: len(self.census()) == 2)

    def stop(self):
        for process in (*self.workers, self._scheduler):
            process.kill()
            process.wait()
        self.workers.clear()

    def add_worker(self):
        own = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder)
        self.workers.append(self._dask("worker", self.address, *own))

    def kill_busy_worker(self):
        """With SIGKILL, while it runs a job."""
        busy = wait_until(lambda: [pid for pid, executing in self.census().values() if executing])
        next(worker for worker in self.workers if worker.pid == busy[0]).kill()

    def census(self):
        """Each worker's process and how many jobs it is running."""
        from distributed import Client

        with Client(self.address, timeout=60, set_as_default=False) as client:
            return client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executing_count), on_error="ignore")

    def _dask(self, role, *arguments):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        with (self._folder / "log").open("ab") as log:
            command = [sys.executable, "-m", "dask", role, *arguments, *local]
            return subprocess.Popen(command, env=ENVIRONMENT, stdout=log, stderr=log)

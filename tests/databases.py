"""A PostgreSQL server on loopback, SQLite files, and a line to the server that can be cut."""

import os
import shutil
import socket
import sqlite3
import subprocess
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from urllib.parse import quote

import psycopg

INITDB = shutil.which("initdb") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None)
NO_POSTGRESQL = "no PostgreSQL: install it (apt-get install postgresql), or put its initdb on the path"
#: It has the signs that mean something in a URL.
PASSWORD = "Kestrel@7/owl:%#9"


@dataclass(frozen=True)
class Server:
    port: int

    def url(self, password=PASSWORD, port=None):
        return f"postgresql://onwing:{quote(password, safe='')}@127.0.0.1:{port or self.port}/postgres"

    def connect(self):
        return psycopg.connect(self.url(), autocommit=True)

    def execute(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None


@contextmanager
def postgresql():
    """Gives a new server, whose time zone and style of dates are not the usual ones. It will not run as root."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with TemporaryDirectory(prefix="onwing-postgresql-") as folder:
        data, secret = Path(folder) / "data", Path(folder) / "password"
        secret.write_text(PASSWORD)
        for path in (folder, secret) if as_root else ():
            shutil.chown(path, "nobody")

        def call(program, *words):
            command = [Path(INITDB).with_name(program), "-D", data, *words]
            subprocess.run(command, cwd=folder, user="nobody" if as_root else None, check=True, stdout=subprocess.PIPE)

        call("initdb", "-U", "onwing", "--pwfile", secret, "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        with (data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"listen_addresses = '127.0.0.1'\nport = {port}\nunix_socket_directories = ''\nfsync = off\n"
            )
            settings.write("timezone = 'Pacific/Auckland'\ndatestyle = 'SQL, MDY'\nintervalstyle = 'iso_8601'\n")
        call("pg_ctl", "-l", Path(folder) / "log", "-w", "start")
        try:
            yield Server(port)
        finally:
            call("pg_ctl", "-m", "immediate", "-w", "stop")


class Line:
    """Passes connections on to the server. After `most_bytes` of an answer it hangs up, or `stalls`."""

    def __init__(self, server):
        self._server, self._listener, self._open = server, socket.create_server(("127.0.0.1", 0)), []
        self.port, self.most_bytes, self.stalls = self._listener.getsockname()[1], None, False
        Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                server = socket.create_connection(("127.0.0.1", self._server.port))
                self._open += [client, server]
                for ends in ((client, server, None), (server, client, self.most_bytes)):
                    Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, target, most):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data[:most])
                if most is not None and (most := most - len(data)) <= 0:
                    if self.stalls:
                        return
                    break
            target.shutdown(socket.SHUT_RDWR)

    def close(self):
        for each in (self._listener, *self._open):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()


def sqlite(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)

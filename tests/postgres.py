"""A PostgreSQL server of the tests' own, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

import pytest

PASSWORD = "only-for-these-tests"


def _programs():
    found = [*filter(None, [shutil.which("initdb")]), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if not found:
        pytest.skip("PostgreSQL is not installed.")
    return Path(found[0]).resolve().parent


class Server:
    def __init__(self, port, database="postgres"):
        self.port, self.database = port, database

    def url(self, port=None):
        return f"postgresql://analyst@127.0.0.1:{port or self.port}/{self.database}"

    def new_database(self, name, encoding="UTF8"):
        self.execute(f"create database {name} encoding '{encoding}' template template0")
        return Server(self.port, name)

    def connect(self):
        from adbc_driver_postgresql import dbapi

        return dbapi.connect(f"{self.url()}?password={PASSWORD}&client_encoding=UTF8", autocommit=True)

    def execute(self, *statements):
        with self.connect() as connection, connection.cursor() as cursor:
            for statement in statements:
                cursor.executescript(statement)

    def rows(self, query):
        with self.connect() as connection, connection.cursor() as cursor:
            cursor.execute(query)
            return cursor.fetchall()

    def load(self, name, table):
        with self.connect() as connection, connection.cursor() as cursor:
            cursor.adbc_ingest(name, table, "replace")

    @contextmanager
    def cut_after(self, n_bytes):
        """Yield the URL of a relay that drops each connection once this much has passed one way."""

        def relay(source, target):
            left = n_bytes
            with suppress(OSError):
                while left and (data := source.recv(min(left, 65536))):
                    target.sendall(data)
                    left -= len(data)
            for each in (source, target):
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)
            source.close()

        def accept():
            with suppress(OSError):
                while True:
                    ends = listener.accept()[0], socket.create_connection(("127.0.0.1", self.port))
                    for pair in (ends, ends[::-1]):
                        Thread(target=relay, args=pair, daemon=True).start()

        with socket.create_server(("127.0.0.1", 0)) as listener:
            Thread(target=accept, daemon=True).start()
            yield self.url(listener.getsockname()[1])


@contextmanager
def running_server():
    programs, user = _programs(), "nobody" if os.geteuid() == 0 else None
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:

        def call(program, *arguments):
            # The server refuses to run as root.
            command = [programs / program, "--pgdata", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
        call(
            "initdb",
            "-U",
            "analyst",
            "--pwfile=password",
            "--auth=scram-sha-256",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        options = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        call("pg_ctl", "start", "--wait", "--log", "log", "-o", options)
        try:
            yield Server(port)
        finally:
            call("pg_ctl", "stop", "--mode", "immediate")

"""A mutex across processes, for work that holds no row lock."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection


@contextmanager
def one_at_a_time(name: str) -> Iterator[None]:
    """Hold the PostgreSQL advisory lock of this name. It is released if the process dies.

    On SQLite this does nothing, because only one process runs the tasks.
    """
    key = zlib.crc32(name.encode())
    _call("pg_advisory_lock", key)
    try:
        yield
    finally:
        _call("pg_advisory_unlock", key)


def _call(function: str, key: int) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [key])

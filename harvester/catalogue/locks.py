"""Named locks that hold across processes and die with their holder."""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Engine, exc, func, select


def hold(engine: Engine, name: str, *, wait: bool) -> AbstractContextManager[bool]:
    """Try for the lock `name`, and yield whether it was taken."""
    return (_file_lock if engine.dialect.name == "sqlite" else _advisory_lock)(engine, name, wait)


@contextmanager
def _file_lock(engine: Engine, name: str, wait: bool) -> Iterator[bool]:
    folder = Path(f"{engine.url.database}-locks")
    folder.mkdir(exist_ok=True)
    lock = FileLock(folder / name, thread_local=False)
    with suppress(Timeout):
        lock.acquire(blocking=wait)
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def _advisory_lock(engine: Engine, name: str, wait: bool) -> Iterator[bool]:
    key = int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), signed=True)
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        if wait:
            connection.execute(select(func.pg_advisory_lock(key)))
        taken = wait or bool(connection.scalar(select(func.pg_try_advisory_lock(key))))
        try:
            yield taken
        finally:
            # If the connection was lost, the lock went with it.
            with suppress(exc.DBAPIError):
                if taken:
                    connection.execute(select(func.pg_advisory_unlock(key)))

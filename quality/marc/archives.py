"""Opens a file, or each file in a .zip or .gz, as a stream of chunks."""

import gzip
import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, NamedTuple, cast

from quality.errors import SvodError
from quality.language import Text
from quality.marc.damage import MAX_UNPACKED_BYTES
from quality.marc.display import shown
from quality.marc.sniffing import DOCUMENT, SPREADSHEET, not_marc

_CHUNK = 128 * 1024
_TOO_LARGE = Text(
    "{name} unpacks to more than 2 GB. Unpack it yourself, or divide the export into several files.",
    "{name} после распаковки занимает больше 2 ГБ. Распакуйте его сами или разделите выгрузку на несколько файлов.",
)
_BROKEN = Text(
    "{name} is a damaged or incomplete archive. Pack or download it again.",
    "{name} — повреждённый или неполный архив. Создайте или скачайте его заново.",
)
_LOCKED = Text(
    "{name} is packed with a password or an unusual method. Unpack it first.",
    "{name} упакован с паролем или необычным методом сжатия. Сначала распакуйте его.",
)


class Member(NamedTuple):
    """One file's content. `name` is `None` unless it is one of the files of a .zip."""

    name: str | None
    chunks: Iterator[bytes]


def members(stream: IO[bytes], name: object, progress: Callable[[int], None]) -> Iterator[Member]:
    """The files that a stream holds: itself, unless it is an archive."""
    start = stream.tell() if stream.seekable() else None
    source = _Source(stream, progress)
    if source.head.startswith(b"\x1f\x8b"):
        if start is not None:
            _refuse_large_gzip(stream, start, name)
        yield Member(None, _unpacked(gzip.GzipFile(fileobj=source), name))
    elif source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with ExitStack() as stack:
            if start is None:
                # A zip's table of contents is at its end.
                stream = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(source, stream)
            yield from _zip_members(stream, name, progress if start is not None else lambda _: None)
    else:
        yield Member(None, iter(lambda: source.read(_CHUNK), b""))


class _Source(io.RawIOBase):
    """A stream whose first bytes can be seen before it is read, and that tells how much has been."""

    def __init__(self, stream: IO[bytes], progress: Callable[[int], None]) -> None:
        self._stream = stream
        self._progress = progress
        self._count = 0
        self.head = b""
        while len(self.head) < 4 and (more := stream.read(4 - len(self.head))):
            self.head += more

    def read(self, size: int = -1, /) -> bytes:
        chunk = self.head[self._count :][:size] or self._stream.read(size)
        self._count += len(chunk)
        self._progress(self._count)
        return chunk


def _unpacked(file: io.BufferedIOBase, name: object) -> Iterator[bytes]:
    size = 0
    try:
        while chunk := file.read1(_CHUNK):
            size += len(chunk)
            if size > MAX_UNPACKED_BYTES:
                raise _TooLargeError(_TOO_LARGE.fill(name=name))
            yield chunk
    except Exception as error:
        # Each method of compression fails with a class of its own.
        if isinstance(error, SvodError):
            raise
        raise SvodError(_BROKEN.fill(name=name)) from error


class _TooLargeError(SvodError):
    """An archive past `MAX_UNPACKED_BYTES`."""


def _refuse_large_gzip(stream: IO[bytes], start: int, name: object) -> None:
    """Refuse before the first record. The size at the end is only a hint, since a cut file has none."""
    position = stream.tell()
    stream.seek(max(start, stream.seek(0, io.SEEK_END) - 4))
    if int.from_bytes(stream.read(4), "little") > MAX_UNPACKED_BYTES:
        stream.seek(start)
        try:
            for _ in _unpacked(gzip.GzipFile(fileobj=stream), name):
                pass
        except _TooLargeError:
            raise
        except SvodError:
            pass  # The records before the break are still worth reading.
    stream.seek(position)


def _zip_members(stream: IO[bytes], name: object, progress: Callable[[int], None]) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise SvodError(_BROKEN.fill(name=name)) from error
    files = [
        file for file in archive.infolist() if not file.filename.endswith("/") and "__MACOSX/" not in file.filename
    ]
    names = {file.filename for file in files}
    if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names:
        raise not_marc(name, SPREADSHEET if "xl/workbook.xml" in names else DOCUMENT)
    # `zipfile` gives no more of a file than its stated size, so the sum can be relied on.
    if sum(file.file_size for file in files) > MAX_UNPACKED_BYTES:
        raise SvodError(_TOO_LARGE.fill(name=name))
    for file in files:
        try:
            content = archive.open(file)
        except (RuntimeError, NotImplementedError) as error:
            raise SvodError(_LOCKED.fill(name=name)) from error
        except (zipfile.BadZipFile, ValueError, OSError, zlib.error) as error:
            raise SvodError(_BROKEN.fill(name=name)) from error
        with content:
            chunks = _unpacked(cast(io.BufferedIOBase, content), name)
            yield Member(shown(file.filename), _reporting(chunks, lambda: progress(stream.tell())))
    progress(stream.seek(0, io.SEEK_END))


def _reporting(chunks: Iterator[bytes], report: Callable[[], None]) -> Iterator[bytes]:
    for chunk in chunks:
        report()
        yield chunk

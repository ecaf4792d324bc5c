"""Reading a file as text however it was saved, and replacing one atomically."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TypeAlias

from .._errors import InputError
from . import limits

Path: TypeAlias = "str | os.PathLike[str]"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _require_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"a file may hold at most {limits.FILE_BYTES >> 20} MB")


def _unzipped(data: bytes) -> bytes:
    import gzip
    import io
    import zlib

    try:
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(1 << 22):  # measure first, so that a refusal takes no memory
                _require_size(file.tell())
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is cut off or damaged") from None


def decode(data: bytes) -> str:
    """Return bytes as text with plain line ends. They may be gzipped, and UTF-8, 16 or 32."""
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data)
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not UTF-8 or UTF-16 text; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_stream(file: BinaryIO) -> str:
    """Return the text that is left in an open file."""
    chunks, size = [], 0
    while chunk := file.read(1 << 22):
        chunks.append(chunk)
        size += len(chunk)
        _require_size(size)
    return decode(b"".join(chunks))


def read_text(path: Path) -> str:
    """Return the text of a file."""
    with open(os.fspath(path), "rb") as file:
        _require_size(os.fstat(file.fileno()).st_size)
        return read_stream(file)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of ``path`` only if the block ends without an error.

    A device or a pipe is written directly, and a symbolic link is followed.
    """
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".sage-bch-{os.urandom(6).hex()}.part")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            os.chmod(temporary, stat.S_IMODE(mode))
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            error.filename = os.fspath(path)
        raise

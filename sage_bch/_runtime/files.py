"""Reading a file as text however it was saved, and replacing one atomically."""

import codecs
import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, BinaryIO, TypeAlias, cast

from .._errors import InputError
from . import limits

Path: TypeAlias = "str | os.PathLike[str]"
_PREFIX, _SUFFIX = ".sage-bch-", ".part"  # of a file that is being written
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _require_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"a file may hold at most {limits.FILE_BYTES >> 20} MB")


def _unzipped(data: bytes | bytearray) -> bytes:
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


def decode(data: bytes | bytearray) -> str:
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


def read_stream(file: IO[str] | IO[bytes]) -> str:
    """Return the text that is left in an open file, which may be binary."""
    data = bytearray()
    try:
        while chunk := file.read(1 << 22):
            data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
            _require_size(len(data))
    except UnicodeDecodeError as error:
        raise InputError(f"the file is not in {error.encoding}: open it with 'rb'") from None
    return decode(data)


def checked_path(path: object) -> str:
    """Return the name of a file as text, and refuse anything else."""
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the name of a file, not {limits.shown(path)}")
    return os.fsdecode(path)


def read_text(path: Path) -> str:
    """Return the text of a file."""
    with open(checked_path(path), "rb") as file:
        _require_size(os.fstat(file.fileno()).st_size)
        return read_stream(file)


def _descriptor(path: str) -> int | None:
    """Return the open descriptor that a name such as ``/dev/stdout`` or ``/dev/fd/3`` means."""
    for _ in range(40):  # the links that Linux follows
        folder, name = os.path.split(path)
        if name.isdigit() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _remove_abandoned(folder: str) -> None:
    """Remove what killed writers left. A living one holds a lock on its file."""
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(_PREFIX) and name.endswith(_SUFFIX):
                path = os.path.join(folder, name)
                with suppress(OSError), open(path, "r+b") as file:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    os.unlink(path)


@contextmanager
def _temporary(folder: str) -> Iterator[BinaryIO]:
    """Yield a new, locked file, which is removed afterwards unless it has been renamed."""
    while True:
        path = os.path.join(folder, _PREFIX + os.urandom(6).hex() + _SUFFIX)
        try:
            with open(path, "xb") as file:
                with suppress(OSError):  # a file system without locks has no clean-up either
                    fcntl.flock(file, fcntl.LOCK_EX)
                if os.path.exists(path):  # or else another writer took it for abandoned
                    yield file
                    return
        finally:
            with suppress(OSError):
                os.unlink(path)


@contextmanager
def _destination(path: str) -> Iterator[BinaryIO]:
    if (descriptor := _descriptor(path)) is not None:
        with open(descriptor, "wb", closefd=False) as file:
            yield file
        return
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if path.endswith("/") or not path or (mode is not None and not stat.S_ISREG(mode)):
        with open(path, "wb") as file:
            yield file
        return
    if mode is not None and not (mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "the file is read-only", path)
    target = os.path.realpath(path)
    _remove_abandoned(os.path.dirname(target))
    with _temporary(os.path.dirname(target)) as temporary:
        yield temporary
        temporary.flush()
        os.fsync(temporary.fileno())
        if mode is not None:
            os.chmod(temporary.name, stat.S_IMODE(mode))
        os.replace(temporary.name, target)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of ``path`` only if the block ends without an error.

    A device, a pipe or an open descriptor is written directly, a symbolic link is followed, and
    a read-only file is refused. A name that ends in ``.gz`` is compressed.
    """
    name = checked_path(path)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(_destination(name))
            if name.lower().endswith(".gz"):
                import gzip

                zipped = gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
                file = cast(BinaryIO, stack.enter_context(zipped))
            yield file
    except OSError as error:
        if error.errno and (error.filename is None or _PREFIX in str(error.filename)):
            raise OSError(error.errno, error.strerror, name) from None
        raise

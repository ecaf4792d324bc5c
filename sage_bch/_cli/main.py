"""Runs a command, sends its output where it belongs, and turns errors into exit codes."""

import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import BinaryIO

from .._errors import AssumptionWarning, CheckError, InputError, MissingDependencyError
from .._formats import format_names
from .._runtime import files, limits
from . import arguments


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds as Ctrl-C does, so that a job's end leaves no half-written file."""


def _terminate(*_: object) -> None:
    raise _Terminated


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL if previous is None else previous)


@contextmanager
def _showing_warnings() -> Iterator[None]:
    """Print each warning once, on one line, with no place in our code."""
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            print(f"sage-bch: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", AssumptionWarning)
        warnings.showwarning = show
        yield


def _write(pieces: Iterable[str | bytes], file: BinaryIO) -> None:
    for piece in pieces:
        file.write(piece.encode() if isinstance(piece, str) else piece)
    file.flush()


def _print(pieces: Iterable[str | bytes], format: str) -> None:
    if format == "text" and (width := arguments.terminal_width()):
        from .terminal import laid_out

        pieces = laid_out(pieces, width)
    _write(pieces, sys.stdout.buffer)


def _save(pieces: Iterable[str | bytes], args: Namespace) -> None:
    if args.costly:
        pieces = list(pieces)
    try:
        with files.replacing(args.output) as file:
            _write(pieces, file)
    except OSError as error:
        if args.costly:
            _print(pieces, args.format)
            error.strerror = f"{error.strerror}; the result is on standard output"
        raise


def _run(argv: Sequence[str] | None) -> None:
    argv = sys.argv[1:] if argv is None else list(argv)
    args = arguments.parse(argv)
    args.argv = argv
    if getattr(args, "N", None) is not None:
        limits.whole_number(args.N, "the degree")
    if args.output == "-":
        args.output = None
    suggested = format_names.format_of(args.output or "", "text")
    args.format = args.format or (suggested if suggested in args.formats else "text")
    with closing(args.run(args)) as pieces:
        if args.output is None:
            _print(pieces, args.format)
        else:
            _save(pieces, args)
    if failure := getattr(args, "failure", None):
        raise CheckError(failure)


def _message(error: Exception) -> str:
    if not (isinstance(error, OSError) and error.strerror):
        return str(error) or "out of memory"
    return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 when a check fails, 2 on bad input, and 130 or 143 after a signal."""
    try:
        with _unwinding_on_sigterm(), _showing_warnings():
            _run(argv)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
    except KeyboardInterrupt as stop:
        terminated = isinstance(stop, _Terminated)
        print("sage-bch:", "terminated" if terminated else "interrupted", file=sys.stderr)
        return 143 if terminated else 130
    except (CheckError, InputError, MissingDependencyError, MemoryError, OSError) as error:
        print(f"sage-bch: {_message(error)}", file=sys.stderr)
        return 1 if isinstance(error, CheckError) else 2
    return 0

"""Parses the arguments, runs a command, writes its output, and turns errors into exit codes."""

import os
import re
import signal
import sys
import threading
import warnings
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from importlib import import_module
from typing import Any, BinaryIO, NoReturn

from .. import __version__
from .._errors import AssumptionWarning, CheckError, InputError, MissingDependencyError
from .._formats.format_names import format_of
from .._runtime import files, limits
from .options import COMMANDS, FORM_MEANINGS, PRODUCT, Command, say


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Given no width, argparse imports shutil to find one, which slows every start.
        layout = partial(RawDescriptionHelpFormatter, width=(_terminal_width() or 80) - 2)
        super().__init__(formatter_class=layout, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]} (see {self.prog} --help)")


def _terminal_width() -> int | None:
    """Return the columns of the terminal, or ``None`` if the output goes elsewhere."""
    try:
        return os.get_terminal_size(sys.stdout.fileno()).columns or 80
    except (OSError, ValueError):
        return None


def _commands(argv: Sequence[str]) -> dict[str, Command]:
    """Return the command that is asked for, so that it starts soon, or else all of them."""
    for module in "series", "formulas", "methods":
        import_module(f"{__package__}.{module}")
        if argv and argv[0] in COMMANDS:
            return {argv[0]: COMMANDS[argv[0]]}
    return COMMANDS


def _describe(parser: ArgumentParser, command: Command) -> None:
    parser.description = command.summary[0].upper() + command.summary[1:] + "."
    parser.epilog = f"example:\n  sage-bch {command.example}"
    if "--form" in command.flags:
        forms = "".join(f"  {form:13}{meaning}\n" for form, meaning in FORM_MEANINGS.items())
        parser.epilog = f"forms:\n{forms}\n{parser.epilog}"
    product = parser.add_mutually_exclusive_group() if "--symmetric" in command.flags else parser
    for flag, settings in command.flags.items():
        (product if flag in PRODUCT else parser).add_argument(flag, **settings)
    parser.add_argument(
        "--format",
        type=lambda name: format_of(f"file.{name}", name),
        choices=command.formats,
        metavar="F",
        help=", ".join(command.formats) + " (text, or as the suffix of FILE says)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE")


def _unknown(word: str, known: list[str]) -> InputError:
    from difflib import get_close_matches

    meant = ["series"] if word == "bch" or word.isdigit() else get_close_matches(word, known, 1)
    hint = f"did you mean {meant[0]}?" if meant else f"choose from {', '.join(known)}"
    return InputError(f"unknown command {word[:40]!r}: {hint} (see sage-bch --help)")


def _unexpected(words: list[str], args: Namespace) -> InputError:
    hint = f"see sage-bch {args.command} --help"
    if "exp" in words[0] or "^" in words[0]:
        hint = "a product follows --of, in quotes" if "of" in args else "put a product in quotes"
    elif re.fullmatch(r"[^-].*\.[a-z]+", words[0]):  # a name with a suffix
        hint = "a file to write follows -o"
    elif getattr(args, "names", None) and words[0].isidentifier():
        hint = "separate names by commas, as in --names A,B"
    return InputError(f"unrecognized arguments: {' '.join(words)[:200]} ({hint})")


def _parse(argv: Sequence[str]) -> Namespace:
    """Return the arguments, with their defaults filled in."""
    if argv and argv[0] == "help":
        argv = [*argv[1:2], "--help"]
    known = _commands(argv)
    if argv and not argv[0].startswith("-") and argv[0] not in known:
        raise _unknown(argv[0], list(known))
    top = _Parser(
        prog="sage-bch",
        description="The Baker-Campbell-Hausdorff series in right-nested commutators.",
        epilog="examples:\n" + "".join(f"  sage-bch {c.example}\n" for c in known.values()),
    )
    top.add_argument("--version", action="version", version=f"sage-bch {__version__}")
    subparsers = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in known.items():
        _describe(subparsers.add_parser(name, help=command.summary), command)
    args, extra = top.parse_known_args(argv)
    if extra:
        raise _unexpected(extra, args)
    args.argv, args.output = argv, None if args.output == "-" else args.output
    if getattr(args, "N", None) is not None:
        limits.whole_number(args.N, "the degree")
    suggested = format_of(args.output or "", "text")
    args.format = args.format or (suggested if suggested in known[args.command].formats else "text")
    return args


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
            say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", AssumptionWarning)
        warnings.showwarning = show
        yield


def _write(pieces: Iterable[str | bytes], file: BinaryIO) -> None:
    for piece in pieces:
        file.write(piece.encode() if isinstance(piece, str) else piece)
    file.flush()


def _print(pieces: Iterable[str | bytes], format: str) -> None:
    if format == "text" and (width := _terminal_width()):
        from .terminal import laid_out

        pieces = laid_out(pieces, width)
    _write(pieces, sys.stdout.buffer)


def _run(args: Namespace) -> None:
    command = COMMANDS[args.command]
    with closing(command.run(args)) as output:
        pieces = list(output) if command.costly else output
        if args.output is None:
            _print(pieces, args.format)
            return
        try:
            with files.replacing(args.output) as file:
                _write(pieces, file)
        except OSError as error:
            if command.costly:
                _print(pieces, args.format)
                error.strerror = f"{error.strerror}; the result is on standard output"
            raise


def _message(error: Exception) -> str:
    if not (isinstance(error, OSError) and error.strerror):
        return str(error) or "out of memory"
    return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 when a check fails, 2 on bad input, and 130 or 143 after a signal."""
    try:
        with _unwinding_on_sigterm(), _showing_warnings():
            _run(args := _parse(sys.argv[1:] if argv is None else list(argv)))
        if failure := getattr(args, "failure", None):
            raise CheckError(failure)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
    except KeyboardInterrupt as stop:
        say("terminated" if isinstance(stop, _Terminated) else "interrupted")
        return 143 if isinstance(stop, _Terminated) else 130
    except (CheckError, InputError, MissingDependencyError, MemoryError, OSError) as error:
        say(_message(error))
        return 1 if isinstance(error, CheckError) else 2
    return 0

"""Runs a command, sends its output where it belongs, and turns errors into exit codes."""

import os
import sys
from collections.abc import Sequence
from contextlib import closing, nullcontext

from .._errors import CheckError, InputError, MissingDependencyError
from .._formats import format_names
from .._runtime import files, limits
from . import arguments


def _run(argv: Sequence[str] | None) -> None:
    argv = sys.argv[1:] if argv is None else list(argv)
    args = arguments.parse(argv)
    args.argv = argv
    if "N" in args:
        limits.whole_number(args.N, "the degree")
    output = None if args.output == "-" else args.output
    suggested = format_names.format_of(output or "", "text")
    args.format = args.format or (suggested if suggested in args.formats else "text")
    target = nullcontext(sys.stdout.buffer) if output is None else files.replacing(output)
    with target as file, closing(args.run(args)) as pieces:
        for piece in pieces:
            file.write(piece.encode() if isinstance(piece, str) else piece)
        file.flush()
    if failure := getattr(args, "failure", None):
        raise CheckError(failure)


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 when a check fails, 2 on bad input, and 130 after Ctrl-C."""
    try:
        _run(argv)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
    except KeyboardInterrupt:
        print("sage-bch: interrupted", file=sys.stderr)
        return 130
    except (CheckError, InputError, MissingDependencyError, MemoryError, OSError) as error:
        message = str(error) or "out of memory"
        if isinstance(error, OSError) and error.strerror:
            message = f"{error.filename}: " * (error.filename is not None) + error.strerror
        print(f"sage-bch: {message}", file=sys.stderr)
        return 1 if isinstance(error, CheckError) else 2
    return 0

"""The parser of the command line, made from the modules in ``commands``."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from .. import __version__
from .._errors import InputError
from .._formats.format_names import format_of
from . import commands
from .options import FORM_MEANINGS, SHARED, Command


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]} (see {self.prog} --help)")


def terminal_width() -> int | None:
    """Return the columns of the terminal, or ``None`` if the output goes elsewhere."""
    try:
        return os.get_terminal_size(sys.stdout.fileno()).columns or 80
    except (OSError, ValueError):
        return None


def _commands(argv: Sequence[str]) -> dict[str, Command]:
    """Return the command that is asked for, so that it starts soon, or else all of them."""
    files = sorted(os.listdir(commands.__path__[0]))
    names = [file[:-3] for file in files if file.endswith(".py") and file[0].isalpha()]
    if argv and argv[0] in names:
        names = [argv[0]]
    return {name: import_module(f"{commands.__name__}.{name}").COMMAND for name in names}


def _add_flags(parser: argparse.ArgumentParser, command: Command) -> None:
    flags = {flag: SHARED[flag] for flag in command.shared.split()} | dict(command.own)
    product = parser.add_mutually_exclusive_group() if "--of" in flags else parser
    for flag, settings in flags.items():
        group = product if flag in ("--of", "--symmetric") else parser
        group.add_argument(flag, **settings)
    parser.add_argument(
        "--format",
        type=lambda name: format_of(f"file.{name}", name),
        choices=command.formats,
        metavar="F",
        help=", ".join(command.formats) + " (text, or as the suffix of FILE says)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE")
    parser.set_defaults(formats=command.formats, run=command.run, costly=command.costly)


def _epilog(command: Command) -> str:
    example = f"example:\n  sage-bch {command.example}"
    if "--form" not in command.shared.split():
        return example
    forms = "".join(f"  {form:13}{meaning}\n" for form, meaning in FORM_MEANINGS.items())
    return f"forms:\n{forms}\n{example}"


def _unknown(word: str, known: list[str]) -> InputError:
    from difflib import get_close_matches

    meant = ["series"] if word == "bch" or word.isdigit() else get_close_matches(word, known, 1)
    hint = f"did you mean {meant[0]}?" if meant else f"choose from {', '.join(known)}"
    return InputError(f"unknown command {word[:40]!r}: {hint} (see sage-bch --help)")


def _unexpected(words: list[str], args: argparse.Namespace) -> InputError:
    hint = f"see sage-bch {args.command} --help"
    if "of" in args and re.search(r"exp|\^", words[0]):
        hint = "a product follows --of, in quotes"
    elif re.search(r"exp|\^", words[0]):
        hint = "put a product in quotes"
    elif re.fullmatch(r"[^-].*\.[a-z]+", words[0]):
        hint = "a file to write follows -o"
    elif getattr(args, "names", None) and words[0].isidentifier():
        hint = "separate names by commas, as in --names A,B"
    return InputError(f"unrecognized arguments: {' '.join(words)[:200]} ({hint})")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the arguments, with the command's ``run`` and ``formats`` among them."""
    if argv and argv[0] == "help":
        argv = [*argv[1:2], "--help"]
    known = _commands(argv)
    if argv and not argv[0].startswith("-") and argv[0] not in known:
        raise _unknown(argv[0], list(known))
    # Given no width, argparse imports shutil to find one, which slows every start.
    layout = partial(argparse.RawDescriptionHelpFormatter, width=(terminal_width() or 80) - 2)
    top = _Parser(
        prog="sage-bch",
        description="The Baker-Campbell-Hausdorff series in right-nested commutators.",
        epilog="examples:\n" + "".join(f"  sage-bch {c.example}\n" for c in known.values()),
        formatter_class=layout,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"sage-bch {__version__}")
    subparsers = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in known.items():
        parser = subparsers.add_parser(
            name,
            help=command.summary,
            description=command.summary[0].upper() + command.summary[1:] + ".",
            epilog=_epilog(command),
            formatter_class=layout,
            allow_abbrev=False,
        )
        _add_flags(parser, command)
    args, extra = top.parse_known_args(argv)
    if extra:
        raise _unexpected(extra, args)
    return args

"""The commands and their flags."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from .._errors import InputError
from .._formats.format_names import FORMATS, IDENTITY_FORMATS, REPORT_FORMATS
from .._logarithm.forms import FORMS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]} (see {self.prog} --help)")


def _degree(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise argparse.ArgumentTypeError(
            f"the degree must be an integer of at least 0, not {text!r}"
        )
    return int(text)


_FLAGS: dict[str, dict[str, Any]] = {
    "N": {"type": _degree, "help": "the degree"},
    "EXPR": {"help": "a product of exponentials"},
    "FILE": {"help": "JSON, TSV, a .dat table, a table or formula that bch prints, or - for stdin"},
    "--of": {"metavar": "EXPR", "help": "a product of exponentials, in place of exp(X) exp(Y)"},
    "--symmetric": {"action": "store_true", "help": "the product exp(X/2) exp(Y) exp(X/2)"},
    "--names": {"metavar": "X,Y", "help": "the generators, in order"},
    "--form": {"choices": FORMS, "metavar": "F", "help": ", ".join(FORMS)},
    "--only": {"action": "store_true", "help": "degree N alone"},
    "--multidegree": {"metavar": "I,J", "help": "one multidegree alone, whose entries add up to N"},
    "--modulo": {
        "action": "append",
        "metavar": "BRACKET",
        "help": "a commutator that vanishes; may be repeated",
    },
    "--left-nested": {"action": "store_true", "help": "write [[Y, X], X] for [X, [X, Y]]"},
    "--count": {"action": "store_true", "help": "print only the number of terms"},
    "--scheduler": {"metavar": "ADDRESS", "help": "run on this Dask cluster"},
    "--new": {"action": "store_true", "help": "only those that do not follow from lower degrees"},
    "--seconds": {
        "type": float,
        "metavar": "S",
        "help": "the time allowed (10, or no limit with --steps)",
    },
    "--steps": {
        "type": int,
        "metavar": "K",
        "help": "a budget of exchanges, which makes the search repeatable",
    },
    "--seed": {"type": int, "default": 0, "metavar": "K", "help": "the random seed (0)"},
    "--from-scratch": {"action": "store_true", "help": "use no stored table"},
    "--prove": {"action": "store_true", "help": "spend at least half the time on lower bounds"},
    "--checkpoint": {"metavar": "FILE", "help": "keep the progress in FILE, and resume from it"},
    "--tolerance": {"metavar": "T", "help": "the largest coefficient that counts as zero"},
    "--hamiltonian": {
        "type": _degree,
        "metavar": "N",
        "help": "also print the modified Hamiltonian, to degree N",
    },
    "--conditions": {
        "type": _degree,
        "metavar": "P",
        "help": "print the conditions on the symbols for order P",
    },
    "--taylor": {
        "action": "store_true",
        "help": "the series to h^N for A(t) = A0 + t A1 + t^2 A2 + ...",
    },
    "--midpoint": {"action": "store_true", "help": "the same, with A expanded about h/2"},
}
_COMMANDS: dict[str, tuple[str, str, str, Sequence[str]]] = {
    "series": (
        "the logarithm of a product of exponentials, to degree N",
        "series 5 --of 'exp(A/2) exp(B) exp(A/2)' --format latex",
        "N --of --symmetric --names --form --only --multidegree --modulo "
        "--left-nested --count --scheduler",
        FORMATS,
    ),
    "check": ("compare the BCH series with Sage's, to degree N", "check 8", "N", REPORT_FORMATS),
    "identities": (
        "the identities among right-nested commutators of degree N",
        "identities 6 --new",
        "N --new --names --multidegree",
        IDENTITY_FORMATS,
    ),
    "table": ("Table 1 of the paper, computed to degree N", "table 10", "N", REPORT_FORMATS),
    "compact": (
        "search for the shortest expression of degree N",
        "compact 10 --from-scratch --prove",
        "N --of --symmetric --names --modulo --seconds --steps --seed "
        "--from-scratch --prove --checkpoint --scheduler",
        FORMATS,
    ),
    "order": (
        "the order and the leading error of a splitting method",
        "order 'exp(A/2) exp(B) exp(A/2)'",
        "EXPR --names --modulo --tolerance --hamiltonian --conditions",
        ("text", "latex", "json"),
    ),
    "zassenhaus": (
        "the Zassenhaus exponents C2 to CN",
        "zassenhaus 4",
        "N --names --only",
        FORMATS,
    ),
    "magnus": (
        "the integrand of the Magnus term of degree N, where Ak is A(tk)",
        "magnus 4 --taylor",
        "N --taylor --midpoint",
        FORMATS,
    ),
    "convert": (
        "a stored series in another form or format",
        "convert series.json --form lyndon --format tsv",
        "FILE --form --names --left-nested",
        FORMATS,
    ),
}


def parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    layout = argparse.RawDescriptionHelpFormatter
    top = _Parser(
        prog="sage-bch",
        description="The Baker-Campbell-Hausdorff series in right-nested commutators.",
        epilog="examples:\n" + "".join(f"  sage-bch {spec[1]}\n" for spec in _COMMANDS.values()),
        formatter_class=layout,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"sage-bch {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, example, flags, formats) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog=f"example:\n  sage-bch {example}",
            formatter_class=layout,
            allow_abbrev=False,
        )
        product = command.add_mutually_exclusive_group() if "--of" in flags else command
        for flag in flags.split():
            (product if flag in ("--of", "--symmetric") else command).add_argument(
                flag, **_FLAGS[flag]
            )
        command.add_argument(
            "--format",
            choices=formats,
            metavar="F",
            help=", ".join(formats) + " (text, or as the suffix of FILE says)",
        )
        command.add_argument("-o", "--output", metavar="FILE", help="write to FILE")
        command.set_defaults(formats=formats)
    return top

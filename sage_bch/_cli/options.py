"""What a command is, the flags that several share, and what they take from them."""

import re
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from .._errors import InputError, MissingDependencyError
from .._logarithm.forms import FORMS, standard_product
from .._logarithm.product import Product
from .._parser import names
from .._runtime import limits

if TYPE_CHECKING:
    from .._algebra.element import LieElement
    from .._splitting.method import Method

Output: TypeAlias = Generator[str | bytes, None, None]
Flags: TypeAlias = Mapping[str, Mapping[str, Any]]  # the arguments of argparse's add_argument


class Command(NamedTuple):
    """A command. ``run`` yields its output in pieces, and ``shared`` names flags of ``SHARED``.

    The output of a ``costly`` command goes to standard output if its file cannot be written.
    """

    run: Callable[[Namespace], Output]
    summary: str
    example: str
    formats: Sequence[str]
    shared: str
    own: Flags = MappingProxyType({})
    costly: bool = False


def degree(text: str) -> int:
    """Return the value of a flag that is a degree."""
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise ArgumentTypeError(f"the degree must be an integer of at least 0, not {text!r}")
    return int(text)


def _names(text: str) -> str:
    if re.fullmatch("[1-9][0-9]{0,3}", text):
        return ",".join(names.default_names(int(text)))
    return text


FORM_MEANINGS = {
    "compact": "the fewest right-nested brackets known",
    "basis": "the right-nested basis, in which the spelling is unique",
    "lyndon": "the Lyndon basis",
    "hall": "the Hall basis",
    "permutation": "the paper's formula, before any identity is used",
    "dynkin": "Dynkin's formula",
    "conjugation": "the symmetric series, as exp(-ad X/2) of the compact BCH series",
}
SHARED: Flags = {
    "N": {"type": degree, "help": "the degree"},
    "METHOD": {
        "help": "a product of exponentials, a name that sage-bch methods lists, or a file that "
        "holds a product or a table; - is standard input"
    },
    "--compose": {
        "metavar": "W1,W2",
        "help": "compose the method with these weights, or with those in a file",
    },
    "--half": {
        "action": "store_true",
        "help": "the table, or the weights, are half of a symmetric one, up to its centre",
    },
    "--of": {"metavar": "EXPR", "help": "a product in place of exp(X) exp(Y), or a conjugation"},
    "--symmetric": {"action": "store_true", "help": "the product exp(X/2) exp(Y) exp(X/2)"},
    "--names": {"type": _names, "metavar": "X,Y", "help": "the generators, or their number"},
    "--form": {
        "type": str.lower,
        "choices": FORMS,
        "metavar": "F",
        "help": "how the series is spelled; see below",
    },
    "--only": {"action": "store_true", "help": "degree N alone"},
    "--multidegree": {"metavar": "I,J", "help": "one multidegree alone, whose entries add up to N"},
    "--modulo": {
        "action": "append",
        "metavar": "BRACKET",
        "help": "a commutator that vanishes, or mechanics(T,V); may be repeated",
    },
    "--left-nested": {"action": "store_true", "help": "write [[Y, X], X] for [X, [X, Y]]"},
    "--scheduler": {"metavar": "ADDRESS", "help": "run on this Dask cluster"},
    "--seconds": {
        "type": float,
        "metavar": "S",
        "help": "the time allowed (10, or no limit with --steps)",
    },
    "--seed": {"type": int, "default": 0, "metavar": "K", "help": "the random seed (0)"},
    "--tolerance": {"metavar": "T", "help": "the largest coefficient that counts as zero"},
}
METHOD = "METHOD --names --modulo --compose --half"  # the flags that method_of reads


def method_of(args: Namespace, given: str | None = None) -> "Method":
    """Return the method that is ``given``, or else ``METHOD``, under the flags that there are."""
    from .._splitting.sources import reader

    flags, given = vars(args), args.METHOD if given is None else given
    compose, half, nodes = flags.get("compose"), flags.get("half", False), flags.get("nodes")
    if given == compose == "-":
        raise InputError("standard input can hold the method or the weights, not both")
    source, weights = (sys.stdin.buffer if x == "-" else x for x in (given, compose))
    request = reader.Request(
        flags.get("names"), flags.get("modulo"), nodes and nodes.split(","), half and not weights
    )
    method = reader.read(source, request, flags.get("tolerance"))
    return method if weights is None else reader.composed(method, weights, half)


def generators(args: Namespace) -> tuple[str, ...]:
    """Return ``--names``. By default they are those of ``--modulo mechanics(T,V)``, or X,Y."""
    if args.names is not None:
        return names.checked(args.names)
    for relation in getattr(args, "modulo", None) or ():
        from .._algebra.relations import mechanics_names

        if (found := mechanics_names(relation)) and set(found) != {"X", "Y"}:
            return names.checked(found)
    return "X", "Y"


def product_of(args: Namespace) -> tuple[tuple[str, ...], Product] | None:
    """Return the generators and the product, unless it takes Sage to handle them."""
    if args.modulo:
        return None
    if args.of is not None:
        from .._logarithm.typed import rational_product

        return rational_product(args.of, args.names)
    return generators(args), standard_product(len(generators(args)), args.symmetric)


def sage_series(args: Namespace, form: str, executor: Executor | None = None) -> "LieElement":
    """Return the series to degree N as a Sage element."""
    from .._expansions import series

    options = {"modulo": args.modulo, "executor": executor}
    if args.of is not None:
        return series.log_product(args.of, args.N, form, names=args.names, **options)
    function = series.symmetric_bch if args.symmetric else series.bch
    return function(args.N, generators(args), form, **options)


def multidegree_of(args: Namespace, letters: int) -> tuple[int, ...] | None:
    """Return ``--multidegree``."""
    if args.multidegree is None:
        return None
    entries = [entry.strip() for entry in args.multidegree.strip("()").split(",")]
    numbers = [int(e) if e.isascii() and e.isdigit() and len(e) < 9 else e for e in entries]
    return limits.multidegree(numbers, letters, args.N)


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """Yield an executor on a Dask cluster, or ``None`` for this machine's cores."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import resolve_address
    except ImportError:
        raise MissingDependencyError("--scheduler needs Dask: install the extra dask") from None
    try:
        client = Client(resolve_address(address), timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"the Dask cluster lost a task for good: {error!r:.200}") from None

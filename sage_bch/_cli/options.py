"""What a command is, the flags that several share, and what they take from them."""

import re
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from .._errors import InputError, MissingDependencyError
from .._logarithm.forms import FORMS, standard_product
from .._logarithm.product import Product
from .._parser import names
from .._runtime import limits

if TYPE_CHECKING:
    from .._algebra.element import LieElement
    from .._formats.document import Document

Output: TypeAlias = Generator[str | bytes, None, None]
Run: TypeAlias = Callable[[Namespace], Output]
Flags: TypeAlias = dict[str, dict[str, Any]]  # by name, the arguments of argparse's add_argument


class Command(NamedTuple):
    """A command, as :func:`command` describes it."""

    run: Run
    summary: str
    example: str
    formats: Sequence[str]
    flags: Flags
    costly: bool


COMMANDS: dict[str, Command] = {}  # of the modules that are imported so far


def command(
    summary: str, example: str, formats: Sequence[str], *flags: Flags, costly: bool = False
) -> Callable[[Run], Run]:
    """Make a function the command of its name. It takes the arguments and yields its output.

    The output of a ``costly`` command goes to standard output if its file cannot be written.
    """

    def register(run: Run) -> Run:
        joined = {name: settings for some in flags for name, settings in some.items()}
        COMMANDS[run.__name__] = Command(run, summary, example, formats, joined, costly)
        return run

    return register


def flag(name: str, metavar: str | tuple[str, ...] | None, help: str, **settings: Any) -> Flags:
    """Return a flag that takes a value, or a positional argument."""
    return {name: {"metavar": metavar, "help": help, **settings}}


def switch(name: str, help: str) -> Flags:
    """Return a flag that takes no value."""
    return {name: {"action": "store_true", "help": help}}


def degree(text: str) -> int:
    """Return the value of a flag that is a degree."""
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise ArgumentTypeError(f"the degree must be an integer of at least 0, not {text!r}")
    return int(text)


def _names(text: str) -> str:
    is_count = re.fullmatch("[1-9][0-9]{0,3}", text)
    return ",".join(names.default_names(int(text))) if is_count else text


FORM_MEANINGS = {
    "compact": "the fewest right-nested brackets known",
    "basis": "the right-nested basis, in which the spelling is unique",
    "lyndon": "the Lyndon basis",
    "hall": "the Hall basis",
    "permutation": "the paper's formula, before any identity is used",
    "dynkin": "Dynkin's formula",
    "conjugation": "the symmetric series, as exp(-ad X/2) of the compact BCH series",
}
N = flag("N", None, "the degree", type=degree)
PRODUCT = flag("--of", "EXPR", "a product in place of exp(X) exp(Y), or a conjugation")
PRODUCT |= switch("--symmetric", "the product exp(X/2) exp(Y) exp(X/2)")
NAMES = flag("--names", "X,Y", "the generators, or their number", type=_names)
_VANISHES = "a commutator that vanishes, or mechanics(T,V); may be repeated"
MODULO = flag("--modulo", "BRACKET", _VANISHES, action="append")
FORM = flag("--form", "F", "how the series is spelled; see below", type=str.lower, choices=FORMS)
FORM |= switch("--left-nested", "write [[Y, X], X] for [X, [X, Y]]")
MULTIDEGREE = flag("--multidegree", "I,J", "one multidegree alone, whose entries add up to N")
SCHEDULER = flag("--scheduler", "ADDRESS", "run on this Dask cluster")
SEED = flag("--seed", "K", "the random seed (0)", type=int, default=0)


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


def say(message: str) -> None:
    """Print a remark on standard error."""
    print(f"sage-bch: {message}", file=sys.stderr)


def written(document: "Document", args: Namespace) -> Output:
    """Yield a series in the format that is asked for."""
    from .._formats import formats
    from .._formats.document import left_nested

    document = left_nested(document) if getattr(args, "left_nested", False) else document
    yield from formats.write(document, args.format, in_file=args.output is not None)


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
        except Exception as error:  # a cluster that has stopped raises one of several
            if client.status == "running" and not isinstance(error, CancelledError | KilledWorker):
                raise
            raise InputError(f"the Dask cluster lost a task for good: {error!r:.200}") from None

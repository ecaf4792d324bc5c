"""The command ``steps``."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from ..._errors import InputError
from ..._formats import reports
from ..._formats.format_names import REPORT_FORMATS
from ..._runtime import files, limits
from .. import options
from ..options import Command, Output


def _text(name: str) -> str:
    """Return what a file holds. A sum with spaces, that names no file, stands for itself."""
    if name == "-":
        return files.read_stream(sys.stdin.buffer)
    return name if " " in name and not os.path.exists(name) else files.read_text(Path(name))


def run(args: Namespace) -> Output:
    """Yield the steps that guarantee an error, for one method or for the cheapest ones."""
    from ..._splitting import ramp
    from ..._splitting.product_formula import ProductFormula
    from ..._splitting.trotter.methods import run_bound
    from ..._splitting.trotter.ranking import Ranking, Row

    if [*args.FILE, args.method, args.compose].count("-") > 1:
        raise InputError("standard input can be read only once")
    if args.method is None and (args.compose or args.half or args.depth is not None):
        raise InputError("--compose, --half and --depth need --method")
    parts = list(map(_text, args.FILE))
    if args.method is None:
        ranking = ProductFormula.cheapest(*parts, time=args.time, error=args.error)
    else:
        method = options.method_of(args, args.method)
        if len(parts) not in (1, method.algebra.ngens()):
            method = ramp.on_parts(method, len(parts))
        time = limits.real_number(args.time, "the time")
        error = limits.real_number(args.error, "the error", positive=True)
        steps = run_bound(method, parts, {}, ["time"], time, args.depth).steps(error)
        ranking = Ranking([Row(args.method, method, steps, int((steps * method.cycles()).ceil()))])
    yield reports.exported(ranking, args.format)


COMMAND = Command(
    run=run,
    summary="the Trotter steps that guarantee an error, for a Pauli sum",
    example="steps 'X0 X1 + 0.5 Z0' --time 1 --error 1e-2",
    formats=REPORT_FORMATS,
    shared="--compose --half",
    own={
        "FILE": {
            "nargs": "+",
            "help": "a file with a Pauli sum, whose terms are the parts, or one for each part; "
            "or the sum itself; or - for standard input",
        },
        "--time": {"type": float, "required": True, "metavar": "T", "help": "the whole time"},
        "--error": {"type": float, "required": True, "metavar": "E", "help": "the error allowed"},
        "--method": {
            "metavar": "M",
            "help": "a name, formula or file (by default, the catalogue is ranked)",
        },
        "--depth": {"type": int, "metavar": "D", "help": "the depth, or 0 for the published bound"},
    },
)

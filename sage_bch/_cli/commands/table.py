"""The command ``table``."""

from argparse import Namespace

from ..._formats.format_names import REPORT_FORMATS
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield Table 1."""
    from ..._paper.table_one import table_one

    yield table_one(args.N)._export(args.format)


COMMAND = Command(
    run=run,
    summary="Table 1 of the paper, computed to degree N",
    example="table 10",
    formats=REPORT_FORMATS,
    shared="N",
)

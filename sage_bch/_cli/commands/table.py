"""The command ``table``."""

from argparse import Namespace

from ..._formats.format_names import REPORT_FORMATS
from ..._formats.reports import exported
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield Table 1."""
    from ..._paper.table_one import table_one

    yield exported(table_one(args.N), args.format)


COMMAND = Command(
    run=run,
    summary="Table 1 of the paper, computed to degree N",
    example="table 10",
    formats=REPORT_FORMATS,
    shared="N",
)

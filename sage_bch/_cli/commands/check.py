"""The command ``check``."""

from argparse import Namespace

from ..._formats.format_names import REPORT_FORMATS
from ..._formats.reports import exported
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the cross-check, and record a failure."""
    from ..._paper.cross_check import cross_check

    report = cross_check(args.N)
    args.failure = None if report.ok else "the series disagrees with the referee"
    yield exported(report, args.format)


COMMAND = Command(
    run=run,
    summary="compare the BCH series with Sage's, to degree N",
    example="check 8",
    formats=REPORT_FORMATS,
    shared="N",
)

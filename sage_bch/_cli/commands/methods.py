"""The command ``methods``."""

from argparse import Namespace

from ..._formats import reports
from ..._formats.format_names import REPORT_FORMATS
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the catalogue."""
    from ..._splitting.sources import catalogue

    yield reports.exported(catalogue.entries(), args.format)


COMMAND = Command(
    run=run,
    summary="the published splitting methods that can be given by name",
    example="methods",
    formats=REPORT_FORMATS,
    shared="",
)

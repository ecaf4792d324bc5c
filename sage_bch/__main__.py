"""``sage -python -m sage_bch``."""

import sys

from ._cli import program

sys.exit(program())

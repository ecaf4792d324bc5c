"""``sage -python -m sage_bch``."""

import sys

from ._cli.main import main

sys.exit(main())

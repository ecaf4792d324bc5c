from collections.abc import Sequence
from enum import IntEnum

from .._kernel.table import Part

class Layout(IntEnum):
    DAT = 0
    TSV = 1
    TEXT = 2

def write(part: Part, begin: int, end: int, layout: Layout, names: Sequence[str]) -> bytes: ...

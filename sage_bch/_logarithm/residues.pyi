from collections.abc import Callable, Iterable
from typing import Any

from .._kernel.table import Part, Table

def spelling_values(
    terms: Iterable[tuple[tuple[int, ...], Any]],
    residue: Callable[[Any], int],
    letters: list[list[int]],
    prec: int,
    prime: int,
) -> dict[int, int]: ...

class Residues:
    def __init__(self, table: Table, letters: list[list[int]], prime: int) -> None: ...
    def value(self, part: Part) -> int: ...

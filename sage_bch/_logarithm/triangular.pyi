from typing import Any

from .._kernel.brackets import Terms, Word

class Triangular:
    words: list[Word]
    basis: list[Word]
    def __init__(self, counts: tuple[int, ...]) -> None: ...
    def coordinates(self, coefficients: list[Any]) -> Terms: ...

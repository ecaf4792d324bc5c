from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from .._kernel.brackets import Word

_Series: TypeAlias = list[Any]

class Subwords:
    index: dict[Word, int]
    longest: int
    def __init__(self, wanted: list[Word]) -> None: ...
    def exponential(self, spelling: Mapping[Word, Any]) -> _Series: ...
    def product(self, factors: list[_Series]) -> _Series: ...
    def logarithm(
        self, factors: list[_Series], progress: Callable[[int, int], object]
    ) -> tuple[_Series, int]: ...
    def expansions(self, brackets: list[Word]) -> list[list[tuple[int, int]]]: ...

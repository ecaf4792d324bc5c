from typing import Any

class Sums:
    def __init__(
        self, starts: Any, left: Any, right: Any, factors: Any, values: Any, slopes: Any
    ) -> None: ...
    def run(self, first: int, last: int, with_slopes: bool) -> None: ...

from .._kernel.lattice import Block

class RunTable:
    def __init__(
        self,
        polynomials: list[tuple[int, ...]],
        divisors: list[int],
        weights: list[int],
        limbs: int,
    ) -> None: ...
    def words(self, block: Block) -> bytearray: ...

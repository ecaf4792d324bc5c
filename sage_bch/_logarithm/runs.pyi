from .._kernel.lattice import DenseBlock

class RunTable:
    def __init__(
        self,
        polynomials: list[tuple[int, ...]],
        divisors: list[int],
        weights: list[int],
        limbs: int,
    ) -> None: ...
    def words(self, block: DenseBlock) -> bytearray: ...

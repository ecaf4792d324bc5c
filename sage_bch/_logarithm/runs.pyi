from .._kernel.lattice import Block

def words_by_runs(
    block: Block, primes: list[int], coefficients: dict[int, int], limbs: int
) -> bytearray: ...

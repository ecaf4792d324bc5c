from .._kernel.lattice import Block

def log_words(
    block: Block, exponents: list[list[tuple[bytes, int]]], constants: list[int], limbs: int
) -> bytearray: ...

from .._kernel.lattice import DenseBlock

def log_words(
    block: DenseBlock, exponents: list[list[tuple[bytes, int]]], constants: list[int], limbs: int
) -> bytearray: ...

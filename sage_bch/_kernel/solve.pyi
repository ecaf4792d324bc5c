from .expansion import Expander
from .lattice import DenseBlock

class Solver(Expander):
    basis: bytes
    dimension: int
    def __init__(self, block: DenseBlock) -> None: ...
    def solve(self, words: bytearray, limbs: int, lyndon: bool = False) -> bytearray: ...

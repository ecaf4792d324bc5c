from .expansion import Expander
from .lattice import Block

class Solver(Expander):
    basis: bytes
    dimension: int
    def __init__(self, block: Block) -> None: ...
    def solve(self, words: bytearray, limbs: int, lyndon: bool = False) -> bytearray: ...

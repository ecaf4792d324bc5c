from .lattice import Block

class Unknowns:
    basis: bytes
    def __init__(self, block: Block, foliages: bytes, positions: bytes) -> None: ...

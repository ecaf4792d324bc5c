from collections.abc import Iterable

from .lattice import Block

class Expander:
    block: Block
    def __init__(self, block: Block) -> None: ...
    def words(self, terms: Iterable[tuple[bytes, int]], limbs: int) -> bytearray: ...

from enum import IntEnum

from .lattice import Block

class Order(IntEnum):
    LYNDON = 0
    LEFT_LYNDON = 1
    HALL = 2

def eliminate(
    block: Block, cells: bytearray, limbs: int, order: Order
) -> tuple[bytes, bytearray]: ...
def record(block: Block, order: Order) -> tuple[bytes, bytes, bytes, bytes]: ...

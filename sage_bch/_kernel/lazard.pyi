from enum import IntEnum

from .lattice import DenseBlock

class Order(IntEnum):
    LYNDON = 0
    LEFT_LYNDON = 1
    HALL = 2

def eliminate(
    block: DenseBlock, cells: bytearray, limbs: int, order: Order
) -> tuple[bytes, bytearray]: ...
def record(block: DenseBlock, order: Order) -> tuple[bytes, bytes, bytes, bytes]: ...

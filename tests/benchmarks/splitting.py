"""Orders, leading errors and order conditions, with PennyLane's ``bch_expansion`` beside them."""

import signal
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

import units
from units import Job

from sage_bch import ProductFormula

HALF = [f"w{k}" for k in range(8)]
PATIENCE = 60  # seconds, after which the peer is stopped


def pennylane():
    return (import_module("pennylane.labs.trotter_error"),)


def peers_strang(peer, parts):
    labels = list(range(parts))
    weights = [0.5] * (parts - 1)
    return peer.ProductFormula(labels + labels[-2::-1], [*weights, 1.0, *weights])


def peers_suzuki(peer, parts):
    """Build the method from its levels, as PennyLane's manual does."""
    strang, w = peers_strang(peer, parts), 1 / (4 - 4 ** (1 / 3))
    return strang(w) ** 2 @ strang(1 - 4 * w) @ strang(w) ** 2


def expansion(peer, formula, degree):
    def stop(*_):
        raise TimeoutError

    signal.signal(signal.SIGALRM, stop)
    signal.alarm(PATIENCE)
    with suppress(TimeoutError):
        peer.bch_expansion(formula, degree)
    signal.alarm(0)


JOBS = [
    Job(
        "`suzuki(4, 10).leading_error()`",
        lambda: ProductFormula.suzuki(4, 10).leading_error(),
        "0.2 units",
    ),
    Job(
        "`strang(100).leading_error()`",
        lambda: ProductFormula.strang(100).leading_error(),
        "0.5 units",
    ),
    Job("`suzuki(6, 50).order()`", lambda: ProductFormula.suzuki(6, 50).order(), "0.2 units"),
    Job(
        "`yoshida(10).adjoint().order()`",
        lambda: ProductFormula.yoshida(10).adjoint().order(),
        "0.2 units",
    ),
    Job("`suzuki(8).leading_error()`", lambda: ProductFormula.suzuki(8).leading_error(), "1 unit"),
    Job(
        "The 8 conditions for order 8, on 15 symmetric Strang stages",
        lambda: ProductFormula.strang().compose(HALF + HALF[-2::-1]).order_conditions(8),
        "0.5 units",
    ),
    Job(
        "The order of `yoshida(8, 3)`, rounded to 8 places",
        ProductFormula.order,
        prepare=lambda: (ProductFormula.yoshida(8, 3).rounded(8),),
    ),
]
PEER_JOBS = [
    Job(
        f"PennyLane, in floats, stopped at {PATIENCE} s: Suzuki's fourth order on 10 parts",
        lambda peer: expansion(peer, peers_suzuki(peer, 10), 5),
        "slower than ours",
        pennylane,
    ),
    Job(
        f"PennyLane, in floats, stopped at {PATIENCE} s: Strang's method on 100 parts",
        lambda peer: expansion(peer, peers_strang(peer, 100), 3),
        "slower than ours",
        pennylane,
    ),
]
HAS_PEER = find_spec("pennylane") and find_spec("jax")  # which pennylane.labs imports
if HAS_PEER:
    JOBS[2:2] = PEER_JOBS

if __name__ == "__main__":
    units.report()
    if not HAS_PEER:
        print("\nPennyLane or JAX is not installed, so the rows of PennyLane are skipped.")

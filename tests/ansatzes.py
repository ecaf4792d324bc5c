"""Bare ansatzes, for the tests and the benchmark of design."""

from sage_bch import ProductFormula


def composition(stages, parts="A,B"):
    """Return the symmetric composition of an odd number of Strang steps, with w0 in the middle."""
    return ProductFormula.strang(parts).compose(
        [f"w{abs(k)}" for k in range(-(stages // 2), stages // 2 + 1)]
    )


def palindrome(cycles, **options):
    """Return exp(a1 A) exp(b1 B) exp(a2 A) ... exp(a1 A), in which B comes so many times."""
    half = [f"exp({'ab'[k % 2]}{k // 2 + 1} {'AB'[k % 2]})" for k in range(cycles + 1)]
    return ProductFormula(" ".join(half + half[-2::-1]), **options)

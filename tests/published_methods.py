"""The published methods of the reference data, at any number of places."""

import json
from decimal import Decimal, localcontext
from typing import NamedTuple

from sage_bch import ProductFormula

STRANG_COMPOSITIONS = "Yoshida4", "Suzuki4", "Yoshida6", "order8_15stage"


class Published(NamedTuple):
    """Pairs of a part and a decimal, the weights if it composes Strang's, and a [B,[A,B]] term."""

    order: int
    factors: list
    weights: list | None = None
    gradient: Decimal | None = None

    def formula(self, places=None, kind=str, **options):
        """Return the method as a table of text or of floats would give it."""
        factors = [(part, entry(c, places, kind)) for part, c in self.factors]
        if self.gradient:
            part, c = factors[len(factors) // 2]
            gradient = entry(self.gradient, places, kind)
            factors[len(factors) // 2] = f"{c}*{part} + {gradient}*[B,[A,B]]"
        return ProductFormula(factors, **options)


def entry(c, places, kind):
    return kind(f"{c:f}" if places is None else f"{c:.{places}f}")


def multiplied_out(weights, parts):
    """Return the factors of a composition of Strang's method."""
    factors = []
    for w in weights:
        for part in parts + parts[::-1]:
            before = factors.pop()[1] if factors and factors[-1][0] == part else 0
            factors.append((part, before + w / 2))
    return factors


def load(folder):
    """Return every method of the two files by name."""
    methods = {}
    short = json.loads((folder / "splitting_methods.json").read_text(), parse_float=Decimal)
    for name, data in short.items():
        factors = list(map(tuple, data["factors"]))
        weights = [c for _, c in factors[1::2]] if name in STRANG_COMPOSITIONS else None
        gradient = data.get("middle_exponent_adds_BAB")
        methods[name] = Published(data["order_checked_free"], factors, weights, gradient)
    with localcontext(prec=60):
        for name, data in json.loads((folder / "long_decimals.json").read_text()).items():
            if "palindrome" in data:
                half = [("AB"[k % 2], Decimal(c)) for k, c in enumerate(data["palindrome"])]
                methods[name] = Published(data["order"], half + half[-2::-1])
            else:
                half = list(map(Decimal, data["strang_weights"]))
                weights = [*half[::-1], 1 - 2 * sum(half), *half]
                methods[name] = Published(data["order"], multiplied_out(weights, "AB"), weights)
    assert len(methods) == 20
    return methods

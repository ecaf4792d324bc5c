"""What the command ``order`` prints."""

import json
from decimal import Decimal
from math import inf
from typing import Any

from .. import _sage
from .._formats import coefficients, formulas
from .._kernel.brackets import ordered
from .._parser.syntax import parse
from .._scalars import notation, radicals
from .product_formula import ProductFormula


def _decimal(c: Any) -> coefficients.Coefficient:
    """Return a number to ten digits, which suits a method that was given in decimals."""
    try:
        z = radicals.approximation(notation.tower(c.parent())[-1](c))
    except (TypeError, ValueError):
        return notation.as_coefficient(c)
    real, imaginary = (f"{Decimal(str(x)):.10g}" for x in (z.real(), z.imag()))
    return real if not z.imag() else f"{real} + {imaginary}*I".replace("+ -", "- ")


def _text(x: Any, rounded: bool) -> str:
    if not rounded:
        return repr(x)
    terms = [(word, _decimal(c)) for word, c in ordered(x._spelled())]
    return formulas.text(x.parent()._document(terms))


def summary(formula: ProductFormula, prec: int, format: str) -> str:
    """Return the order, the leading error, the residuals, and the Hamiltonian to ``prec``."""
    order, error, tolerance = formula.order(), formula.leading_error(), formula.tolerance()
    exact, hamiltonian = order == _sage.Infinity, formula.modified_hamiltonian(prec)
    residuals = [] if exact else [float(r) for r in formula.residuals(order + 1)]
    if format == "json":
        data = {
            "order": None if exact else int(order),
            "tolerance": float(tolerance),
            "residuals": [r if r < inf else None for r in residuals],
            "leading_error": repr(error),
        }
        extra = {"modified_hamiltonian": list(map(repr, hamiltonian))} if prec else {}
        return json.dumps(data | extra) + "\n"
    if format == "latex":
        lines = [r"\text{order } " + (r"\infty" if exact else str(order)), "E = " + error._latex_()]
        lines += [f"H_{{{k}}} = {x._latex_()}" for k, x in enumerate(hamiltonian)]
        return formulas.aligned(lines) + "\n"
    lines = ["order infinite: the product is exact" if exact else f"order {order}"]
    if order == 0:
        lines[0] += ": the method is inconsistent, as "
        lines[0] += "the coefficients of a generator do not add up to 1"
    if tolerance:
        lines.append(f"tolerance {float(tolerance):.3g}, on the largest coefficient of each degree")
        lines += [f"  degree {n + 1}: residual {r:.3g}" for n, r in enumerate(residuals)]
    remark = " (to ten digits)" * bool(tolerance)
    if not exact:
        lines.append(f"leading error, at degree {order + 1}{remark}: {_text(error, tolerance)}")
    lines += [f"modified Hamiltonian{remark}:"] * bool(prec)
    lines += [f"  h^{k}: {_text(x, tolerance)}" for k, x in enumerate(hamiltonian)]
    return "\n".join(lines) + "\n"


def conditions(formula: ProductFormula, order: int, format: str) -> str:
    """Return the order conditions, one to a line."""
    texts = [
        coefficients.plain(notation.as_coefficient(c)) for c in formula.order_conditions(order)
    ]
    if format == "json":
        return json.dumps({"order": order, "conditions": texts}) + "\n"
    if format == "latex":
        texts = [coefficients.rendered(parse(text).root, formulas.latex_syntax()) for text in texts]
    return "".join(f"{text} = 0\n" for text in texts)

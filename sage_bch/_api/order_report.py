"""What the command ``order`` prints."""

import json
from decimal import Decimal
from math import inf
from typing import Any

from .._algebra import compat, radicals, scalars
from .._text import coefficients, formulas
from .._text.syntax import parse
from .product_formula import ProductFormula


def _decimal(c: Any) -> coefficients.Coefficient:
    """Return a number to ten digits, which suits a method that was given in decimals."""
    try:
        z = radicals.approximation(scalars.tower(c.parent())[-1](c))
    except (TypeError, ValueError):
        return scalars.as_coefficient(c)
    real, imaginary = (f"{Decimal(str(x)):.10g}" for x in (z.real(), z.imag()))
    return real if not z.imag() else f"{real} + {imaginary}*I".replace("+ -", "- ")


def summary(formula: ProductFormula, format: str) -> str:
    """Return the order, the leading error, and with a tolerance the residuals."""
    order, error, tolerance = formula.order(), formula.leading_error(), formula.tolerance()
    exact, document = order == compat.Infinity, error._document()
    residuals = [] if exact else [float(r) for r in formula.residuals(order + 1)]
    if format == "json":
        finite = [r if r < inf else None for r in residuals]
        data = {"order": None if exact else int(order), "tolerance": float(tolerance)}
        return json.dumps(data | {"residuals": finite, "leading_error": repr(error)}) + "\n"
    if format == "latex":
        head = r"\text{order } " + (r"\infty" if exact else str(order))
        return formulas.aligned([head, formulas.latex(document)]) + "\n"
    if exact:
        return "order infinite: the product is exact\n"
    lines = [f"order {order}"]
    if order == 0:
        lines[0] += (
            ": the method is inconsistent, as the coefficients of a generator do not add up to 1"
        )
    if tolerance:
        document = document._replace(
            terms=[(w, _decimal(error._spelled()[w])) for w, _ in document.terms]
        )
        lines.append(f"tolerance {float(tolerance):.3g}, on the largest coefficient of each degree")
        lines += [f"  degree {n + 1}: residual {r:.3g}" for n, r in enumerate(residuals)]
    title = f"leading error, at degree {order + 1}" + " (to ten digits)" * bool(tolerance)
    return "\n".join([*lines, f"{title}: {formulas.text(document)}", ""])


def conditions(formula: ProductFormula, order: int, format: str) -> str:
    """Return the order conditions, one to a line."""
    texts = [coefficients.plain(scalars.as_coefficient(c)) for c in formula.order_conditions(order)]
    if format == "json":
        return json.dumps({"order": order, "conditions": texts}) + "\n"
    if format == "latex":
        texts = [coefficients.rendered(parse(text).root, formulas.latex_syntax()) for text in texts]
    return "".join(f"{text} = 0\n" for text in texts)

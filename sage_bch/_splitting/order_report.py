"""What the command ``order`` prints."""

import json
from decimal import Decimal
from math import inf
from typing import Any

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.presentation import presentation_of, spelling_of
from .._formats import coefficients, formulas
from .._parser.syntax import parse
from .._runtime.progress import Bar
from .._sage import Integer, Scalar
from .._scalars import floats, notation, towers
from . import verdict
from .method import Method
from .product_formula import ProductFormula


def _decimal(c: Scalar) -> coefficients.Coefficient:
    """Return a number to ten digits, which suits a method that was given in decimals."""
    if towers.unknowns_in(c):
        return notation.as_coefficient(c)
    z = floats.approximation(c, 100)
    real, imaginary = (f"{Decimal(str(x)):.10g}" for x in (z.real(), z.imag()))
    return f"{real} + {imaginary}*I".replace("+ -", "- ") if z.imag() else real


def _number(order: Integer) -> int | None:
    """Return an order for JSON, which has no infinity."""
    return None if order == _sage.Infinity else int(order)


class Summary:
    """The orders of a method, its leading error, and its modified Hamiltonian to ``prec``."""

    def __init__(self, method: Method, prec: int, effective: bool, small: str | None) -> None:
        self.generalized = None
        if small is not None:
            method, letters = verdict.with_small_parts(method, small)
            self.generalized = verdict.generalized_order(method, letters)
        self.formula = formula = ProductFormula._of(method)
        self.verdict = formula._verdict = verdict.judge(method)  # so its hint is no warning
        self.order, self.error = formula.order(), formula.leading_error()
        self.is_exact = self.order == _sage.Infinity
        self.residuals = [] if self.is_exact else [*map(float, formula.residuals(self.order + 1))]
        self.hamiltonian = formula.modified_hamiltonian(prec)
        self.effective = (formula.effective_order(), formula.processor()) if effective else None

    def json(self) -> str:
        """Return one object, whose coefficients are exact."""
        data: dict[str, Any] = {
            "order": _number(self.order),
            "tolerance": float(self.formula.tolerance()),
            "residuals": [r if r < inf else None for r in self.residuals],
            "leading_error": repr(self.error),
        }
        if self.hamiltonian:
            data["modified_hamiltonian"] = list(map(repr, self.hamiltonian))
        if self.verdict.errors:
            errors = (self.verdict.errors.get(n + 1, 0.0) for n in range(len(self.residuals)))
            data["backward_errors"] = [error if error < inf else None for error in errors]
        if self.verdict.hint:
            data["hint"] = self.verdict.hint
        if self.effective:
            data["effective_order"] = _number(self.effective[0])
            data["processor"] = repr(self.effective[1])
        if self.generalized:
            data["generalized_order"] = list(map(_number, self.generalized))
        return json.dumps(data) + "\n"

    def latex(self) -> str:
        """Return aligned lines."""

        def shown(order: Integer) -> str:
            return r"\infty" if order == _sage.Infinity else str(order)

        lines = [r"\text{order } " + shown(self.order), "E = " + self.error._latex_()]
        if self.effective:
            lines.append(r"\text{effective order } " + shown(self.effective[0]))
            lines.append("P = " + self.effective[1]._latex_())
        if self.generalized:
            entries = ", ".join(map(shown, self.generalized))
            lines.append(rf"\text{{generalised order }} ({entries})")
        lines += [f"H_{{{k}}} = {x._latex_()}" for k, x in enumerate(self.hamiltonian)]
        return formulas.aligned(lines) + "\n"

    def _headline(self) -> str:
        if self.is_exact:
            return "order infinite" + ("" if self.verdict.hint else ": the product is exact")
        if self.order:
            return f"order {self.order}"
        return f"order 0: the method is inconsistent, as {self.formula._method.inconsistency}"

    def _evidence(self) -> list[str]:
        """Return the lines that tell how inexact coefficients were judged."""
        method = self.formula._method
        rows = [f"  degree {n + 1}: residual {r:.3g}" for n, r in enumerate(self.residuals)]
        if method.tolerance:
            limit = float(method.tolerance)
            return [f"tolerance {limit:.3g}, on the largest coefficient of each degree", *rows]
        if not method.precision.has_decimals():
            return []
        lines = [f"decimals rounded to {float(method.unit):.0e}"]
        for degree, row in enumerate(rows, start=1):
            error = self.verdict.errors.get(degree)
            lines.append(f"{row}, backward error {error:.0e}" if error else row)
        return lines

    def text(self) -> str:
        """Return plain lines. A method in decimals has its results in decimals."""
        is_rounded = bool(self.formula.tolerance())
        remark = " (to ten digits)" if is_rounded else ""

        def shown(x: LieElement) -> str:
            if not is_rounded:
                return repr(x)
            presentation = presentation_of(x.parent())
            terms = [(word, _decimal(c)) for word, c in presentation.ordered(spelling_of(x))]
            return formulas.text(presentation.document(terms))

        lines = [self._headline()]
        if self.verdict.hint:
            lines.append(f"hint: {self.verdict.hint}")
        if self.generalized:
            lines.append(f"generalised order {self.generalized}")
        if self.effective:
            lines.append(f"effective order {self.effective[0]}")
            lines.append(f"processor{remark}: {shown(self.effective[1])}")
        lines += self._evidence()
        if not self.is_exact:
            lines.append(f"leading error, at degree {self.order + 1}{remark}: {shown(self.error)}")
        if self.hamiltonian:
            lines.append(f"modified Hamiltonian{remark}:")
            lines += [f"  h^{k}: {shown(x)}" for k, x in enumerate(self.hamiltonian)]
        return "\n".join(lines) + "\n"


def conditions(polynomials: list[Scalar], order: int | tuple[int, ...], format: str) -> str:
    """Return order conditions, one to a line."""
    texts = []
    with Bar("order conditions") as bar:
        for c in bar.over(polynomials, "writing"):
            text = coefficients.plain(notation.as_coefficient(c))
            if format == "latex":
                text = coefficients.rendered(parse(text).root, formulas.latex_syntax())
            texts.append(text)
    if format == "json":
        return json.dumps({"order": order, "conditions": texts}) + "\n"
    return "".join(f"{text} = 0\n" for text in texts)

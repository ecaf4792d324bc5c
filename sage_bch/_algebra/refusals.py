"""What Sage's categories offer, or users guess, that has no meaning here, and what to call.

``tests/algebra/test_inherited.py`` runs every other inherited method.
"""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from .._errors import InputError

_INFINITE = "the algebra is infinite"
_ON_MATRICES = "evaluate the element on matrices, as in z.evaluate(A, B)"
_TORSION_FREE = "every element but zero has infinite additive order"

LIE_ALGEBRA = {
    "addition_table": _INFINITE,
    "get_order quotient_module": "the basis is known degree by degree: use graded_basis",
    "ideal subalgebra": "use quotient for an ideal, and submodule for a span",
    "center_universal_enveloping_algebra killing_form": "it needs a dimension known to be finite",
    "lie_group": "bch is the group law, and log_product multiplies exponentials",
    "tensor tensor_square": "take the tensor product of module() instead",
}
LIE_ELEMENT = {
    "additive_order order": _TORSION_FREE,
    "degree_on_basis": "call it on the parent, or use degree",
    "killing_form": "it needs a dimension known to be finite",
    "tensor": "take the tensor product of to_vector() instead",
    "_matrix_": f"{_ON_MATRICES}, or use coordinates for its coefficients",
}
WORD_ALGEBRA = {
    "addition_table cayley_graph multiplication_table order": _INFINITE,
    "from_vector get_order get_order_key quotient_module set_order": "the basis has no end",
    "magma_generators semigroup_generators": "use gens",
    "free_module has_standard_involution is_integrally_closed localization nilradical "
    "zeta_order": "it is not defined for a free algebra",
    "quotient_ring": "words are not reduced by an ideal, so take a quotient of the Lie algebra",
    "regular_representation representation trivial_representation": "it is for a semigroup",
}
WORD_ELEMENT = {
    "abs is_prime multiplicative_order": "it is not defined for a polynomial in words",
    "additive_order order": _TORSION_FREE,
    "is_nilpotent": "ask it of the coefficients",
    "to_vector _vector_": "the basis has no end, so use coefficients and monomials",
    "_matrix_": "call the polynomial on matrices, as in p(A, B)",
}

# Methods of Sage's other objects. They stay absent, so that hasattr tells the truth.
_COEFFICIENTWISE = "collect conjugate derivative diff expand factor integral simplify simplify_full"
PARENT_GUESSES = {
    "Hall Lyndon": "an element converts by x.hall() and x.lyndon()",
    "derived_series lower_central_series step": "graded_basis lists each degree",
}
WORD_GUESSES = {
    _COEFFICIENTWISE: "use map_coefficients to apply it to each coefficient",
    "bracket commutator": "use p*q - q*p",
    "evaluate": "call it, as in p(A, B)",
}
LIE_GUESSES = {
    _COEFFICIENTWISE: "use map_coefficients to apply it to each coefficient",
    "denominator numerator": "use coefficients",
    "variables": "use x.parent().gens(), or x.degree(X) for one generator",
    "dict": "use terms for the spelling, or monomial_coefficients for the value",
    "number_of_terms": "use len(x.terms())",
    "lc lm lt": "use leading_coefficient, leading_monomial or leading_term",
    "homogeneous_components": "use homogeneous_component(n)",
    "ad adjoint commutator": "use x.bracket(y)",
    "adjoint_matrix matrix norm": _ON_MATRICES,
    "log": "log_product takes the logarithm of a product of exponentials",
    "latex to_latex": "use latex(x) or x.export('latex')",
}
DECIMAL_GUESSES = {
    "bracket evaluate export subs": "decimals are only to be read, so call it on the exact element",
}
METHOD_GUESSES = {
    "subs substitute": "use ProductFormula([x.subs(a=1/2) for x in S.exponents()])",
    "evaluate": "use x.evaluate(A, B) for each x in exponents(), or export('python') for a step",
    "coefficients factors": "use exponents()",
    "error": "use leading_error(), or trotter_bound for a number",
    "n numerical_approx": "use rounded(places)",
}


def _refusal(name: str, cause: str) -> Callable[..., NoReturn]:
    def refuse(self: object, *arguments: object, **options: object) -> NoReturn:
        raise InputError(f"{name.strip('_')} is not available here: {cause}")

    refuse.__name__, refuse.__doc__ = name, f"Refused: {cause}."
    return refuse


def _by_name(table: Mapping[str, str]) -> dict[str, str]:
    return {name: text for names, text in table.items() for name in names.split()}


def answering(guesses: Mapping[str, str]) -> Callable[[object, str], NoReturn]:
    """Return a ``__getattr__`` whose error says what to call in place of a guess."""
    hints = _by_name(guesses)

    def absent(self: object, name: str) -> NoReturn:
        hint = f": {hints[name]}" if name in hints else ""
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")

    return absent


def refusing(table: Mapping[str, str], guesses: Mapping[str, str]) -> Any:
    """Return a base class that refuses the methods in ``table``, and answers ``guesses``."""
    methods = {name: _refusal(name, cause) for name, cause in _by_name(table).items()}
    methods["__getattr__"] = answering(guesses)
    return type("Refusals", (), {"__module__": __name__, **methods})

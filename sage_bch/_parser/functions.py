"""The functions of a scalar: those that are read, their names elsewhere, and those refused."""

import re
from typing import NamedTuple


class Function(NamedTuple):
    """The names of a function in SymPy and in Mathematica."""

    sympy: str
    mathematica: str


_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_TRIGONOMETRIC = (*_CIRCULAR, *(name + "h" for name in _CIRCULAR))

# A key is the name that Sage prints, and the ``value`` of a ``call`` in a parsed formula.
FUNCTIONS = {
    "exp": Function("exp", "Exp"),
    "log": Function("log", "Log"),
    "abs": Function("Abs", "Abs"),
    "erf": Function("erf", "Erf"),
    "erfc": Function("erfc", "Erfc"),
    "erfi": Function("erfi", "Erfi"),
    "conjugate": Function("conjugate", "Conjugate"),
    "real_part": Function("re", "Re"),
    "imag_part": Function("im", "Im"),
    **{name: Function(name, name.title()) for name in _TRIGONOMETRIC},
    **{f"arc{name}": Function(f"a{name}", f"Arc{name.title()}") for name in _TRIGONOMETRIC},
}

# Words, in lower case, that mean a function wherever they stand. The parser turns roots into
# powers, and ``[`` is the commutator.
KEYWORDS = {name: name for name in (*FUNCTIONS, "sqrt", "cbrt") if name != "sec"}
KEYWORDS |= {"ln": "log", "expm": "exp", "matrixexp": "exp", "cmt": "[", "commutator": "["}
# The rarer of them are names where no argument can follow, as in cot*X.
RARE = ("cot", "csc", "sech", "csch", "coth", "erf", "erfc", "erfi")

# Words that could as well name a scalar or a generator, and mean a function only if called.
_CALLED = {function.sympy: name for name, function in FUNCTIONS.items()}
_CALLED |= {f"ar{name}h": f"arc{name}h" for name in _CIRCULAR}
_CALLED |= {"conj": "conjugate", "real": "real_part", "imag": "imag_part", "fabs": "abs"}
_CALLED |= {"cosec": "csc", "cotan": "cot", "tg": "tan", "ctg": "cot", "arctg": "arctan"}
_CALLED |= {"comm": "[", "logm": "log"}

_REFUSED = re.compile(
    r"""
    sgn|sign|signum|floor|ceil|ceiling|round|trunc|frac|mod|min|max|arg|angle|norm|hypot|pow|power
    |root|nthroot|nth_root|surd|sum|prod|product|diff|derivative|integral|integrate|limit|piecewise
    |det|tr|trace|ad|dexp|dexpinv|anticommutator
    |l[gb]|log_?(?:[0-9]+|1p|[a-z])|exp(?:2|10|m1|it|int|_polar)|a(?:rc)?tan2|cis
    |sinc|sinpi|cospi|versin|haversine?|gd|gudermannian|logit|logistic|sigmoid|softplus|relu
    |[dcz](?:sqrt|abs|log|a?sinh?|a?cosh?|a?tanh?)|cexp
    |heaviside(?:theta)?|unit_?step|dirac(?:_?delta)?|kronecker_?delta|rect|sawtooth|gauss(?:ian)?
    |(?:l|t|ln|log_?|di|tri|poly)gamma|gamma_?inc\w*|factorial2?|binomial|pochhammer|harmonic\w*
    |erfcx|erfc?_?inv|inverse_?\w+|dawso?n|fresnel\w*|si|ci|shi|ei|li|li_?[0-9]|dilog|polylog
    |(?:sinh?|cosh?|exp|log)_?integral\w*|lambert_?w|productlog|hurwitz_?zeta|bernoulli|fibonacci
    |(?:spherical_?)?(?:bessel|hankel|airy|struve|ellip|jacobi|legendre|hermite|laguerre)\w*
    |(?:chebyshev|gegenbauer|hyperg|hyp[0-9]f|mathieu|weierstrass|whittaker)\w*
    """,
    re.VERBOSE,
)
# Of the functions that are not read, these are as common for a scalar or a generator. Before a
# parenthesis the letters are in doubt if they touch it. The nouns are functions if they touch a
# scalar, and else in doubt.
_LETTERS = ("gamma", "zeta", "Gamma", "Γ", "O", "si", "ci", "ei", "li", "tr", "gd", "ad", "angle")
_NOUNS = ("sign", "norm", "power", "pow", "det", "frac", "mod", "arg", "min", "max", "root")


def called(word: str) -> str | None:
    """Return the function that a word means before a parenthesis, if it is one that is read."""
    if word.lower() in KEYWORDS:
        return KEYWORDS[word.lower()]
    if word.istitle() and word[0] == "A" and word[1:] in _TRIGONOMETRIC:
        return None  # Asin(t) is A sin(t)
    return _CALLED.get(word.lower())


def is_also_a_name(written: str, touches: bool) -> bool:
    """Return whether a text such as gamma(1-b) could be a product as well as a function's value."""
    word = re.split(r"[\s(\[]|\\left", written.replace("\\Gamma", "Gamma"))[0]
    return word in _NOUNS or (touches and word in _LETTERS)


def is_refused(word: str, after: str) -> bool:
    """Return whether a word, with the text ``after`` it, is a function that is not read."""
    if word == "O":  # with a power, as in O(h^3), it is a remainder
        return bool(re.match(r"[^)]*[\^²³⁴⁵]", after))
    if word in _LETTERS or (len(word) <= 2 and after[0].isspace()):
        return False
    if word in _NOUNS:
        return not re.match(r"\s|\(-?[A-Z]", after)
    return bool(_REFUSED.fullmatch(word.lower()))

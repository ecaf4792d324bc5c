"""The multilinear part of the BCH series, and the coefficient of one word.

In words, the multilinear part is the Eulerian idempotent: a permutation of n letters with d
descents has the coefficient (-1)^d / (n binomial(n - 1, d)). The words that end in one chosen
letter, read as right-nested brackets, give the Dragt-Forest formula (Arnal, Casas and Chiralt,
2020).
"""

import re
from collections.abc import Iterable
from typing import Any

from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of
from .._algebra.words import WordAlgebra, word_element, words_of
from .._errors import InputError
from .._kernel.brackets import Word
from .._logarithm import paper
from .._logarithm.product import plain_product, product
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, FreeAlgebraElement, Integer, Rational
from .._scalars import rings


def multilinear_part(
    n: Integer | int,
    form: str = "dragt_forest",
    *,
    names: Names | None = None,
    last: str | None = None,
) -> LieElement | FreeAlgebraElement:
    r"""Return `\varphi_n`, the part of `\log(e^{X_1} \cdots e^{X_n})` with each variable once.

    INPUT:

    - ``form`` -- ``'words'`` for the Eulerian idempotent, in a :class:`WordAlgebra`; ``'dynkin'``
      for the Dynkin-Specht-Wever form; ``'dragt_forest'`` for independent commutators
    - ``names`` -- the variables; by default ``X1``, ..., ``Xn``
    - ``last`` -- the variable in which the Dragt-Forest commutators end; by default the last

    EXAMPLES::

        sage: multilinear_part(3)
        1/3*[X1, [X2, X3]] - 1/6*[X2, [X1, X3]]
        sage: multilinear_part(3, last='X1')
        -1/6*[X2, [X3, X1]] + 1/3*[X3, [X2, X1]]
        sage: multilinear_part(2, 'words')
        1/2*X1*X2 - 1/2*X2*X1
    """
    n = limits.whole_number(n, "the number of variables", 1)
    limits.choice(form, "form", ("dragt_forest", "dynkin", "words"))
    letters = naming.checked([f"X{i + 1}" for i in range(n)] if names is None else names)
    if len(letters) != n:
        raise InputError(f"expected {n} names, not {len(letters)}")
    if last is not None and form != "dragt_forest":
        raise InputError("only the form dragt_forest has a last variable")
    last = limits.choice(letters[-1] if last is None else str(last), "variable", letters)
    with Bar("Multilinear part"):
        ending = letters.index(last) if form == "dragt_forest" else None
        spelling = rings.lifted(paper.eulerian_idempotent(n, ending).items(), QQ)
        if form == "words":
            return word_element(WordAlgebra(QQ, letters), spelling)
        if form == "dynkin":
            spelling = {word: c / n for word, c in spelling.items()}
        value = rings.lifted(paper.eulerian_idempotent(n, n - 1).items(), QQ)
        return presentation_of(RightNestedLieAlgebra(QQ, letters)).element(value, spelling)


def _names_in(word: str | Iterable[object], known: tuple[str, ...]) -> list[str]:
    """Return the letters of a word, whose text may have powers and need have no spaces."""
    if isinstance(word, FreeAlgebraElement):
        if word.coefficients() != [1]:
            raise InputError(f"{limits.shown(word)} is not a word")
        generators = word.parent().variable_names()
        (letters,) = words_of(word, {name: a for a, name in enumerate(generators)})
        return [generators[a] for a in letters]
    if not isinstance(word, str):
        return list(map(naming.checked_name, limits.listed(word, "a word that is not text")))
    longest_first = sorted(known, key=len, reverse=True)
    choices = "|".join([*map(re.escape, longest_first), r"[^\W\d_](?:_?[0-9]+)?"])
    # After any separators: a name with a power such as ^2 or ^{12}, or else a stray character.
    letter = re.compile(rf"[\s*,]*(?:({choices})(?:\^\{{?([0-9]{{1,4}})\}}?)?|(.)|$)", re.DOTALL)
    found: list[str] = []
    for match in letter.finditer(word):
        name, power, stray = match.groups()
        if stray:
            raise InputError(f"column {match.start(3) + 1}: expected a letter, found {stray!r}")
        if name:
            found += [name] * int(power or 1)
        limits.whole_number(len(found), "the length of a word")
    return found


def word_coefficient(
    word: str | Iterable[object],
    factors: str | Iterable[Any] | None = None,
    *,
    names: Names | None = None,
) -> Rational:
    r"""Return the coefficient of one word in the logarithm of a product of exponentials.

    INPUT:

    - ``word`` -- text such as ``'XXY'`` or ``'X^2 Y'``, a list of names, or a product ``X*Y``
    - ``factors`` -- a rational product, as for :func:`log_product`. By default it is
      `e^{X_1} \cdots e^{X_n}` over ``names``
    - ``names`` -- the generators; by default the letters of the word, sorted by name

    ALGORITHM:

    The default product takes Goldberg's product of Eulerian polynomials, one for each run of
    equal letters. Any other takes a product of triangular matrices over the subwords.

    EXAMPLES::

        sage: word_coefficient('XYXYXYX')
        -1/140
        sage: word_coefficient('X^2 Y', 'exp(X/2) exp(Y) exp(X/2)')
        -1/24
    """
    letters = () if names is None else naming.checked(names)
    given = None
    if factors is not None:
        algebra, exponents, *_ = reading.read_product(factors, names)
        rational = [rings.fractions(exponent) for exponent in exponents]
        if None in rational or presentation_of(algebra).ideal:
            raise InputError("a word has a coefficient in a rational product with no relations")
        letters = algebra.variable_names()
        given = product(algebra.ngens(), filter(None, rational))
    found = _names_in(word, letters)
    limits.whole_number(len(found), "the length of a word")
    letters = letters or naming.in_order(set(found))
    if unknown := set(found) - set(letters):
        raise InputError(f"{min(unknown)} is not a generator")
    spelled: Word = tuple(map(letters.index, found))
    return rings.rational(paper.word_coefficient(spelled, given or plain_product(len(letters))))

"""The value of a parsed formula: a scalar, a Lie polynomial, or a product of exponentials."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from math import comb
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Tree, collect, foliage
from .._runtime import limits
from . import doubts, roles
from .syntax import Node, Parsed

Sum = dict[Any, Any]  # of brackets, or of words
Conjugate = Callable[[Sum, Sum], Sum]  # exp(S) H exp(-S) for S and H, as a series that is cut
NO_EXPONENTIAL = "expected an exponential, such as exp(X) or e^{X}"
_ONE = Fraction(1)
_BITS = limits.DIGITS * 10 // 3 + 10  # of a number with so many digits


class Scalars:
    """The rational numbers as coefficients. A subclass gives meaning to other scalars.

    Its methods raise ``InputError``, to which the reader adds the place.
    """

    def lift(self, value: Any) -> Any:
        """Return a fraction, or a scalar, as a scalar of the ring."""
        return value

    def read(self, parsed: Parsed) -> Any:
        """Return the value of a formula that must be a scalar."""
        return self.lift(Reader(parsed, (), self).scalar(parsed.root))

    def name(self, name: str) -> Any:
        """Return the scalar with this name."""
        raise InputError(f"{name} is neither a generator nor a scalar of the base ring")

    def power(self, base: Any, exponent: Any) -> Any:
        """Return a power whose exponent is not an integer."""
        raise InputError("this power is not in the base ring")

    def call(self, function: str, argument: Any) -> Any:
        """Return one of ``functions.FUNCTIONS`` of a scalar."""
        raise InputError(f"{function} of a scalar needs Sage's symbolic ring")

    def invert(self, value: Any) -> Any:
        """Return the inverse of a non-zero scalar."""
        return 1 / value

    def size(self, value: Any) -> tuple[int, int]:
        """Return the number of monomials in a scalar, and the bits of its largest number."""
        return 1, max(value.numerator.bit_length(), value.denominator.bit_length())


RATIONALS = Scalars()


class Reader:
    """Evaluates the nodes of a formula, with each generator as its position in ``generators``.

    A scalar stays a ``Fraction`` while it can. An element is a dictionary from brackets to
    scalars or, if ``associative``, from words. If it may have a ``constant``, that has the key ().
    With no way to ``conjugate``, exp(S) H exp(-S) is read only as a whole exponent, where it is a
    product of three exponentials.
    """

    def __init__(
        self,
        parsed: Parsed,
        generators: Sequence[str],
        scalars: Scalars = RATIONALS,
        associative: bool = False,
        conjugate: Conjugate | None = None,
        constant: bool = False,
    ) -> None:
        self._parsed, self._scalars, self._associative = parsed, scalars, associative
        self._conjugate, self._has_constants = conjugate, constant or associative
        self._letters = {name: i for i, name in enumerate(generators)}

    def scalar(self, node: Node) -> Any:
        """Return a node that must be a scalar."""
        value = self._value(node)
        if isinstance(value, dict):
            raise self._parsed.error(node, "expected a scalar, found a Lie element")
        self._warn_if_whole(node)
        return value

    def element(self, node: Node) -> Sum:
        """Return a node that must be an element."""
        terms = self._as_element(self._value(node), node)
        self._warn_if_whole(node)
        return {key: self._scalars.lift(c) for key, c in terms.items()}

    def exponents(self) -> list[Sum]:
        """Return the exponents of a product of exponentials, or of a conjugation as one."""
        for term in roles.sandwiches(self._parsed.root):
            if not self._conjugation(term):
                raise self._parsed.error(term, NO_EXPONENTIAL)
        exponents = self._exponents(roles.product_root(self._parsed))
        self._warn_if_whole(self._parsed.root)
        return exponents

    def _warn_if_whole(self, node: Node) -> None:
        if node is self._parsed.root:
            doubts.warn_of_products(self._parsed, node, self._letters)

    def _conjugation(self, node: Node) -> tuple[list[Sum], Node] | None:
        """Return the exponents G and the rest c H of a product c exp(G) H exp(-G), if it is one."""
        factors = list(roles.flattened(node)) if node.kind == "product" else []
        if not any(x.parts and roles.is_exponential(x) for x in factors):
            return None
        before: list[Sum] = []
        after: list[Sum] = []
        side, rest = before, []
        for factor in factors:
            is_operator = roles.holds_generator(factor, self._letters)
            if is_operator and roles.is_exponential(factor):
                side += self._exponents(factor)
            else:
                rest.append(factor)
                side = after if is_operator else side
        if not (before or after):
            return None
        pairs = zip(before, reversed(after), strict=False)
        if len(before) != len(after) or any(collect([*a.items(), *b.items()]) for a, b in pairs):
            cause = "expected an exponential, or exp(G) H exp(-G) with sides inverse to each other"
            raise self._parsed.error(rest[0] if rest else node, cause)
        return before, node._replace(parts=tuple(rest))

    def _conjugated(self, exponents: list[Sum], inner: Node) -> Sum:
        if self._conjugate is None:
            cause = "a conjugation is an infinite series, which log_product and magnus_taylor cut"
            raise self._parsed.error(inner, f"{cause}. Elsewhere it must be a whole exponent")
        value = self.element(inner)
        for exponent in reversed(exponents):
            value = self._conjugate(exponent, value)
        return value

    def _exponential(self, exponent: Node) -> list[Sum]:
        """Return the factors of one exponential. That of exp(G) H exp(-G) has G, H and -G."""
        is_negative = exponent.kind == "negative"
        if not (pieces := self._conjugation(exponent.parts[0] if is_negative else exponent)):
            return [self.element(exponent)]
        outer, middle = pieces[0], self.element(pieces[1])
        return [*outer, _negated(middle) if is_negative else middle, *map(_negated, outer[::-1])]

    def _exponents(self, node: Node) -> list[Sum]:
        if exponent := roles.exponent_of(node):
            return self._exponential(exponent)
        if (node.kind, node.value) == ("number", 1):
            return []
        if node.kind == "product":
            exponents: list[Sum] = []
            for part in node.parts:
                exponents += self._exponents(part)
                self._limit_factors(len(exponents), part)
            return exponents
        if node.kind not in ("inverse", "power"):
            raise self._parsed.error(node, NO_EXPONENTIAL)
        exponents = self._exponents(node.parts[0])
        power = -_ONE if node.kind == "inverse" else self.scalar(node.parts[1])
        if len(exponents) > 1:
            if not _is_integer(power):
                raise self._parsed.error(node.parts[1], "expected an integer power of a product")
            self._limit_factors(len(exponents) * abs(int(power)), node)
            exponents = exponents[:: 1 if power > 0 else -1] * abs(int(power))
            power = Fraction(1 if power > 0 else -1)
        return [self._times(self._scalars.lift(power), exponent) for exponent in exponents]

    def _limit_factors(self, count: int, node: Node) -> None:
        if count > limits.FACTORS:
            raise self._parsed.error(node, f"a product may have at most {limits.FACTORS:,} factors")

    def _as_element(self, value: Any, node: Node) -> Sum:
        if isinstance(value, dict):
            return value
        if value and not self._has_constants:
            raise self._parsed.error(node, "not a Lie polynomial: this term has no generator")
        return {(): value} if value else {}

    def _value(self, node: Node) -> Any:
        if node.kind == "number":
            return node.value
        if node.kind == "product" and (pieces := self._conjugation(node)):
            return self._conjugated(*pieces)
        values = [self._value(part) for part in node.parts]
        if node.kind == "bracket" or (node.kind == "sum" and dict in map(type, values)):
            values = [self._as_element(*pair) for pair in zip(values, node.parts, strict=True)]
        place = node  # of an error
        try:
            if node.kind != "product":
                return self._apply(node, values)
            total = values[0]
            for i in range(1, len(values)):
                place = node.parts[i]
                total = self._times(total, values[i])
            return total
        except InputError as error:
            raise self._parsed.error(place, str(error)) from None

    def _apply(self, node: Node, values: list[Any]) -> Any:
        if node.kind == "name" and node.value not in self._letters:
            return self._scalars.name(node.value)
        if node.kind in ("name", "tree"):
            return self._tree(node.value)
        if node.kind == "bracket":
            return reduce(lambda inner, outer: self._bracket(outer, inner), reversed(values))
        if node.kind == "negative":
            return _negated(values[0])
        if node.kind == "sum":
            if not isinstance(values[0], dict):
                return self._total(values)
            groups: dict[Any, list[Any]] = {}
            for key, c in (term for value in values for term in value.items()):
                groups.setdefault(key, []).append(c)
            return collect((key, self._total(group)) for key, group in groups.items())
        if node.kind == "power" and self._associative and isinstance(values[0], dict):
            if not (_is_integer(values[1]) and 0 <= values[1] <= limits.DEGREE):
                raise InputError(f"expected an integer power of at most {limits.DEGREE}")
            return reduce(self._times, [values[0]] * int(values[1]), {(): _ONE})
        if dict in map(type, values):
            what = {"inverse": "a division by", "power": "a power with"}.get(node.kind)
            raise InputError(f"not a Lie polynomial: {what or f'{node.value} of'} a Lie element")
        if node.kind == "call":
            return self._scalars.call(node.value, values[0])
        return self._power(*values) if node.kind == "power" else self._inverse(values[0])

    def _inverse(self, value: Any) -> Any:
        if not value:
            raise InputError("division by zero")
        return 1 / value if isinstance(value, Fraction) else self._scalars.invert(value)

    def _tree(self, tree: Any) -> Sum:
        def letters(tree: Any) -> Tree:
            if isinstance(tree, tuple):
                return letters(tree[0]), letters(tree[1])
            if (letter := self._letters.get(tree)) is None:
                raise InputError(f"{tree} is not a generator")
            return letter

        if not self._associative:
            return {letters(tree): _ONE}
        if isinstance(tree, tuple):
            return self._bracket(self._tree(tree[0]), self._tree(tree[1]))
        return {(letters(tree),): _ONE}

    def _size(self, value: Any) -> tuple[int, int]:
        return (RATIONALS if type(value) is Fraction else self._scalars).size(value)

    def _total(self, values: list[Any]) -> Any:
        if not all(isinstance(value, Fraction) for value in values):
            values = [self._scalars.lift(value) for value in values]
        while len(values) > 1:  # in pairs, which keeps the sum of a long polynomial quick
            odd = values[-1:] if len(values) % 2 else []
            values = [a + b for a, b in zip(values[::2], values[1::2], strict=False)] + odd
            _limit_bits(max(self._size(value)[1] for value in values))
        return values[0]

    def _power(self, base: Any, exponent: Any) -> Any:
        if isinstance(exponent, Fraction):
            if exponent < 0 and not base:
                raise InputError("division by zero")
            terms, bits = self._size(base)
            k = abs(exponent.numerator)
            too_high = k > limits.POWER and not isinstance(base, Fraction)
            if too_high or exponent.denominator > limits.POWER:
                raise InputError(f"this power or root may be at most {limits.POWER}")
            _limit_bits(k * bits if terms > 1 else k * (bits - 1))
            if terms > 1 and k > 1:
                _limit_terms(comb(terms + k - 1, k))
        if not _is_integer(exponent):
            return self._scalars.power(base, exponent)
        return (self._inverse(base) if exponent < 0 else base) ** abs(int(exponent))

    def _times(self, a: Any, b: Any) -> Any:
        if b is _ONE:  # as each plain generator or bracket has
            return a
        if isinstance(a, dict) and isinstance(b, dict):
            if not self._associative:
                raise InputError(
                    "not a Lie polynomial: a product of two Lie elements is ambiguous; "
                    "write [X,Y] for a commutator"
                )
            return self._pairs(a, b, tuple.__add__)
        if isinstance(a, dict) or isinstance(b, dict):
            scalar, terms = (b, a) if isinstance(a, dict) else (a, b)
            return {key: self._times(scalar, c) for key, c in terms.items()} if scalar else {}
        (m, x), (n, y) = self._size(a), self._size(b)
        _limit_bits(x + y - 2)
        if min(m, n) > 1:
            _limit_terms(m * n)
        return a * b if type(a) is type(b) else self._scalars.lift(a) * self._scalars.lift(b)

    def _pairs(self, a: Sum, b: Sum, join: Callable[[Any, Any], Any]) -> Sum:
        if min(len(a), len(b)) > 1:
            _limit_terms(len(a) * len(b))
        leaves = len if self._associative else lambda tree: len(foliage(tree))
        if a and b and max(map(leaves, a)) + max(map(leaves, b)) > limits.DEGREE:
            raise InputError(f"a term may have degree at most {limits.DEGREE}")
        lift = self._scalars.lift if self._associative else lambda c: c  # only words add up
        return collect(
            (join(u, v), lift(self._times(c, d))) for u, c in a.items() for v, d in b.items()
        )

    def _bracket(self, a: Sum, b: Sum) -> Sum:
        if not self._associative:
            a, b = ({tree: c for tree, c in x.items() if tree != ()} for x in (a, b))
            return self._pairs(a, b, lambda u, v: (u, v))
        return collect(
            [*self._times(a, b).items(), *((w, -c) for w, c in self._times(b, a).items())]
        )


def _negated(value: Any) -> Any:
    return {key: -c for key, c in value.items()} if isinstance(value, dict) else -value


def _limit_bits(bits: int) -> None:
    if bits > _BITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")


def _limit_terms(terms: int) -> None:
    if terms > limits.TERMS:
        raise InputError(f"multiplied out, this has more than {limits.TERMS:,} terms")


def _is_integer(value: Any) -> bool:
    return isinstance(value, Fraction) and value.denominator == 1

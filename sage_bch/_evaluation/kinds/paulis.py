"""The Pauli and fermion operators of Qiskit, OpenFermion and PennyLane.

Their own products form every pair of terms, and their sums drop small ones. So each is taken
into a ``PauliSum``, and handed back with every term that is not exactly zero.
"""

import sys
from bisect import bisect_left
from cmath import isfinite
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations, groupby, product
from math import prod
from typing import Any, TypeAlias

from ..._errors import InputError
from ..._kernel.brackets import Word, collect
from ..._sage import Scalar
from ..numerical import as_number
from ..pauli_sum import PauliSum
from ..spectral import SMALL_ROWS, in_doubles, library, spectral_norm
from .base import Floating, UnsuitedError, is_instance

Factors: TypeAlias = Iterable[tuple[Any, Any]]  # sites, each with an operator on it
_EXACT_SITES = 10  # of the largest system in which every norm is taken exactly
_WINDOW = 6  # sites of the pieces whose norms are added up in a larger system
_LETTERS = {"I": (), "X": (0,), "Z": (1,), "Y": (0, 1)}  # and Y is i X Z
_PAULIS = {letters: name for name, letters in _LETTERS.items()}
# The two Majorana operators of a mode, and their product, in creation (1) and annihilation (0).
_LADDERS: dict[Word, list[tuple[Word, complex]]] = {
    (0,): [((1,), 1), ((0,), 1)],
    (1,): [((1,), 1j), ((0,), -1j)],
    (0, 1): [((), 1j), ((1, 0), -2j)],
}


class PauliSums(Floating):
    """Our own sums of strings."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        sites: set[int] = set()
        for x in self.values:
            found = x.sites(_EXACT_SITES)
            sites.update(range(_EXACT_SITES + 1) if found is None else found)
        self._system = sorted(sites) if len(sites) <= _EXACT_SITES else None

    @staticmethod
    def accepts(x: object) -> bool:
        return isinstance(x, PauliSum)

    def bracket(self, a: PauliSum, b: PauliSum) -> PauliSum:
        return a.commutator(b)

    def scalar(self, c: Scalar) -> complex:
        return as_number(c)

    def is_zero(self, x: PauliSum) -> bool:
        return not x

    def is_operator(self, x: PauliSum) -> bool:
        return True

    def floating(self, x: PauliSum) -> PauliSum:
        return x

    def adjoint(self, x: PauliSum) -> PauliSum:
        return x.adjoint()

    def size(self, x: PauliSum) -> int:
        return len(x)

    def rough_norm(self, x: PauliSum) -> float:
        return x.one_norm()

    def norm(self, x: PauliSum) -> float:
        if self._system is not None:
            return _exact_norm(x)
        pieces, rest = x.windows(_WINDOW)
        return rest + sum(map(_exact_norm, pieces))

    def has_exact_norm(self) -> bool:
        return self._system is not None

    def small_arrays(self) -> list[Any] | None:
        if self._system is None or 2 ** len(self._system) > SMALL_ROWS:
            return None
        return [in_doubles(_matrix(x, self._system)) for x in self.values]


def _matrix(x: PauliSum, sites: list[int]) -> Any:
    matrix = library("numpy").zeros((2 ** len(sites),) * 2, complex)
    x.add_to_matrix(matrix, sites)
    return matrix


def _exact_norm(x: PauliSum) -> float:
    sites = x.sites(_EXACT_SITES)
    if sites is None or len(x) < 2:
        return x.one_norm()
    return float(spectral_norm(_matrix(x, sites)))


def _number(c: Any) -> complex:
    try:
        number = complex(c)
    except (TypeError, ValueError, RuntimeError):
        raise UnsuitedError(
            "without bracket=, the coefficients of the operators must be numbers"
        ) from None
    if not isfinite(number):
        raise InputError("an operator has a coefficient that is not finite")
    return number


class _LibraryOperators(PauliSums):
    """Operators of a library. Their sites, whatever they are called, are numbered as they come."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        self._numbers: dict[Hashable, int] = {}
        super().__init__(operands, commutes)

    def _first_letter(self, site: Hashable) -> int:
        return 2 * self._numbers.setdefault(site, len(self._numbers))

    def _by_site(self, x: PauliSum) -> Iterator[tuple[list[tuple[Any, Word]], complex]]:
        """Yield each term as its sites, with the letters 0 and 1 that each has."""
        names = list(self._numbers)
        for string, c in x.items():
            groups = groupby(string, lambda letter: letter // 2)
            yield [(names[site], tuple([a % 2 for a in own])) for site, own in groups], c

    def _from_paulis(self, terms: Iterable[tuple[Factors, Any]]) -> PauliSum:
        strings = []
        for factors, c in terms:
            letters, number = [], _number(c)
            for site, pauli in factors:
                letters += [self._first_letter(site) + a for a in _LETTERS[pauli]]
                number *= 1j if pauli == "Y" else 1
            strings.append((sorted(letters), number))
        return PauliSum(strings, fermionic=False)

    def _as_paulis(self, x: PauliSum) -> Iterator[tuple[dict[Any, str], complex]]:
        for factors, c in self._by_site(x):
            paulis = {site: _PAULIS[letters] for site, letters in factors}
            yield paulis, c * (1, -1j, -1, 1j)[list(paulis.values()).count("Y") % 4]


class QiskitOperators(_LibraryOperators):
    """Qiskit's ``SparsePauliOp`` and ``Pauli``."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        self._qubits, *others = sorted({x.num_qubits for x in operands})
        if others:
            raise InputError(f"the operands act on {self._qubits} and on {others[0]} qubits")
        self._type = sys.modules["qiskit.quantum_info"].SparsePauliOp
        super().__init__(operands, commutes)

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "qiskit.quantum_info", "SparsePauliOp", "Pauli")

    def taken(self, x: Any) -> PauliSum:
        x = x if isinstance(x, self._type) else self._type(x)
        terms = []
        for flips, signs, c in zip(x.paulis.x, x.paulis.z, x.coeffs, strict=True):
            qubits = (flips | signs).nonzero()[0].tolist()
            terms.append(([(q, "IZXY"[2 * int(flips[q]) + int(signs[q])]) for q in qubits], c))
        return self._from_paulis(terms)

    def returned(self, x: PauliSum) -> Any:
        terms = [("".join(paulis.values()), list(paulis), c) for paulis, c in self._as_paulis(x)]
        return self._type.from_sparse_list(terms, self._qubits)


class PennyLaneOperators(_LibraryOperators):
    """PennyLane's operators that are sums of Pauli words, and its ``PauliSentence``."""

    @staticmethod
    def accepts(x: object) -> bool:
        is_sentence = is_instance(x, "pennylane.pauli", "PauliSentence", "PauliWord")
        return is_sentence or is_instance(x, "pennylane.operation", "Operator")

    def taken(self, x: Any) -> PauliSum:
        if x.pauli_rep is None:
            raise UnsuitedError(
                f"{x.name} is not a sum of Pauli words: use pauli_decompose, or its matrix"
            )
        return self._from_paulis((word.items(), c) for word, c in x.pauli_rep.items())

    def returned(self, x: PauliSum) -> Any:
        pauli = sys.modules["pennylane.pauli"]
        sentence = pauli.PauliSentence({pauli.PauliWord(w): c for w, c in self._as_paulis(x)})
        if isinstance(self.sample, dict):
            return sentence
        return sentence.operation(wire_order=list(self._numbers) or self.sample.wires)


class QubitOperators(_LibraryOperators):
    """OpenFermion's ``QubitOperator``."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "openfermion", "QubitOperator")

    def taken(self, x: Any) -> PauliSum:
        return self._from_paulis(x.terms.items())

    def returned(self, x: PauliSum) -> Any:
        result = sys.modules["openfermion"].QubitOperator()
        result.terms = {tuple(sorted(paulis.items())): c for paulis, c in self._as_paulis(x)}
        return result


class FermionOperators(_LibraryOperators):
    """OpenFermion's ``FermionOperator``. Results are in its normal order."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "openfermion", "FermionOperator")

    def taken(self, x: Any) -> PauliSum:
        """A creation operator is (p - i q)/2, for the Majorana operators p and q of its mode."""
        strings: list[tuple[Word, complex]] = []
        for ladders, c in x.terms.items():
            terms: dict[Word, complex] = {(): _number(c)}
            for mode, creates in ladders:
                p = self._first_letter(mode)
                halves = (p, 0.5), (p + 1, -0.5j if creates else 0.5j)
                terms = collect(
                    _times_majorana(string, letter, value * half)
                    for string, value in terms.items()
                    for letter, half in halves
                )
            strings += terms.items()
        return PauliSum(strings, fermionic=True)

    def returned(self, x: PauliSum) -> Any:
        terms = []
        for factors, c in self._by_site(x):
            for choice in product(*(_LADDERS[letters] for _, letters in factors)):
                pairs = zip(factors, choice, strict=True)
                ladders = [(creates, mode) for (mode, _), (own, _) in pairs for creates in own]
                swaps = sum(a < b for a, b in combinations(ladders, 2))
                key = tuple((mode, creates) for creates, mode in sorted(ladders, reverse=True))
                terms.append((key, (-1) ** swaps * c * prod(factor for _, factor in choice)))
        result = sys.modules["openfermion"].FermionOperator()
        result.terms = collect(terms)
        return result


def _times_majorana(string: Word, letter: int, c: complex) -> tuple[Word, complex]:
    """Return c times a product of Majorana operators, times one more on the right."""
    place = bisect_left(string, letter)
    later = string[place:]
    if later[:1] == (letter,):
        return string[:place] + later[1:], c * (-1) ** (len(later) - 1)
    return (*string[:place], letter, *later), c * (-1) ** len(later)

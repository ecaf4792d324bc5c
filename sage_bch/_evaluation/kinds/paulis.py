"""The Pauli and fermion operators of Qiskit, OpenFermion, PennyLane and Cirq, and typed ones.

The libraries' own products form every pair of terms, and their sums drop small ones. So each is
taken into a ``PauliSum``, and handed back with every term that is not exactly zero. An operator
means what its library's matrix of it says.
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
from ..._runtime import memory
from ..._sage import Scalar
from ..numerical import as_number
from ..pauli_norms import norm_bound
from ..pauli_sum import PauliSum
from ..pauli_text import TypedSum
from ..spectral import NORM_WORK
from .base import Floating, UnsuitedError, is_instance

Factors: TypeAlias = Iterable[tuple[Any, Any]]  # sites, each with an operator on it
Terms: TypeAlias = Iterable[tuple[Factors, Any]]
_FAINT = 1e-300  # the coefficient of a term that only says that a site is there
_POWERS_OF_MINUS_I = 1, -1j, -1, 1j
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

    def rough_norm(self, x: PauliSum) -> float:
        return x.one_norm()

    def norm(self, x: PauliSum) -> float:
        """An estimate of an error adds up many norms, so each gets little work."""
        return norm_bound(x, NORM_WORK / 10)


def coefficient_of(c: Any) -> complex:
    """Return the coefficient of a library's term as a finite number."""
    try:
        number = complex(c)
    except (TypeError, ValueError, RuntimeError, OverflowError):
        raise UnsuitedError(
            "without bracket=, the coefficients of the operators must be numbers"
        ) from None
    if not isfinite(number):
        raise InputError("an operator has a coefficient that is not finite")
    return number


class NamedSites(PauliSums):
    """Operators whose sites have names, and are numbered as they come.

    A subclass reads the ``terms`` of its type, and writes a sum back in ``returned``.
    """

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        self._numbers: dict[Hashable, int] = {}
        super().__init__(operands, commutes)

    def terms(self, x: Any) -> Terms:
        """Return the terms of an operator in their order, with 'I', 'X', 'Y' or 'Z' on a site."""
        raise NotImplementedError

    def taken(self, x: Any) -> PauliSum:
        return self._from_paulis(self.terms(x))

    def split(self, x: Any) -> list[Any]:
        """Return each term as an operator of the user's type."""
        return [self.returned(self._from_paulis([term])) for term in self.terms(x)]

    def from_floating(self, x: PauliSum) -> Any:
        """A library sizes a matrix by the sites that it sees, so an idle one gets a faint term."""
        idle = set(self._numbers.values()).difference(x.sites())
        strings = [(2 * s, 2 * s + 1) for s in sorted(idle)]
        return self.returned(x + PauliSum([(s, 1j * _FAINT) for s in strings], x.fermionic))

    def _first_letter(self, site: Hashable) -> int:
        return 2 * self._numbers.setdefault(site, len(self._numbers))

    def _by_site(self, x: PauliSum) -> Iterator[tuple[list[tuple[Any, Word]], complex]]:
        """Yield each term as its sites, with the letters 0 and 1 that each has."""
        names = list(self._numbers)
        for string, c in x.items():
            groups = groupby(string, lambda letter: letter // 2)
            yield [(names[site], tuple([a % 2 for a in own])) for site, own in groups], c

    def _from_paulis(self, terms: Terms) -> PauliSum:
        strings = []
        for factors, c in terms:
            letters, number = [], coefficient_of(c)
            for site, pauli in factors:
                first = self._first_letter(site)
                letters += [first + a for a in _LETTERS[pauli]]
                number *= 1j if pauli == "Y" else 1
            strings.append((sorted(letters), number))
        return PauliSum(strings, fermionic=False)

    def as_paulis(self, x: PauliSum) -> Iterator[tuple[dict[Any, str], complex]]:
        """Yield each term of a sum on qubits as the Pauli on each site, and its coefficient."""
        for factors, c in self._by_site(x):
            paulis = {site: _PAULIS[letters] for site, letters in factors}
            yield paulis, c * _POWERS_OF_MINUS_I[list(paulis.values()).count("Y") % 4]


class QiskitOperators(NamedSites):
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

    def terms(self, x: Any) -> Terms:
        """The phases of the ``paulis`` are usually, but not always, moved to the coefficients."""
        x = x if isinstance(x, self._type) else self._type(x)
        rows = zip(x.paulis.x, x.paulis.z, x.paulis.phase, x.coeffs, strict=True)
        for flips, signs, phase, c in rows:
            qubits = (flips | signs).nonzero()[0].tolist()
            factors = [(q, "IZXY"[2 * int(flips[q]) + int(signs[q])]) for q in qubits]
            yield factors, coefficient_of(c) * _POWERS_OF_MINUS_I[phase]

    def from_floating(self, x: PauliSum) -> Any:
        return self.returned(x)

    def returned(self, x: PauliSum) -> Any:
        terms = [("".join(paulis.values()), list(paulis), c) for paulis, c in self.as_paulis(x)]
        return self._type.from_sparse_list(terms, self._qubits)


class PennyLaneOperators(NamedSites):
    """PennyLane's operators that are sums of Pauli words, and its ``PauliSentence``."""

    @staticmethod
    def accepts(x: object) -> bool:
        is_sentence = is_instance(x, "pennylane.pauli", "PauliSentence", "PauliWord")
        return is_sentence or is_instance(x, "pennylane.operation", "Operator")

    def terms(self, x: Any) -> Terms:
        """A ``pauli_rep`` may be stale or wrong. It is checked, unless the matrix is made of it."""
        if x.pauli_rep is None:
            raise UnsuitedError(
                f"{x.name} is not a sum of Pauli words: use pauli_decompose, or its matrix"
            )
        for wire in x.wires:
            self._first_letter(wire)
        ops = sys.modules["pennylane"].ops
        if isinstance(x, ops.SProd):
            return [(factors, x.scalar * c) for factors, c in self.terms(x.base)]
        if isinstance(x, ops.Adjoint):
            return [(factors, coefficient_of(c).conjugate()) for factors, c in self.terms(x.base)]
        if not isinstance(x, dict | ops.Sum | ops.Prod | ops.X | ops.Y | ops.Z | ops.Identity):
            memory.require(64 * 4 ** len(x.wires), f"the matrix of {x.name}")
            matrix = sys.modules["pennylane"].matrix(x, x.wires)
            if abs(matrix - x.pauli_rep.to_mat(x.wires)).max() > 1e-13 * abs(matrix).max():
                raise UnsuitedError(
                    f"the pauli_rep of {x.name} disagrees with its matrix: use pauli_decompose"
                )
        return [(word.items(), c) for word, c in x.pauli_rep.items()]

    def returned(self, x: PauliSum) -> Any:
        pauli = sys.modules["pennylane.pauli"]
        sentence = pauli.PauliSentence({pauli.PauliWord(w): c for w, c in self.as_paulis(x)})
        if isinstance(self.sample, dict):
            return sentence
        return sentence.operation(wire_order=list(self._numbers) or self.sample.wires)


class CirqOperators(NamedSites):
    """Cirq's ``PauliSum`` and ``PauliString``."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "cirq", "PauliSum", "PauliString")

    def terms(self, x: Any) -> Terms:
        cirq = sys.modules["cirq"]
        names = {cirq.X: "X", cirq.Y: "Y", cirq.Z: "Z"}
        strings = [x] if isinstance(x, cirq.PauliString) else x
        return [([(q, names[pauli]) for q, pauli in s.items()], s.coefficient) for s in strings]

    def returned(self, x: PauliSum) -> Any:
        cirq = sys.modules["cirq"]
        strings = [cirq.PauliString(paulis, coefficient=c) for paulis, c in self.as_paulis(x)]
        return cirq.PauliSum.from_pauli_strings(strings)


class TypedSums(NamedSites):
    """Sums that were given as text or as pairs.

    If all labels have one length, the end from which their qubits are counted changes no norm.
    """

    def __init__(self, operands: Sequence[TypedSum], commutes: bool) -> None:
        widths = sorted({width for x in operands for width in x.widths})
        if len(widths) > 1:
            shown = "qubits by number" if widths[0] == 0 else f"labels of {widths[0]} qubits"
            raise InputError(
                f"the Pauli sums have {shown} and labels of {widths[1]} qubits, and we do not "
                "guess from which end a label counts: number all qubits, as in 'X0 Z1'"
            )
        super().__init__(operands, commutes)

    @staticmethod
    def accepts(x: object) -> bool:
        return isinstance(x, TypedSum)

    def terms(self, x: TypedSum) -> Terms:
        return x.terms

    def split(self, x: TypedSum) -> list[TypedSum]:
        return [TypedSum([term], x.widths) for term in x.terms]

    def returned(self, x: PauliSum) -> Any:
        raise InputError("norm= and bracket= need matrices or a library's operators, not text")


class QubitOperators(NamedSites):
    """OpenFermion's ``QubitOperator``."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "openfermion", "QubitOperator")

    def terms(self, x: Any) -> Terms:
        return list(x.terms.items())

    def returned(self, x: PauliSum) -> Any:
        result = sys.modules["openfermion"].QubitOperator()
        result.terms = {tuple(sorted(paulis.items())): c for paulis, c in self.as_paulis(x)}
        return result


class FermionOperators(NamedSites):
    """OpenFermion's ``FermionOperator``. Results are in its normal order."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "openfermion", "FermionOperator")

    def taken(self, x: Any) -> PauliSum:
        """A creation operator is (p - i q)/2, for the Majorana operators p and q of its mode."""
        strings: list[tuple[Word, complex]] = []
        for ladders, c in x.terms.items():
            terms: dict[Word, complex] = {(): coefficient_of(c)}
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

    def split(self, x: Any) -> list[Any]:
        """Terms with the same ladder operators, or their adjoints, stay together.

        The groups of a Hermitian sum are then Hermitian, unless a term annihilates a mode on the
        left of creating it. Such a sum is first put in normal order.
        """
        if any(b == (a[0], a[1] + 1) for term in x.terms for a, b in combinations(term, 2)):
            x = self.returned(self.taken(x))
        groups: dict[Hashable, Any] = {}
        for ladders, c in x.terms.items():
            adjoint = [(mode, 1 - creates) for mode, creates in ladders]
            key = tuple(min(sorted(ladders), sorted(adjoint)))
            groups.setdefault(key, type(x)()).terms[ladders] = c
        return list(groups.values())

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

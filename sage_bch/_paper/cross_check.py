"""Our series against Sage's own BCH, with a referee between them."""

from collections.abc import Mapping
from functools import cache
from operator import itemgetter, methodcaller
from typing import Any, TypeAlias

from .. import _sage
from .._expansions import series
from .._formats.reports import Report
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Scalar
from .repair import repair_sage_bch

MAX_DEGREE = 14  # the referee takes minutes there

# A right-nested bracket as a tuple of names, or a key of one of Sage's bases.
Monomial: TypeAlias = "tuple[str, ...] | _sage.LieGenerator | _sage.LieBracket"


class Referee:
    """log(exp X exp Y), multiplied out in Sage's plain ``FreeAlgebra`` by no code of the kernel.

    It holds each degree in ``parts``, and expands brackets to compare.
    """

    def __init__(self, prec: int) -> None:
        self._algebra = algebra = _sage.FreeAlgebra(QQ, 2, "X,Y")
        x, y = algebra.gens()
        self._letters = {"X": x, "Y": y}
        self._expanded = cache(self._bracket)
        product = [
            algebra.sum(
                x**i * y ** (n - i) / (ZZ(i).factorial() * ZZ(n - i).factorial())
                for i in range(n + 1)
            )
            for n in range(prec + 1)
        ]
        parts = [algebra.zero()]
        for k in range(prec, 0, -1):  # Horner's rule for the logarithm, degree by degree
            parts[0] = algebra((-1) ** (k + 1) / QQ(k))
            parts = [
                algebra.sum(product[j] * parts[n - j] for j in range(1, n + 1))
                for n in range(len(parts) + 1)
            ]
        self.parts = parts

    def _bracket(self, key: Monomial) -> _sage.FreeAlgebraElement:
        if isinstance(key, tuple):
            if len(key) == 1:
                return self._letters[key[0]]
            a, b = self._letters[key[0]], self._expanded(key[1:])
        elif isinstance(key, _sage.LieGenerator):
            return self._letters[key.to_word()[0]]
        else:
            a, b = self._expanded(key[0]), self._expanded(key[1])
        return a * b - b * a

    def confirms(self, terms: dict[Monomial, Scalar], degree: int) -> bool:
        """Return whether brackets, as tuples of names or as Sage's keys, add up to that degree."""
        total = self._algebra.linear_combination(
            (self._expanded(key), c) for key, c in terms.items()
        )
        return bool(total == self.parts[degree])


def _by_degree(terms: Mapping[Monomial, Scalar], prec: int) -> list[dict[Monomial, Scalar]]:
    parts: list[dict[Monomial, Scalar]] = [{} for _ in range(prec + 1)]
    for key, c in terms.items():
        parts[len(key if isinstance(key, tuple) else key.to_word())][key] = c
    return parts


def _difference(
    ours: Mapping[Monomial, Scalar], sages: Mapping[Monomial, Scalar]
) -> dict[str, str]:
    """Return the first bracket on which two series differ, with both coefficients."""
    keys = (key for key in {*ours, *sages} if ours.get(key) != sages.get(key))
    key = min(keys, key=methodcaller("to_word"))
    return {"bracket": repr(key), "ours": str(ours.get(key, 0)), "sage": str(sages.get(key, 0))}


class CrossCheck(Report):
    """The outcome of :func:`cross_check`."""

    def __init__(self, prec: int) -> None:
        referee, self._degrees = Referee(prec), range(1, prec + 1)
        ours = {
            form: _by_degree(series.bch(prec, form=form).terms(), prec)
            for form in ("compact", "basis")
        }
        self._agrees: dict[str, list[bool]] = {}
        faults: list[dict[str, Any]] = []
        for form in "lyndon", "hall":
            x = series.bch(prec, form=form)
            ours[form] = _by_degree(x.monomial_coefficients(), prec)
            y = x.parent().bch(*x.parent().gens(), prec)
            sages = _by_degree(y.monomial_coefficients(), prec)
            self._agrees[form] = [ours[form][n] == sages[n] for n in self._degrees]
            for n in self._degrees:
                if ours[form][n] != sages[n] and not referee.confirms(sages[n], n):
                    difference = _difference(ours[form][n], sages[n])
                    faults.append({"degree": n, "basis": form, **difference})
                    break
        self._example = min(faults, key=itemgetter("degree"), default=None)
        self._agrees["referee"] = [
            all(referee.confirms(parts[n], n) for parts in ours.values()) for n in self._degrees
        ]
        self.ok = all(self._agrees["referee"])
        self.sage_wrong_from = self._example["degree"] if self._example else None

    def __bool__(self) -> bool:
        return self.ok

    def _rows(self) -> list[tuple[object, ...]]:
        columns = (
            ["agrees" if same else "DIFFERS" for same in self._agrees[key]]
            for key in ("referee", "lyndon", "hall")
        )
        return [
            ("degree", "referee", "Sage's Lyndon", "Sage's Hall"),
            *zip(self._degrees, *columns, strict=True),
        ]

    def _remarks(self) -> list[str]:
        if self.ok:
            remarks = [f"The referee confirms sage_bch to degree {len(self._degrees)}."]
        else:
            first = self._agrees["referee"].index(False) + 1
            remarks = [f"FAILED: the referee disagrees with sage_bch at degree {first}."]
        if not self._example:
            return [*remarks, "Sage's own BCH series agrees."] if self.ok else remarks
        fault = (
            "The BCH series of this Sage ({version}) is wrong from degree {degree}:\n"
            "in the form {basis} it has {sage} on {bracket}, where we have {ours}."
        )
        return remarks + fault.format(version=_sage.sage_version(), **self._example).split("\n")

    def _data(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "sage_wrong_from": self.sage_wrong_from,
            "example": self._example,
            "agrees": self._agrees,
        }


def cross_check(prec: int) -> CrossCheck:
    r"""Compare the BCH series, degree by degree, with Sage's and with a referee.

    Sage's is its own ``LieAlgebra.bch``, without our repair, in the Lyndon and the Hall basis. The
    referee multiplies out `\log(e^X e^Y)` in a plain ``FreeAlgebra``, and judges our four forms.

    OUTPUT: a report. Its attribute ``ok`` says whether the referee confirms our series, and
    ``sage_wrong_from`` is the first degree at which it refutes Sage's, or ``None``.

    EXAMPLES::

        sage: cross_check(3)
        degree  referee  Sage's Lyndon  Sage's Hall
        1        agrees         agrees       agrees
        2        agrees         agrees       agrees
        3        agrees         agrees       agrees
        The referee confirms sage_bch to degree 3.
        Sage's own BCH series agrees.
        sage: report = cross_check(7)
        sage: report.ok, report.sage_wrong_from in (None, 6)
        (True, True)
    """
    with Bar("cross-check"), repair_sage_bch(False):
        return CrossCheck(limits.whole_number(prec, "the degree", 1, MAX_DEGREE))

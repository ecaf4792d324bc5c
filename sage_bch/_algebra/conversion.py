"""What converts into a Lie algebra, what coerces, and coordinates in a basis of the user's."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from operator import methodcaller
from typing import Any

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Word, content
from .._kernel.numbers import block_dimension
from .._parser.syntax import parse
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Scalar
from .._scalars import floats, rings
from . import sage_bases, words
from .arguments import letters_of
from .presentation import Presentation, is_lie_algebra, is_lie_element, presentation_of, value_of
from .relations import EVALUATE_INSTEAD, Mechanics, mechanics_names

_REGISTERED_GENERATORS = 1000  # Sage takes quadratic time to make its own free Lie algebra


def converted(target: Presentation, x: Any) -> Any:
    """Return text, an element of another algebra, a spelling or a nested list as an element."""
    if isinstance(x, str):
        if x in target.letters:
            return target.from_spelling({(target.letters[x],): target.ring.one()})
        return target.read(parse(x, target.known_names()))
    if is_lie_element(x):
        return _from_lie_element(target, x)
    if isinstance(x, Mapping):
        if not all(key and isinstance(key, tuple) for key in x):
            raise InputError("the keys of a spelling are tuples of names, such as ('X', 'X', 'Y')")
        return target.from_spelling({target.word(k): c for k, c in target.scalars(x).items()})
    if isinstance(x, list | tuple | _sage.LieBracket) and x:
        *outer, result = (target.algebra(entry) for entry in x)
        for entry in reversed(outer):
            result = entry._bracket_(result)
        return result
    if isinstance(x, _sage.LieGenerator):
        return converted(target, x.to_word()[0])
    if isinstance(x, _sage.FreeAlgebraElement):
        terms = target.scalars(words.words_of(x, target.letters))
        value = words.lie_coordinates(terms, target.ring)
        if value is None:
            raise InputError("not a Lie polynomial")
        return target.element(target.reduced(value))
    if sage_bases.form_of(_sage.parent(x)):
        target.word(x.parent().variable_names())  # refuses other generators
        return target.from_trees(target.scalars(sage_bases.trees(x, target.letters)))
    scalar = rings.scalar(x)
    if scalar is not None and not scalar:
        return target.algebra.zero()
    if _sage.parent(x) is target.algebra.module():
        return converted(target, x.monomial_coefficients())
    raise InputError(f"{limits.shown(x)} is not a Lie polynomial")


def _from_lie_element(target: Presentation, x: Any) -> Any:
    source = presentation_of(x.parent())
    if (source.names, source.relations) != (target.names, target.relations):
        if not _relations_hold(source, target):
            raise InputError("an element of a quotient has no image where its relations fail")
        return converted(target, x.terms())

    coerce = target.ring.coerce_map_from(source.ring)

    def moved(terms: Mapping[Any, _sage.Scalar]) -> dict[Any, _sage.Scalar]:
        images = {key: coerce(c) for key, c in terms.items()} if coerce else target.scalars(terms)
        return rings.tidy(images, target.ring)

    spelling = x._spelling
    keyed = moved(x._monomial_coefficients)
    return x._passed_on(target.from_keys(keyed, None if spelling is None else moved(spelling)))


def _relations_hold(source: Presentation, target: Presentation) -> bool:
    """Return whether the generators of ``target`` satisfy the relations of their namesakes."""
    if source.ideal is None:
        return True
    ideal = target.ideal
    if ideal is None or not source.letters.keys() <= target.letters.keys():
        return False

    def renamed(word: Word) -> Word:
        return target.word(source.key(word))

    def vanishes(terms: Mapping[Word, Fraction]) -> bool:
        return not ideal.normal({renamed(w): c for w, c in terms.items()})

    return all(map(vanishes, source.ideal.polynomials)) and all(
        renamed(pair) in ideal.mechanics or vanishes({tuple(pair): Fraction(1)})
        for pair in source.ideal.mechanics
    )


def coerces(target: Presentation, other: _sage.Parent) -> bool:
    """Return whether ``other`` has the same generators, a smaller ring and fewer relations."""
    if is_lie_algebra(other):
        source = presentation_of(other)
        if source.degrees != target.degrees or not set(source.relations) <= set(target.relations):
            return False
    elif not sage_bases.form_of(other):
        return False
    same_names = other.variable_names() == target.names
    return bool(same_names and target.ring.has_coerce_map_from(other.base_ring()))


def register_with_sage(free: Presentation) -> None:
    """Let Sage's Lyndon and Hall bases, and its ``FreeAlgebra``, convert our elements."""
    ring, names = free.ring, free.names
    if len(names) > _REGISTERED_GENERATORS:
        return
    conversions: list[tuple[Any, Any]] = [
        (_sage.sage_basis(ring, names, form), methodcaller(form)) for form in ("lyndon", "hall")
    ]
    with suppress(ValueError):  # Sage 9.5 has no FreeAlgebra over a relative number field
        plain = _sage.FreeAlgebra(ring, len(names), names)
        conversions.append((plain, lambda x: plain._from_dict(x.lift().monomial_coefficients())))
    for target, convert in conversions:
        homset = _sage.Hom(free.algebra, target, _sage.Sets())
        target.register_conversion(_sage.SetMorphism(homset, convert))


def over_common_ring(target: Presentation, entries: Any) -> Any:
    """Return the algebra over a ring that holds the coefficients in a nested list of elements."""

    def base_rings(entry: Any) -> Iterator[_sage.Ring]:
        if isinstance(entry, list | tuple):
            for inner in entry:
                yield from base_rings(inner)
        elif isinstance(entry, _sage.LieAlgebraElement | _sage.FreeAlgebraElement):
            yield entry.base_ring()

    others = [ring for ring in base_rings(entries) if ring is not target.ring]
    if not others:
        return target.algebra
    return target.algebra.change_ring(rings.common_ring([target.ring, *others]))


def bracket_of(target: Presentation, written: Any) -> Any:
    """Return a bracket however it is written. ``'XXY'`` and ``'[XXY]'`` are [X, [X, Y]] too."""
    if isinstance(written, str) and written not in target.letters:
        inside = written.strip().removeprefix("[").removesuffix("]")
        names = inside.split()
        if len(names) == 1:
            names = letters_of(inside, target.letters) or []
        if len(names) > 1 and set(names) <= target.letters.keys():
            return target.algebra(names)
    return target.algebra(written)


def relation_of(free: Presentation, written: Any) -> dict[Word, Fraction] | Mechanics:
    """Return one entry of ``modulo``, in the free algebra over the rationals."""
    if pair := mechanics_names(written):
        if unknown := [name for name in pair if name not in free.letters]:
            raise InputError(
                f"{unknown[0]} is not a generator: use two of them in mechanics(...), or name "
                f"them to match, as in names='{','.join(pair)}'"
            )
        return Mechanics(*free.word(pair))
    if isinstance(written, str):
        parsed = parse(written, free.names, equation=True)
        try:
            x = free.read(parsed)
        except InputError as error:
            raise InputError(
                f"{error}\nA relation is a homogeneous Lie polynomial with rational "
                f"coefficients. {EVALUATE_INSTEAD}"
            ) from None
    elif is_lie_element(written) and rings.fractions(value_of(written)) is None:
        raise InputError("a relation must have rational coefficients")
    else:
        x = free.algebra(written)
    return rings.fractions(value_of(x)) or {}


def coordinates(x: Any, brackets: Any) -> Any:
    """Return the vector of the coefficients with which ``brackets`` add up to ``x``.

    They must be a basis of the blocks in which they lie. Each block is solved alone, unless a
    bracket ties two together.
    """
    if brackets is x.parent().basis():
        raise InputError("the whole basis may have no end: use graded_basis(n)")
    written = limits.listed(brackets, "the brackets", limits.TOKENS)
    algebra = over_common_ring(presentation_of(x.parent()), [x, written])
    presentation = presentation_of(algebra)
    with Bar("coordinates") as bar:
        rows = [value_of(bracket_of(presentation, one)) for one in written]
        target = value_of(algebra(x))
        parts = [{_part(presentation, word) for word in row} for row in rows]
        if set() in parts:
            raise _no_basis(written, parts.index(set()), "is zero")
        reached = set().union(*parts)
        for word in target:
            if _part(presentation, word) not in reached:
                raise InputError(
                    f"the element has a term in {algebra.monomial(presentation.key(word))}, and "
                    "no bracket has those generators: add some, or take a homogeneous_component"
                )
        groups: dict[frozenset[Word], list[int]] = {}
        if all(len(own) == 1 for own in parts):
            for i, own in enumerate(parts):
                groups.setdefault(frozenset(own), []).append(i)
        else:
            groups[frozenset(reached)] = list(range(len(rows)))
        found: dict[int, Scalar] = {}
        for group, chosen in groups.items():
            bar(len(found), len(rows))
            system = _BracketMatrix(presentation, [rows[i] for i in chosen])
            if (dependent := system.first_dependent()) is not None:
                raise _no_basis(written, chosen[dependent], "is a combination of those before it")
            ideal = presentation.ideal
            n = sum(len(ideal.basis(w)) if ideal else block_dimension(content(w)[1]) for w in group)
            if len(chosen) < n:
                cause = f"lies in a space of dimension {n}, for which there are {len(chosen)}"
                raise _no_basis(written, chosen[0], cause)
            found.update(zip(chosen, system.solve(target), strict=True))
    values = [found[i] for i in range(len(rows))]
    ring = rings.common_ring([presentation.ring, *{c.parent() for c in values}])
    return _sage.vector(ring, len(values), values)


def _no_basis(written: Sequence[Any], i: int, cause: str) -> InputError:
    return InputError(
        f"the brackets are no basis: number {i + 1}, {limits.shown(written[i])}, {cause}"
    )


def _part(presentation: Presentation, word: Word) -> Word:
    """Return what names the block of a word, or the blocks that relations tie to it."""
    return presentation.ideal.contents(word)[0] if presentation.ideal else tuple(sorted(word))


class _BracketMatrix:
    """Brackets as the rows of a matrix, which is over the rationals if that is possible."""

    def __init__(self, presentation: Presentation, rows: Sequence[Terms]) -> None:
        self._ring = presentation.ring
        self._words = sorted({word for row in rows for word in row})
        memory.require(100 * len(rows) * len(self._words), "this change of basis")
        if all(rings.fractions(row) is not None for row in rows):
            field = QQ
        elif self._ring.is_integral_domain():
            field = self._ring.fraction_field()
        else:
            raise InputError("over this ring, the brackets must have rational coefficients")
        entries = [[row.get(word, 0) for word in self._words] for row in rows]
        self._matrix = _sage.matrix(field, entries)

    def first_dependent(self) -> int | None:
        """Return the first row that is a combination of those before it."""
        columns = self._matrix.transpose()
        reduced = _sage.echelon_form(columns) if columns.base_ring() is QQ else columns
        return min(set(range(columns.ncols())) - set(reduced.pivots()), default=None)

    def solve(self, target: Terms) -> list[Scalar]:
        """Return the coefficients of the rows, which are a basis, in a part of ``target``."""
        zero = self._ring.zero()
        given = [target.get(word, zero) for word in self._words]
        if self._ring is QQ:
            return list(self._matrix.solve_left(_sage.vector(QQ, given)))
        is_symbolic = _sage.is_symbolic(self._matrix.base_ring())
        if is_symbolic and not floats.is_certainly_nonzero(self._matrix.determinant()):
            raise InputError("Sage cannot decide whether the brackets are a basis: simplify them")
        return [
            sum((k * c for k, c in zip(column, given, strict=True) if k), zero)
            for column in self._matrix.inverse().columns()
        ]

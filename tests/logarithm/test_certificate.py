"""One altered coefficient, on any path that yields a series, is caught."""

from fractions import Fraction

import pytest

from sage_bch import (
    CheckError,
    RightNestedLieAlgebra,
    _sage,
    bch,
    log_product,
    symmetric_bch,
    zassenhaus,
)
from sage_bch._logarithm import blockwise, degrees, forms, paper, stored
from sage_bch._logarithm import zassenhaus as factors
from sage_bch._logarithm.certificate import certify
from sage_bch._logarithm.product import plain_product
from sage_bch._sage import QQ
from sage_bch._scalars.interpolation import Rescaled


def doubled(terms):
    """Return terms with the coefficient of one of the longest words doubled."""
    if not terms:
        return terms
    word = max(terms, key=len)
    return terms | {word: terms[word] * 2}


@pytest.fixture
def alter(monkeypatch):
    """Passes the first result of a function that ``change`` alters through it."""

    def patch(owner, name, change=doubled):
        function, altered = getattr(owner, name), []

        def wrong(*arguments):
            right = function(*arguments)
            if not altered and (result := change(right)) != right:
                altered.append(result)
                return result
            return right

        monkeypatch.setattr(owner, name, wrong)

    return patch


def fails(cli, *argv):
    code, _, message = cli(*argv)
    return code == 1 and "failed its modular check" in message


@pytest.fixture
def damaged_tables(monkeypatch):
    read = stored.record

    def record(series, degree):
        found = read(series, degree)
        return found._replace(terms=doubled(found.terms)) if degree == 7 else found

    monkeypatch.setattr(stored, "record", record)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bch(7),
        lambda: symmetric_bch(7),
        lambda: symmetric_bch(7, form="conjugation"),
        lambda: log_product("exp(-i t B) exp(2 A)", 7),
        lambda: bch(7, modulo="[Y,[Y,[X,Y]]]"),
    ],
)
def test_a_stored_table(call, damaged_tables):
    with pytest.raises(CheckError, match="degree 7"):
        call()


@pytest.mark.parametrize(
    "flags", ["", "--count", "--only", "--format tsv", "--format json", "--multidegree 4,3"]
)
def test_a_stored_table_on_the_command_line(flags, damaged_tables, cli):
    assert fails(cli, "series", 7, *flags.split())


@pytest.mark.parametrize("flags", ["--format dat", "--format tsv", "--count", "--symmetric"])
@pytest.mark.parametrize("form", ["basis", "lyndon", "hall"])
def test_streamed_rows_and_counts(form, flags, cli, monkeypatch):
    compute = degrees.log_block

    def wrong(product, alphabet, counts, *rest):
        alphabet, foliages, values = compute(product, alphabet, counts, *rest)
        if counts == (3, 2):
            values[0] ^= 1
        return alphabet, foliages, values

    monkeypatch.setattr(degrees, "log_block", wrong)
    assert fails(cli, "series", 5, "--form", form, *flags.split())


@pytest.mark.parametrize("form", ["basis", "lyndon", "hall"])
@pytest.mark.parametrize("block", ["5,4", "30,1", "2,0,3,1"])
def test_one_multidegree(form, block, alter, cli):
    counts = block.split(",")
    request = ["series", sum(map(int, counts)), "--multidegree", block, "--form", form]
    request += ["--names", ",".join("ABCD"[: len(counts)])]
    assert cli(*request)[0] == 0
    alter(forms, "block_numerators", lambda found: list(map(doubled, found)))
    assert fails(cli, *request)


@pytest.mark.parametrize("text", ["exp(X) exp(Y)", "exp(a X) exp(Y) exp(b X)"])
@pytest.mark.parametrize("form", ["permutation", "dynkin"])
def test_the_papers_formulas(form, text, alter):
    alter(paper, f"{form}_formula", lambda terms: doubled(terms) if len(terms) > 3 else terms)
    with pytest.raises(CheckError):
        log_product(text, 5, form)


def test_the_papers_formulas_on_the_command_line(alter, cli):
    alter(paper, "permutation_formula")
    assert fails(cli, "series", 5, "--only", "--form", "permutation")


def test_the_conjugation_form(alter):
    alter(forms, "_conjugated")
    with pytest.raises(CheckError):
        symmetric_bch(5, form="conjugation")


SCALARS = {
    "rationals": lambda: QQ(2) / 3,
    "polynomials": lambda: QQ["a,b"]("a + b"),
    "polynomials in one symbol": lambda: QQ["t"].gen(),
    "fractions": lambda: 1 / QQ["m,n"]("m + n"),
    "a number field": lambda: _sage.QuadraticField(2).gen(),
    "polynomials over a number field": lambda: _sage.QuadraticField(-1)["a,b"].gen(),
    "algebraic numbers": lambda: _sage.QQbar(2).sqrt(),
    "power series": lambda: QQ[["t"]].gen(),
    "the symbolic ring": lambda: pytest.importorskip("sage.symbolic.ring").SR.var("t").sin(),
}


@pytest.mark.parametrize("ring", SCALARS)
@pytest.mark.parametrize("degrees", [None, (1, 2)])
def test_a_product_over_any_ring(ring, degrees, alter):
    c = SCALARS[ring]()
    X, Y = RightNestedLieAlgebra(c.parent(), "X,Y", degrees=degrees).gens()
    exponents = [c * X, Y + X.bracket(Y), X]
    assert log_product(exponents, 5).coefficient(("X",)) == c + 1
    alter(blockwise, "log_of_product")
    with pytest.raises(CheckError, match="degree 5"):
        log_product(exponents, 5)


def test_a_rescaled_product(alter):
    alter(Rescaled, "multiplied")
    with pytest.raises(CheckError):
        log_product("exp(t X) exp(t Y)", 4)


@pytest.mark.parametrize("flags", ["", "--count", "--form lyndon", "--form hall"])
def test_a_sparse_product_on_the_command_line(flags, alter, cli):
    alter(blockwise, "log_of_conjugate")
    assert fails(cli, "series", 30, "--of", "exp(S) exp(H) exp(-S)", *flags.split())


@pytest.mark.parametrize("n", [2, 5, 8])
def test_zassenhaus(n, monkeypatch, cli):
    check = factors._certify

    def wrong(letters, exponents):
        check(letters, [doubled(c) if k == n else c for k, c in enumerate(exponents, 2)])

    monkeypatch.setattr(factors, "_certify", wrong)
    with pytest.raises(CheckError, match=f"degree {n}"):
        zassenhaus(8)
    assert fails(cli, "zassenhaus", 8)


def test_every_small_change_is_caught():
    product = plain_product(3)
    right = dict(forms.terms(product, [2, 4], "basis"))
    certify(product, [2, 4], right.items())
    wrong = [right | {word: c + Fraction(1, 2**64)} for word, c in right.items()]
    wrong += [{w: c for w, c in right.items() if w != word} for word in right]
    wrong.append(right | {(0, 0, 1): Fraction(1, 12)})  # right, but of a degree not asked for
    for terms in wrong:
        with pytest.raises(CheckError):
            certify(product, [2, 4], terms.items())

"""Scalars as floats, and the symbols and atoms that they hold."""

import mpmath
import pytest

from sage_bch import InputError, _sage, log_product
from sage_bch._scalars import expressions, floats, towers


def scalar(text):
    return log_product(f"exp(({text}) X)", 1).coefficients()[0]


@pytest.fixture
def sr():
    pytest.importorskip("sage.symbolic.ring")
    return _sage.symbolics().SR


@pytest.mark.parametrize("power", [1, 50, 900])
@pytest.mark.parametrize("factor", ["1", "pi", "1/(pi + 1)"])
def test_a_float_survives_cancellation(power, factor):
    z = floats.approximation(scalar(f"(sqrt(2) - 1)^{power} * {factor}"), 100)
    with mpmath.workprec(300):
        pi = mpmath.pi
        wanted = (mpmath.sqrt(2) - 1) ** power * {"1": 1, "pi": pi}.get(factor, 1 / (pi + 1))
        assert abs(mpmath.mpf(str(z.real())) / wanted - 1) < 1e-27
    assert z.imag() == 0


def test_a_real_number_of_a_complex_field_is_real_and_a_small_part_is_kept():
    assert floats.approximation(scalar("(sqrt(2) + i) (sqrt(2) - i) sqrt(2)")).imag() == 0
    assert floats.approximation(scalar("sqrt(2) + i/10^100")).imag() == pytest.approx(1e-100, abs=0)


def test_rounding_noise_in_a_function_without_intervals_is_no_value(sr):
    zero = sr("bessel_J(0, 1) + bessel_J(2, 1) - 2*bessel_J(1, 1)")
    assert floats.approximation(zero) == 0
    assert not floats.is_certainly_nonzero(zero)
    assert floats.is_certainly_nonzero(zero + sr(10) ** -100)


def test_symbolic_values(sr):
    assert floats.approximation(sr("log(6) - log(2) - log(3)")) == 0
    assert floats.enclosure(sr("log(6) - log(2) - log(3)")).contains_zero()
    assert not floats.is_certainly_nonzero(sr("pi - 4*arctan(1/2) - 4*arctan(1/3)"))
    small = floats.approximation(sr("exp(1/10^400) - 1")).real()
    assert float(small * 10**400) == pytest.approx(1)
    assert complex(floats.approximation(sr("erf(1) + I"))) == pytest.approx(0.8427007929 + 1j)
    with pytest.raises(InputError, match="no numerical value"):
        floats.approximation(sr("a + 1"))


def test_unknowns_have_no_value():
    c = scalar("pi a / (1 + b)")
    assert sorted(towers.symbols_in(c)) == ["a", "b", "pi"]
    assert sorted(towers.unknowns_in(c)) == ["a", "b"]
    assert towers.holds_pi(c)
    assert not towers.holds_pi(scalar("pin + 1"))
    with pytest.raises(InputError, match="no numerical value"):
        floats.approximation(c)


@pytest.mark.parametrize("divides", [True, False])
def test_an_expression_is_rebuilt_from_its_atoms(sr, divides):
    c = sr("(2 + I) * sin(t)^2 / (a - b) + sqrt(2) * pi / a^3 + sin(t)")
    atoms = expressions.atoms_in([c], divides)
    assert len(atoms) == 6
    assert (expressions.in_atoms(c, lambda x: x, divides) - c).normalize().is_trivial_zero()

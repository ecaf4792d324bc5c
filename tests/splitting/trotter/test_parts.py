"""What a bound makes of the parts: their types, a user's norm, and rounding among them."""

import warnings

import pytest

from sage_bch import AssumptionWarning, InputError, ProductFormula, _sage
from sage_bch._splitting.trotter.parts import terms_of

numpy = pytest.importorskip("numpy")
from spin_chains import PAULIS, true_error  # noqa: E402

STRANG, THREE = ProductFormula.strang(), ProductFormula.strang(3)
ONE, (X, Y, Z) = numpy.eye(2), PAULIS.values()
kron = numpy.kron


def sparse(x):
    return pytest.importorskip("scipy.sparse").csr_matrix(kron(x, numpy.eye(1)))


@pytest.mark.parametrize("huge", [3e5, 1e16, numpy.pi * 1e17, 1e60])
def test_no_part_is_lost_beside_a_huge_one_that_commutes(huge):
    error = true_error(STRANG, [X, Z], 0.1)
    x, z = kron(ONE, X), kron(ONE, Z)
    for parts in [
        (huge * ONE, X, Z),
        (X, huge * ONE, Z),
        (huge * kron(Z, ONE), x, z),
        (f"{huge} II", "IX", "IZ"),
        (f"{huge} ZI", "IX", "IZ"),
        ("ZI", "IX", f"{huge} II + IZ"),
    ]:
        assert error <= THREE.trotter_bound(*parts, step=0.1) < 1.05 * error


@pytest.mark.parametrize("form", [numpy.asarray, sparse])
def test_no_entry_is_lost_inside_a_part(form, monkeypatch):
    monkeypatch.setattr("sage_bch._splitting.trotter.forms.SMALL_ROWS", 1)
    for huge, a, b in (1e17, X, X + Z), (2.0**52, Z, 0.3 * X), (1e100, Y, X + Z):
        error = true_error(STRANG, [a, b], 0.1)
        value = STRANG.trotter_bound(form(huge * ONE + a), form(b), step=0.1)
        assert error <= value < 1.1 * error


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_what_overflows_is_no_zero():
    assert STRANG.trotter_bound(1e250 * ONE + Y, X, step=0.1) >= true_error(STRANG, [Y, X], 0.1)


def test_no_string_is_lost_in_a_sum(monkeypatch):
    monkeypatch.setattr("sage_bch._splitting.trotter.forms.SMALL_ROWS", 1)
    error = true_error(STRANG, [kron(Z, ONE), kron(X, X) + kron(Y, Y)], 0.1)
    value = THREE.trotter_bound("1e17 ZI + 1e17 IZ", "ZI", "XX + YY", step=0.1)
    assert error <= value < 1.1 * error


@pytest.mark.parametrize("tiny", [1e-20, 1e-80])
def test_a_tiny_part_counts(tiny):
    expected = STRANG.trotter_bound(X + Z, 1e-6 * Z, step=0.1) * tiny / 1e-6
    value = STRANG.trotter_bound(X + Z, tiny * Z, step=0.1)
    assert 0.99 * expected <= value < 1.5 * expected


def test_a_tiny_part_counts_between_two_that_cancel():
    value = ProductFormula.strang(4).trotter_bound("X", "Z", "1e-17 Z", "-Z", step=0.1)
    assert value * 1e17 == pytest.approx(
        STRANG.trotter_bound(X, 1e-6 * Z, step=0.1) * 1e6, rel=0.05
    )


@pytest.mark.parametrize(
    ("parts", "left"),
    [
        (["X0", "Z0", "1e-17 Z0 + Z1", "-Z0"], 1e-17),
        (["X", "-0.30000000000000004 Z", "0.2 Z", "0.1 Z"], 2.0**-55),
        (["X", "-0.75 Z", "0.5 Z", "0.25 Z"], 0),
    ],
)
def test_a_bound_is_zero_only_if_the_parts_cancel_exactly(parts, left):
    expected = left * 1e6 * STRANG.trotter_bound(X, 1e-6 * Z, step=0.1)
    assert (
        0.95 * expected <= ProductFormula.strang(4).trotter_bound(*parts, step=0.1) <= 2 * expected
    )


def test_a_huge_identity_does_not_make_a_part_hermitian():
    with pytest.raises(InputError, match="nearly Hermitian"):
        STRANG.trotter_bound(1e16 * ONE + numpy.array([[0, 1], [0, 0]]), X, step=0.1)


def test_text_pairs_and_nested_lists():
    a, b = kron(X, X) + 0.5 * kron(Z, ONE), kron(Y, Z)
    expected = pytest.approx(STRANG.trotter_bound(a, b, step=0.1))
    for parts in [
        ("XX + 0.5 ZI", "YZ"),
        ("X0 X7 + 0.5 Z7", "Y7 Z0"),
        ([("XX", 1), ("ZI", _sage.QQ(1) / 2)], ("YZ", 1.0)),
        (a.tolist(), b.tolist()),
        (a, tuple(map(tuple, b))),
    ]:
        assert STRANG.trotter_bound(*parts, step=0.1) == expected
        assert STRANG.trotter_bound(list(parts), step=0.1) == expected


def test_one_sum_is_split_in_its_order():
    terms = ["0.3 ZI", "XX", "2 IY", "ZI"]
    expected = ProductFormula.strang(4).trotter_bound(*terms, step=0.1)
    assert expected != ProductFormula.strang(4).trotter_bound(*terms[::-1], step=0.1)
    for whole in " + ".join(terms), [("ZI", 0.3), ("XX", 1), ("IY", 2), ("ZI", 1)]:
        assert STRANG.trotter_bound(whole, step=0.1) == expected


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (("XZ", "Z0"), "do not guess from which end"),
        (("XZ", "Z"), "do not guess from which end"),
        (("X", Z), "different kinds"),
        (("1e999 X", "Z"), "not finite"),
        (([[0, 1], [1]], Z), "different lengths"),
        ((X, lambda t: t * Z), "depends on time"),
        ((X, [Z, numpy.cos]), "depends on time"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(InputError, match=message):
        STRANG.trotter_bound(*parts, step=0.1)


@pytest.mark.parametrize("form", [numpy.asarray, sparse])
def test_a_norm_that_unitaries_change_bounds_only_the_spectral_error(form):
    a, b = numpy.diag([0.1, *[0] * 7]), numpy.eye(8, k=1) + numpy.eye(8, k=-1)
    with pytest.warns(AssumptionWarning, match="only the spectral error"):
        value = STRANG.trotter_bound(form(a), form(b), step=0.4, norm=lambda x: abs(x).sum(0).max())
    assert value >= true_error(STRANG, [a, b], 0.4)
    with pytest.raises(InputError, match="unchanged by unitary"):
        STRANG.trotter_bound(form(a), form(b), step=0.4, norm=lambda x: abs(x).max())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pennylane", "sentence", "qubits", "fermions", "cirq"])
def test_a_norm_sees_the_idle_sites(name):
    if name == "cirq":
        cirq = pytest.importorskip("cirq")
        qubits, matrix = cirq.LineQubit.range(4), cirq.PauliSum.matrix
        parts = 1.0 * cirq.X(qubits[0]), sum(map(cirq.Z, qubits))
    elif name in ("qubits", "fermions"):
        of = pytest.importorskip("openfermion")
        parts = of.QubitOperator("X0"), of.QubitOperator("[Z0] + [Z1] + [Z2] + [Z3]")
        parts = parts if name == "qubits" else list(map(of.reverse_jordan_wigner, parts))

        def matrix(x):
            return of.get_sparse_operator(x).toarray()
    else:
        qml = pytest.importorskip("pennylane")
        parts = qml.X(0), qml.sum(*map(qml.Z, range(4)))
        parts = parts if name == "pennylane" else [x.pauli_rep for x in parts]

        def matrix(x):
            return qml.matrix(x, wire_order=list(x.wires))

    def norm(x):
        return numpy.linalg.norm(matrix(x))

    error = 4 * true_error(STRANG, [X, Z], 0.1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", AssumptionWarning)
        assert error <= STRANG.trotter_bound(*parts, step=0.1, norm=norm) < 1.05 * error
    assert STRANG.error_bound(*parts, norm=norm) == pytest.approx(4 * STRANG.error_bound(X, Z))


@pytest.mark.slow
def test_drives_and_bosons_are_refused_as_such():
    qutip, qml, of = map(pytest.importorskip, ["qutip", "pennylane", "openfermion"])
    x, z = qutip.sigmax(), qutip.sigmaz()
    for drive in qutip.QobjEvo([z, lambda t: t]), [z, "cos(t)"], [x, [z, numpy.ones(3)]]:
        with pytest.raises(InputError, match="depends on time"):
            STRANG.trotter_bound(x, drive, step=0.1)
    pulse = qml.pulse.ParametrizedHamiltonian([lambda p, t: t], [qml.Z(0)])
    with pytest.raises(InputError, match="depends on time"):
        STRANG.trotter_steps(pulse, time=1, error=0.1)
    with pytest.raises(InputError, match="no finite norm"):
        STRANG.trotter_bound(of.BosonOperator("0^ 0"), of.BosonOperator("[0^] + [0]"), step=0.1)


@pytest.mark.slow
def test_fermion_terms_keep_their_adjoints():
    of = pytest.importorskip("openfermion")
    model = of.fermi_hubbard(2, 1, 1.0, 4.0, chemical_potential=0.5)
    # Here the adjoint of the first term is spelled as the two others.
    unordered = of.FermionOperator("[0^ 1 1^ 2] + [2^ 0] - [2^ 1^ 1 0]")
    for whole, count in (model, 8), (unordered, 2):
        terms = terms_of(whole)
        assert len(terms) == count and all(map(of.is_hermitian, terms))
        assert not of.normal_ordered(sum(terms) - whole).terms


@pytest.mark.slow
def test_the_hubbard_model_is_below_the_published_figures():
    pytest.importorskip("openfermion")
    from spin_chains import hubbard

    h, (interaction, *plaquettes) = 0.1, hubbard(8, 1, 0)
    assert THREE.trotter_bound(hubbard(8, 4, 0.5), step=h, depth=0) < 450 * h**3
    assert THREE.trotter_bound(*plaquettes, interaction, step=h, depth=0) < 64 * 2.35 * h**3

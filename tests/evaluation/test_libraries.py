"""The operators of the quantum libraries, against the matrices that the libraries give."""

import pytest

from sage_bch import InputError, ProductFormula, bch

numpy = pytest.importorskip("numpy")
from spin_chains import true_error  # noqa: E402

pytestmark = pytest.mark.slow
TERMS = (
    {"XXI": 1, "IYZ": 0.5, "ZII": -0.3, "III": 2},
    {"IZX": 0.7, "YIY": -1, "IXI": 0.25, "YII": 0.4},
)


def qiskit_operators():
    info = pytest.importorskip("qiskit.quantum_info")
    return [info.SparsePauliOp.from_list(list(t.items())) for t in TERMS], lambda x: x.to_matrix()


def qubit_operators():
    of = pytest.importorskip("openfermion")

    def term(label, c):
        return of.QubitOperator([(q, p) for q, p in enumerate(label) if p != "I"], c)

    parts = [sum((term(*item) for item in t.items()), of.QubitOperator()) for t in TERMS]
    return parts, lambda x: of.get_sparse_operator(x, 3).toarray()


def fermion_operators():
    of = pytest.importorskip("openfermion")
    hopping = of.FermionOperator("2^ 0", 1 + 0.5j) + of.FermionOperator("1 0^", 0.3)
    rest = (
        of.FermionOperator("0^ 0 2^ 2", 2) + of.FermionOperator("1^ 2^") + of.FermionOperator("1")
    )
    parts = [x + of.hermitian_conjugated(x) for x in (hopping, rest)]
    return parts, lambda x: of.get_sparse_operator(x, 3).toarray()


def pennylane_operators(form="operation"):
    qml, wires = pytest.importorskip("pennylane"), {"b": 0, 7: 1, "a": 2}
    parts = [
        qml.Hamiltonian(list(t.values()), [qml.pauli.string_to_pauli_word(s, wires) for s in t])
        for t in TERMS
    ]
    parts = parts if form == "operation" else [x.pauli_rep for x in parts]
    return parts, lambda x: qml.matrix(x, wire_order=list(wires))


def cirq_operators():
    cirq = pytest.importorskip("cirq")
    qubits = cirq.LineQubit.range(3)
    parts = [sum(c * cirq.DensePauliString(s).on(*qubits) for s, c in t.items()) for t in TERMS]
    return parts, lambda x: x.matrix(qubits)


def qutip_operators(form="csr"):
    qutip = pytest.importorskip("qutip")
    pauli = {"I": qutip.qeye(2), "X": qutip.sigmax(), "Y": qutip.sigmay(), "Z": qutip.sigmaz()}
    parts = [sum(c * qutip.tensor([pauli[p] for p in s]) for s, c in t.items()) for t in TERMS]
    return [x.to(form) for x in parts], lambda x: x.full()


@pytest.fixture(
    params=[
        qiskit_operators,
        qubit_operators,
        fermion_operators,
        pennylane_operators,
        pytest.param(lambda: pennylane_operators("sentence"), id="pennylane_sentences"),
        cirq_operators,
        qutip_operators,
        pytest.param(lambda: qutip_operators("dense"), id="qutip_dense"),
        pytest.param(lambda: qutip_operators("dia"), id="qutip_diagonals"),
    ]
)
def library(request):
    """Two Hermitian operators, and what makes a matrix of one."""
    return request.param()


def test_evaluation_returns_the_librarys_type(library):
    parts, as_matrix = library
    value = bch(5).evaluate(*parts)
    assert type(value).__module__.split(".")[0] == type(parts[0]).__module__.split(".")[0]
    assert numpy.allclose(as_matrix(value), bch(5).evaluate(*map(as_matrix, parts)))
    zero = bch(2).homogeneous_component(2).evaluate(parts[0], parts[0])
    assert not as_matrix(zero).any()


def test_small_terms_are_kept(library):
    parts, as_matrix = library
    z, strang = bch(5).homogeneous_component(5), ProductFormula.strang()
    small = [1e-5 * x for x in parts]
    value = z.evaluate(*small)
    assert ProductFormula("exp(2 X)").error_bound(value) == pytest.approx(
        1e-25 * numpy.linalg.norm(z.evaluate(*map(as_matrix, parts)), 2), rel=1e-9, abs=0
    )
    expected = strang.error_bound(*map(as_matrix, parts))
    assert strang.error_bound(*small, step=1e5) == pytest.approx(expected)


def test_a_bracket_and_a_norm_are_given_the_librarys_type(library):
    parts, as_matrix = library

    def bracket(a, b):
        return bch(2).homogeneous_component(2).evaluate(2 * a, b)

    def norm(x):
        return numpy.linalg.norm(as_matrix(x), 2)

    strang, first = ProductFormula.strang(), ProductFormula.lie_trotter()
    value = first.trotter_bound(*parts, step=1, depth=0, bracket=bracket, norm=norm)
    assert value == pytest.approx(first.error_bound(*parts))
    expected = pytest.approx(strang.error_bound(*map(as_matrix, parts)))
    assert strang.error_bound(*parts, bracket=bracket) == expected
    assert strang.error_bound(*parts, norm=norm) == expected


def test_fermions_come_back_in_normal_order():
    of = pytest.importorskip("openfermion")
    (a, b), _ = fermion_operators()
    assert bch(2).evaluate(a, b) == of.normal_ordered(a + b + of.commutator(a, b) / 2)


def test_symbols_need_the_librarys_own_bracket():
    of, sympy = pytest.importorskip("openfermion"), pytest.importorskip("sympy")
    g = sympy.Symbol("g")
    a, b = of.QubitOperator("X0", g), of.QubitOperator("Y0")
    with pytest.raises(InputError, match="must be numbers"):
        bch(2).evaluate(a, b)
    assert bch(2).evaluate(a, b, bracket=of.commutator).terms[((0, "Z"),)] == 1j * g


def test_operators_that_do_not_fit():
    qutip, qml = pytest.importorskip("qutip"), pytest.importorskip("pennylane")
    info = pytest.importorskip("qiskit.quantum_info")
    for operands, message in [
        ((qutip.qeye(4), qutip.qeye([2, 2])), "dims"),
        ((qutip.basis(2, 0),) * 2, "square"),
        ((info.Pauli("X"), info.SparsePauliOp("XX")), "on 1 and on 2 qubits"),
        ((qml.X(0), qml.Hermitian(numpy.eye(2), 0)), "pauli_decompose"),
        ((qml.X(0), info.Pauli("X")), "different kinds"),
    ]:
        with pytest.raises(InputError, match=message):
            bch(2).evaluate(*operands)


@pytest.mark.parametrize("small_rows", [256, 1])
def test_trotter_bounds(library, small_rows, monkeypatch):
    monkeypatch.setattr("sage_bch._splitting.trotter.forms.SMALL_ROWS", small_rows)
    parts, as_matrix = library
    suzuki = ProductFormula.suzuki(4)
    error = true_error(suzuki, list(map(as_matrix, parts)), 0.05)
    value = suzuki.trotter_bound(*parts, step=0.05)
    assert error <= value <= 1.05 * error
    assert suzuki.trotter_bound(*(1e-7j * x for x in parts), step=5e5) == pytest.approx(value)


def test_a_bracket_that_drops_small_terms_does_not_lower_a_bound():
    of = pytest.importorskip("openfermion")
    a, b = of.QubitOperator("X0"), of.QubitOperator("X1") + of.QubitOperator("Z0", 1e-7)
    strang = ProductFormula.strang()
    expected = strang.trotter_bound(a, b, step=1)
    assert strang.trotter_bound(a, b, step=1, bracket=of.commutator) == expected > 0


def test_the_phases_of_qiskits_paulis_count():
    info = pytest.importorskip("qiskit.quantum_info")
    a, b = info.SparsePauliOp(["XY", "ZI", "YY"], [1, 2, 3]), info.Pauli("-iZX")
    a.paulis[0], a.paulis[2] = "-XY", "iYY"
    assert a.paulis.phase.any()
    expected = bch(3).evaluate(a.to_matrix(), b.to_matrix())
    assert numpy.allclose(bch(3).evaluate(a, b).to_matrix(), expected)


def test_pennylanes_operators_are_their_matrices():
    qml = pytest.importorskip("pennylane")
    changed, summed = 2.0 * qml.X(0), 2.0 * qml.X(0) + qml.Z(0)
    changed.data = summed.data = (5.0,)
    other = qml.Y(0) @ qml.X(1) + qml.Z(0)
    gates = qml.S(0), qml.T(0), qml.SX(0), qml.SWAP([1, 0]), qml.ISWAP([0, 1])
    for x in (
        changed,
        summed,
        qml.adjoint(1j * changed),
        qml.SISWAP([0, 1]),
        qml.ECR([1, 0]),
        *gates,
    ):
        expected = bch(3).evaluate(*(qml.matrix(y, wire_order=[0, 1]) for y in (x, other)))
        assert numpy.allclose(qml.matrix(bch(3).evaluate(x, other), wire_order=[0, 1]), expected)
    turned = qml.change_op_basis(qml.S(0), qml.X(0))
    for x in turned, 2 * turned:
        with pytest.raises(InputError, match="disagrees with its matrix"):
            bch(3).evaluate(x, other)

"""The circuits that Qiskit makes of a method, against the product of exponentials."""

import pickle
from functools import reduce

import pytest

from sage_bch import InputError, ProductFormula

pytestmark = pytest.mark.slow
PARTS = (
    [("XXI", 1), ("YYI", 0.5), ("III", 0.7), ("IIX", -0.4)],
    [("IZZ", 0.8), ("ZII", -0.3)],
    [("IYI", 0.6)],
)
TIME = 0.9


@pytest.fixture
def parts():
    return list(map(pytest.importorskip("qiskit.quantum_info").SparsePauliOp.from_list, PARTS))


def evolution(operators, synthesis, time=TIME):
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import PauliEvolutionGate

    circuit = QuantumCircuit(3)
    circuit.append(PauliEvolutionGate(operators, time=time, synthesis=synthesis), range(3))
    return circuit


def transpiled(circuit, level=1):
    """The gate's own matrix is the exact evolution, so the circuit must be made first."""
    from qiskit import transpile
    from qiskit.quantum_info import Operator

    made = transpile(circuit, basis_gates=["cx", "u"], optimization_level=level)
    return Operator.from_circuit(made).data


def product_of(method, parts, steps):
    from spin_chains import exp

    generators = [-1j * TIME / steps * x.to_matrix() for x in parts]
    factors = [exp(x.evaluate(*generators)) for x in method.exponents()]
    return reduce(lambda a, b: a @ b, factors * steps)


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize(
    "method",
    [
        ProductFormula.lie_trotter(3),
        ProductFormula.suzuki(4, 3),
        ProductFormula("exp(-i t A/3) exp(-i t B) exp(-i t C) exp(-2 i t A/3)"),
    ],
)
def test_the_circuit_is_the_product(parts, method, level):
    matrix = transpiled(evolution(parts, method.to_qiskit(3)), level)
    assert abs(matrix - product_of(method, parts, 3)).max() < 1e-7


@pytest.mark.parametrize("method", [ProductFormula.lie_trotter(), ProductFormula.suzuki(4)])
def test_one_sum_is_within_the_promised_error(parts, method):
    from numpy.linalg import norm
    from spin_chains import exp

    whole = parts[0] + parts[1] + parts[2] + parts[1][0]
    steps = method.trotter_steps(whole, time=TIME, error=0.01)
    matrix = transpiled(evolution(whole, method.to_qiskit(steps)))
    assert abs(matrix - product_of(method.on_parts(len(whole)), whole, steps)).max() < 1e-9
    error = norm(matrix - exp(-1j * TIME * whole.to_matrix()), 2)
    assert error <= method.trotter_bound(whole, step=TIME / steps, steps=steps) <= 0.01


def test_a_commutator_in_an_exponent(parts):
    method = ProductFormula("exp(A) exp(B) exp(-[A,B]/2)")
    matrix = transpiled(evolution(parts[1:], method.to_qiskit(2)))
    assert abs(matrix - product_of(method, parts[1:], 2)).max() < 1e-9


def test_a_parameter_a_control_and_a_pickle(parts):
    from qiskit.circuit import Parameter

    method = ProductFormula.strang(3)
    synthesis, expected = (
        pickle.loads(pickle.dumps(method.to_qiskit(2))),
        product_of(method, parts, 2),
    )
    made = evolution(parts, synthesis, Parameter("t")).decompose()
    assert abs(transpiled(made.assign_parameters([TIME])) - expected).max() < 1e-9
    controlled = evolution(parts, synthesis).data[0].operation.control()
    assert abs(transpiled(controlled.definition)[1::2, 1::2] - expected).max() < 1e-9


def test_refusals(parts):
    strang = ProductFormula.strang("A,B")
    for operators, message in [
        ([parts[0] + parts[1], parts[2]], "factor of A do not commute"),
        (parts, "expected 2 parts"),
    ]:
        with pytest.raises(InputError, match=message):
            evolution(operators, strang.to_qiskit(1)).decompose()
    for text in "exp(-tau A) exp(-tau B)", "exp((1/2 + i) A) exp(B) exp((1/2 - i) A)":
        with pytest.raises(InputError, match="unitary"):
            ProductFormula(text).to_qiskit(1)
    with pytest.raises(InputError, match="number of steps"):
        strang.to_qiskit(0)

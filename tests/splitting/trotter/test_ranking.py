"""The cheapest method, and the command ``steps``."""

import json
import pickle

import pytest

from sage_bch import InputError, ProductFormula
from sage_bch._splitting.sources import catalogue
from sage_bch._splitting.trotter import ranking

pytest.importorskip("scipy")
from trotter_cases import hermitian, run_error

A, B = hermitian(2)
SUM = "X0 X1 + 0.7 Y1 + 0.5 Z0 Z1"


@pytest.fixture
def few(monkeypatch):
    """Keeps the catalogue to the orders up to 4, for speed."""
    entries = [entry for entry in catalogue.entries() if entry.order <= 4][::4]
    monkeypatch.setattr(catalogue, "entries", lambda: entries)


@pytest.mark.slow
def test_the_first_row_is_the_cheapest_of_the_catalogue():
    options = {"time": 10, "error": 1e-5}
    rows = ProductFormula.cheapest(A, B, **options)
    costs = {
        entry.name: entry.cycles * ProductFormula.named(entry.name).trotter_steps(A, B, **options)
        for entry in ProductFormula.catalogue()
        if set(entry.needs) <= {"small part", "processor"} and entry.cycles < 25
    }
    assert rows[0].cycles == min(costs.values())
    assert all(row.cycles == costs[row.name] for row in rows)
    assert 3 < len(rows) < len(costs)


def test_rows_are_guaranteed_and_in_order(few):
    rows = ProductFormula.cheapest(V=A, T=B, time=5, error=1e-3)
    assert [row.cycles for row in rows] == sorted(row.cycles for row in rows)
    assert repr(rows).split()[:4] == ["name", "steps", "cycles", rows[0].name]
    for row in rows:
        assert row.method == ProductFormula.named(row.name, "V,T")
        assert row.cycles == row.steps * catalogue.lookup(row.name).cycles
        assert run_error(row.method, [-5j / row.steps * x for x in (A, B)], row.steps) <= 1e-3
    assert pickle.loads(pickle.dumps(rows)) == rows


def test_a_depth_holds_for_every_row(few):
    options = {"time": 1, "error": 1e-3, "depth": 0}
    rows = ProductFormula.cheapest(A, B, **options)
    assert len(rows) > 2
    assert all(row.steps == row.method.trotter_steps(A, B, **options) for row in rows)


def test_ctrl_c_keeps_the_rows_so_far(monkeypatch):
    def interrupted(entry, letters):
        if entry.order > 1:
            raise KeyboardInterrupt
        return 0

    monkeypatch.setattr(ranking, "_prospect", interrupted)
    rows = ProductFormula.cheapest({"A": A, "B": B}, time=1, error=1e-3)
    assert rows[0].method == ProductFormula.lie_trotter("A,B")
    assert "Interrupted" in repr(rows)


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ([A, B], {"epsilon": 1}, r"give error=, as in cheapest\(A, B, time"),
        ([A, B], {"error": 1, "order": 2}, "order= is no keyword"),
        ([], {"error": 1}, "give the parts"),
        ([A, B], {"error": 0}, "the error must be"),
    ],
)
def test_refusals(parts, options, message):
    with pytest.raises(InputError, match=message):
        ProductFormula.cheapest(*parts, time=1, **options)


@pytest.mark.slow
def test_the_command(cli, few, tmp_path):
    whole, first, second = (tmp_path / name for name in ("h.txt", "a.txt", "b.txt"))
    for path, text in (whole, SUM), (first, "X0 X1"), (second, "0.7 Y1 + 0.5 Z0"):
        path.write_text(text)
    flags, options = ("--time", 2, "--error", "1e-3"), {"time": 2, "error": 1e-3}
    assert cli("steps", whole, *flags) == (0, f"{ProductFormula.cheapest(SUM, **options)}\n", "")
    for files, parts in ([whole], [SUM]), ([first, second], ["X0 X1", "0.7 Y1 + 0.5 Z0"]):
        steps = ProductFormula.suzuki(4).trotter_steps(*parts, **options)
        _, out, _ = cli("steps", *files, *flags, "--method", "suzuki4", "--format", "json")
        row = {"name": "suzuki4", "steps": steps, "cycles": 5 * steps}
        assert json.loads(out)["methods"] == [row]
    for wrong in [whole, "--time", 2], [whole, *flags, "--depth", 1], [tmp_path / "no", *flags]:
        assert cli("steps", *wrong)[0] == 2


@pytest.mark.slow
def test_the_circuit_that_opens_the_guide(request):
    pytest.importorskip("qiskit")
    import numpy
    from qiskit.quantum_info import Operator
    from scipy.linalg import expm

    guide = (request.config.rootpath / "doc" / "trotter.md").read_text(encoding="utf-8")
    _, ranked, _, circuit, *_ = guide.split("```")
    names = {}
    exec("\n".join(line[6:] for line in ranked.splitlines() if line.startswith("sage: ")), names)
    exec(circuit.removeprefix("python"), names)
    exact = expm(-5j * sum(part.to_matrix() for part in names["parts"]))
    assert 1e-5 < numpy.linalg.norm(Operator(names["circuit"]).data - exact, 2) <= 1e-3

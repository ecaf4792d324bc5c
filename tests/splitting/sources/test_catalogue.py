"""The catalogue against its sources, and its names."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import published_methods
import pytest
import refine_catalogue as refine

from sage_bch import InputError, ProductFormula
from sage_bch._splitting import ramp
from sage_bch._splitting.sources import catalogue

pytestmark = pytest.mark.filterwarnings("error::sage_bch.AssumptionWarning")

ROWS = ProductFormula.catalogue()
RECORDS = [x for x in json.loads(catalogue.DATA.read_bytes())["methods"] if "printed" in x]
IN_REFERENCE = {
    "McLachlan4": "mclachlan-4",
    "order8_15stage": "mclachlan-8",
    "aba_864": "ABA(8,6,4)",
}


def coefficients(method):
    return [c for x in method.exponents() for c in x.coefficients()]


def distance(ours, theirs):
    return max(abs(complex(x - y)) for x, y in zip(ours, theirs, strict=True))


def marked(row):
    is_slow = row.order > 8 or (row.order == 8 and row.digits == "exact")
    return pytest.param(row, id=row.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("row", list(map(marked, ROWS)))
def test_each_row_tells_the_truth(row):
    method = ProductFormula.named(row.name)
    assert method.order() == row.order
    assert method._method.cycles() == row.cycles
    assert row.source and (row.digits == "exact") == (method.tolerance() == 0)
    if not row.needs:
        assert ProductFormula.named(row.name, 3).exponents()[0].parent().ngens() == 3
        assert all(complex(c).imag == 0 for c in coefficients(method)[:9])


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
def test_tables_agree_with_the_printed_digits(record):
    """Some sources print more digits than are right, and the data says how many are."""
    ours, printed = ProductFormula.named(record["name"]), refine.printed(record)
    places = record["printed_places_confirmed"]
    assert distance(coefficients(ours), coefficients(printed)) <= 10.0**-places
    assert places >= (4 if record["name"] == "mclachlan-2" else 11)  # whose source prints 0.1932


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
def test_the_conditions_hold_to_37_places(record):
    method = ProductFormula.named(record["name"])
    assert ProductFormula(method.export("json"), tolerance=0).residuals(1) == [0]
    if record["order"] <= 6:
        assert max(method.residuals(record["order"])) < 1e-37
    else:
        weights = ramp.ramp_weights(method._method)[::2]
        graded = composition_defect([2 * w for w in weights], record["order"])
        assert max(map(abs, graded)) < 1e-37


def composition_defect(weights, order):
    from sage_bch._splitting import logarithms

    log = logarithms.graded_log(tuple(weights), weights[0].parent(), order)
    return (log - log.parent().gen(0)).coefficients()


def test_what_a_method_needs_gives_what_its_note_says():
    assert ProductFormula.named("morales-kernel").effective_order() == 8
    for name, orders in ("aba-864", (8, 6, 4)), ("aba-104", (10, 4)), ("aba-1064", (10, 6, 4)):
        assert ProductFormula.named(name, "A,B").generalized_order("B") == orders
    for name in "rkn6a", "rkn6b":
        method = ProductFormula.named(name, "T,V")
        assert "mechanics(T,V)" in repr(method.exponents()[0].parent())
        assert ProductFormula(method.export("text")).order() == 4


@pytest.mark.parametrize("name", ["rkn4b", "pefrl", "vefrl"])
def test_the_second_part_is_the_potential(name):
    text = ProductFormula.named(name, "T,V").export("text")
    right, swapped = (ProductFormula(text, modulo=f"mechanics({x})") for x in ("T,V", "V,T"))
    assert right.efficiency() > 1.5 * swapped.efficiency()


def test_the_methods_of_the_reference_tables(reference):
    for name, published in published_methods.load(reference).items():
        ours = ProductFormula.named(IN_REFERENCE.get(name, name), "A,B")
        theirs = published.formula()
        assert distance(map(float, coefficients(ours)), map(float, coefficients(theirs))) < 2e-12
        starts_alike = list(ours.exponents()[0].support()) == list(theirs.exponents()[0].support())
        assert starts_alike != (name == "RKN4b")  # whose first part is the potential there


def test_the_records_and_the_recommended_methods(reference):
    data = json.loads((reference / "ramp_methods.json").read_text())
    for kind, suffix in ("records", ""), ("recommended", " recommended"):
        for row in data[kind]:
            name = f"Maležič–Ostmeyer {row['order']} {row['cycles']}{suffix}"
            ours = ramp.ramp_weights(catalogue.named(name))[::2]
            theirs = [Fraction(Decimal(c)) for c in row["c"]]
            assert distance(map(float, ours), map(float, theirs)) < 2e-13


def test_published_efficiencies():
    for name, efficiency in ("mclachlan-2", 29.2357121663), ("ostmeyer-complex-4", 29.8635390929):
        assert ProductFormula.named(name).efficiency() == pytest.approx(efficiency, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["mclachlan-2", "omelyan-abacaba", "yoshida-6", "aba-864", "blanes-moan-6"]
)
def test_refining_again_gives_the_stored_table(name):
    (record,) = (x for x in RECORDS if x["name"] == name)
    again = refine.refined(record)
    assert again["digits"] == record["digits"]
    stored, new = (ProductFormula._of(catalogue.method_of(x)) for x in (record, record | again))
    limit = 1e-39 if record["digits"] == "determined" else 1e-14
    assert distance(coefficients(stored), coefficients(new)) < limit


def test_names_are_forgiving():
    assert len(ROWS) >= 30
    for row in ROWS:
        for name in row.name, *row.aliases:
            assert catalogue.lookup(name.upper().replace("-", " ")) == row
    assert ProductFormula.named("Yoshida_4", 3) == ProductFormula.yoshida(4, 3)
    assert ProductFormula.named("suzuki4", "A,B,C") == ProductFormula.suzuki(4, "A,B,C")
    assert (
        ProductFormula("Stormer–Verlet") == ProductFormula("leap frog") == ProductFormula.strang()
    )
    assert ProductFormula.named("Blanes and Moan, order 4") == ProductFormula("BM4")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Blanes–Moan", "several methods: choose blanes-moan-4, .*blanes-moan-6"),
        ("yoshida", "several"),
        ("yoshida8", "did you mean yoshida-8a"),
        ("strnag", "did you mean strang"),
        ("runge kutta", "sage-bch methods"),
        (4, "must be text"),
    ],
)
def test_a_miss_suggests_the_nearest(name, message):
    with pytest.raises(InputError, match=message):
        ProductFormula.named(name)


def test_the_command_lists_them_without_sage(cli):
    script = "import sys; from sage_bch._cli.main import main; main(['methods']); "
    script += "assert 'sage' not in sys.modules"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert printed.stdout.decode() == f"{ROWS!r}\n"
    listed = json.loads(cli("methods", "--format", "json")[1])["methods"]
    assert [row["name"] for row in listed] == [row.name for row in ROWS]

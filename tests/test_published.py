"""Against tables and counts that others published."""

import csv
import gzip

import pytest

from sage_bch import RightNestedLieAlgebra, bch, load_series, word_coefficient
from sage_bch._logarithm.forms import counts
from sage_bch._logarithm.product import plain_product
from sage_bch._sage import QQ

TABLES = [
    pytest.param("bchLyndon20.dat.gz", ["20", "--form", "lyndon"], marks=pytest.mark.slow),
    ("bchHall15.dat", ["15", "--form", "hall"]),
    ("sbchHall8.dat", ["8", "--form", "hall", "--symmetric"]),
    ("sbchLyndon8.dat", ["8", "--form", "lyndon", "--symmetric"]),
]


def rows(text):
    return [row for row in map(str.split, text.splitlines()) if len(row) > 1]


@pytest.mark.parametrize(("name", "flags"), TABLES)
def test_every_row_of_casas_and_murua(name, flags, reference, cli):
    data = (reference / name).read_bytes()
    published = rows((gzip.decompress(data) if name.endswith("gz") else data).decode())
    assert rows(cli("series", *flags, "--format", "dat")[1]) == published
    assert cli("convert", reference / name, "--format", "tsv") == cli(
        "series", *flags, "--format", "tsv"
    )


def test_a_published_table_converts_to_ours(reference):
    assert load_series(reference / "bchHall15.dat") == bch(15, form="hall")
    assert load_series(reference / "bchHall15.dat", "compact").terms() == bch(15).terms()


def test_goldberg_coefficients(reference):
    with (reference / "goldberg.tsv").open() as file:
        table = list(csv.DictReader(file, delimiter="\t"))
    assert len(table) == 18
    for row in table:
        assert word_coefficient(row["word"]) == QQ(row["coefficient"])


def test_counts_of_hofstaetter():
    nested = counts(plain_product(2), range(1, 23), "basis")
    assert nested[1:20] == [
        *(1, 2, 1, 6, 5, 18, 17, 55, 54, 181, 180, 629, 628, 2182, 2181, 7710, 7709, 27594, 27593)
    ]
    assert sum(nested) == 276_463
    assert sum(counts(plain_product(2), range(1, 25), "lyndon")) == 1_005_917


def test_counts_of_oeis_a005489():
    x = bch(16, form="permutation")
    assert [len(x.homogeneous_component(n).terms()) for n in range(2, 17)] == [
        *(1, 2, 1, 8, 7, 32, 31, 96, 97, 512, 511, 2048, 2047, 7396, 7531)
    ]


def test_dimensions_modulo_the_papers_relation():
    algebra = RightNestedLieAlgebra(QQ, "X,Y", "[Y,[Y,[X,Y]]] = 0")
    dimensions = [algebra.graded_dimension(n) for n in range(1, 13)]
    assert dimensions == [2, 1, 2, 2, 4, 5, 10, 15, 26, 42, 74, 121]

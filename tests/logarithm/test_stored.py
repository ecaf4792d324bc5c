import json
import shlex
from pathlib import Path

import oracles
import pytest

from sage_bch import bch, symmetric_bch
from sage_bch._logarithm import stored

FOLDER = Path(stored.__file__).parent / "tables"
TABLES = sorted(
    (path.stem.split("_")[0], int(path.stem.split("_")[1])) for path in FOLDER.iterdir()
)
SERIES = {"bch": bch, "symmetric": symmetric_bch}
# The best counts that were known before, which the tables must not exceed.
RECORDS = {
    "bch": dict(
        zip(range(6, 17), [4, 18, 13, 38, 31, 138, 109, 540, 428, 2181, 2180], strict=True)
    ),
    "symmetric": {7: 18, 9: 42, 11: 142, 13: 629},
}


def table(name, degree):
    return json.loads((FOLDER / f"{name}_{degree}.json").read_text())


@pytest.mark.parametrize(("name", "degree"), TABLES)
def test_each_table_is_exact(name, degree):
    x = SERIES[name](degree).homogeneous_component(degree)
    assert (
        x.parent()(x.terms())
        == x
        == SERIES[name](degree, form="basis").homogeneous_component(degree)
    )
    assert len(x.terms()) == len(table(name, degree)["terms"]) <= len(x.normal_form().terms())
    for block in table(name, degree)["search"]["blocks"]:
        assert block["terms"] == len(x.multidegree_component(block["multidegree"]).terms())
        assert 1 <= block["lower_bound"] <= block["terms"]
        assert (block["status"] == "least") == (block["lower_bound"] == block["terms"])


def test_the_tables_by_plain_multiplication():
    assert oracles.words(bch(10).terms()) == oracles.log_of_product([{"X": 1}, {"Y": 1}], 10)


@pytest.mark.parametrize("name", RECORDS)
def test_the_records(name):
    x = SERIES[name](max(RECORDS[name]))
    for degree, most in RECORDS[name].items():
        assert len(x.homogeneous_component(degree).terms()) <= most


@pytest.mark.parametrize(
    ("name", "degree"),
    [one for one in TABLES if one[1] < 10]
    + [pytest.param("bch", degree, marks=pytest.mark.slow) for degree in (10, 11)],
)
def test_the_stored_command_proves_the_status_again(name, degree, cli):
    before = table(name, degree)["search"]
    _, out, _ = cli(*shlex.split(before["command"])[1:], "--format", "json", "--seconds", "inf")
    assert json.loads(out)["search"]["blocks"] == before["blocks"]
    assert before["status"] == "least"

import gzip
import os
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_bch import (
    ProductFormula,
    RightNestedLieAlgebra,
    bch,
    load_series,
    log_product,
    save_series,
    symmetric_bch,
)
from sage_bch._errors import InputError
from sage_bch._formats import formats
from sage_bch._runtime import files, limits
from sage_bch._sage import QQ, NumberField, QQbar

SAMPLES = Path(__file__).parent.parent / "samples"
L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
# In the layout that bch prints with table_output=1, plain and with its optional columns.
BCH_TABLE = (
    "0\t1\t0\t0\t1/1\n1\t1\t1\t0\t1/1\n2\t2\t0\t1\t1/2\n3\t3\t0\t2\t1/12\n4\t3\t2\t1\t1/12\n"
)
BCH_COLUMNS = (
    "#denominator=2\n# i\t|i|\tmulti degree\ti'\ti\"\tfoliage\tbasis element\tcoefficient\n"
    "0\t1\t(1,0)\t0\t0\tP\tP\t1/1\n1\t1\t(0,1)\t1\t0\tQ\tQ\t1/1\n2\t2\t(1,1)\t1\t0\tQP\t[Q,P]\t-1/2\n"
)
BCH_BASIS_4 = (
    "0\t1\t1\t0\tB\t1/1\n1\t1\t0\t0\tA\t1/1\n2\t2\t1\t0\tAB\t1/2\n"
    "3\t3\t2\t0\tABB\t1/12\n4\t3\t2\t1\tABA\t-1/12\n"
)
BCH_BASIS_5 = (
    "0\t1\t1\t0\tB\t1/1\n1\t3\t2\t0\tABB\t1/12\n2\t2\t4\t0\tAB\t1/2\n"
    "3\t3\t4\t2\tAAB\t1/12\n4\t1\t0\t0\tA\t1/1\n"
)
TEXTS = {name: bch(6).export(name) for name in ("json", "tsv", "dat")} | {"bch": BCH_TABLE}


@pytest.fixture
def load(tmp_path):
    def run(data, **options):
        (tmp_path / "file").write_bytes(data.encode() if isinstance(data, str) else data)
        return load_series(tmp_path / "file", **options)

    return run


@pytest.mark.parametrize("suffix", ["json", "tsv", "dat", "txt", "tex"])
@pytest.mark.parametrize("form", ["compact", "permutation", "lyndon", "hall"])
@pytest.mark.parametrize(("names", "prec"), [("X,Y", 8), ("X,Y,Z", 6)])
def test_round_trips(names, prec, form, suffix, tmp_path):
    x, path = symmetric_bch(prec - 1, names, form), tmp_path / f"series.{suffix}"
    save_series(x, path)
    assert load_series(path) == x
    if suffix in ("json", "tsv", "dat"):
        assert (load_series(path).parent(), repr(load_series(path))) == (x.parent(), repr(x))


@pytest.mark.parametrize(
    "make",
    [
        lambda: log_product("exp(a X) exp(Y/b)", 3),
        lambda: log_product("exp(i t X) exp(Y)", 3),
        lambda: log_product("exp(2^(1/3) t X) exp(sqrt(-3) Y)", 3),
        lambda: log_product("exp(t X) exp(Y)", 3, "hall"),
        lambda: NumberField(QQ["x"]([-1, -1, 0, 1]), "a").gen() * X,
        lambda: pytest.importorskip("sage.symbolic.ring").SR.symbol("t").sin() * X,
        lambda: bch(7, "B,A", modulo="[B,B,B,A]"),
        lambda: L.identities(6)[0],
        L.zero,
    ],
)
def test_json_and_pickles_keep_the_ring_and_the_spelling(make, tmp_path):
    x = make()
    save_series(x, tmp_path / "x")
    for y in load_series(tmp_path / "x"), pickle.loads(pickle.dumps(x)):
        assert (y.parent(), y, repr(y)) == (x.parent(), x, repr(x))


def test_tsv_finds_its_ring_and_dat_holds_a_sparse_element(load):
    x = log_product("exp(a X) exp(sqrt(2) Y)", 3)
    assert load(x.export("tsv")) == x
    sparse = L({("X",) * 40 + ("Y",): 3})
    assert load(sparse.export("dat")) == sparse
    with pytest.raises(InputError, match="41 of its 42 rows"):
        load("".join(sparse.export("dat").splitlines(True)[:-1]))


def test_files_of_format_version_one_still_open():
    assert load_series(SAMPLES / "series-1.json") == log_product("exp(a X) exp(2^(1/3) Y)", 3)
    assert repr(load_series(SAMPLES / "identities-1.json")) == repr(L.identities(4))
    element, words, formula = pickle.loads((SAMPLES / "objects-1.pickle").read_bytes())
    assert element == bch(6, modulo="[Y,Y,X,Y]")
    assert (words, formula) == (bch(2).lift(), ProductFormula.strang().compose([2, -1]))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"-1"', '"-2"', "identity 1: .* zero"),
        ('"-1"', "-1.0", "identity 1: .* integer"),
        pytest.param('"-1"', f'"-1.{"0" * 700}1"', "identity 1: .* integer", id="long decimal"),
        ('"-1"', '"-1/2"', "identity 1: .* integer"),
        ('["Y", "X", "X"', '["Z", "X", "X"', "identity 1: .* generators"),
        ('["Y", "X", "X"', '["X", "Y", "X"', "identity 1: .* distinct"),
        ('"degree": 4', '"degree": 5', "identity 1: .* degree 5"),
        ('"version": 1', '"version": 2', "later"),
        ('"identities": [', '"identities": 1, "x": [', "no list"),
        ("]]]}", "]]", "cut off"),
    ],
)
def test_damaged_identities_are_refused(load, old, new, cause):
    with pytest.raises(InputError, match=cause):
        load((SAMPLES / "identities-1.json").read_text().replace(old, new))


def test_tsv_with_other_columns(load):
    rows = [line.split("\t") for line in TEXTS["tsv"].splitlines()]
    assert load("".join(f'{i},{c},"{b}",{d}\n' for i, (d, b, c) in enumerate(rows))) == bch(6)


def test_what_bch_prints(load):
    for table in BCH_BASIS_4, BCH_BASIS_5:
        assert load(table, form="basis") == bch(3, "A,B")
        rows = [line.split("\t") for line in table.splitlines()]
        plain = "".join("\t".join(row[:4] + row[5:]) + "\n" for row in rows)
        assert load(plain, form="basis") == bch(3, "A,B")
    with pytest.raises(InputError, match="cut off"):
        load("".join(BCH_BASIS_5.splitlines(True)[:-1]))
    assert load(BCH_TABLE) == bch(3, "A,B", "lyndon")
    assert load(BCH_COLUMNS) == bch(2, "P,Q", "hall")
    assert load("#total time=0.01 sec\n+1/1*A+1/1*B-1/2*[B,A]\n") == bch(2, "A,B")


VARIANTS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 with no mark": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "title": lambda text: "The series\ndegree 6, 2 generators\n\n" + text,
    "spaces": lambda text: "  " + text.replace("\t", "   ").replace(",", " , "),
    "no last line end": str.rstrip,
    "fenced": lambda text: f"```\n{text}```\n",
    "semicolons": lambda text: text.replace("\t", ";"),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", TEXTS)
def test_files_as_people_save_them(name, variant, load):
    clean, other = load(TEXTS[name]), load(VARIANTS[variant](TEXTS[name]))
    assert (other, repr(other)) == (clean, repr(clean))


@pytest.mark.parametrize("name", TEXTS)
def test_a_cut_within_a_row_is_refused_with_its_line(name, load):
    text = TEXTS[name]
    ends = {i for i, c in enumerate(text) if c == "\n"}
    for cut in range(30, len(text) - 3):
        # A table that ends with the last row of a degree is a shorter series.
        near = {"json": {cut - 1}, "tsv": {cut - 1, cut}}.get(name, set(range(cut - 1, cut + 4)))
        if not ends & near:
            with pytest.raises(InputError, match=f"^line {text.count(chr(10), 0, cut) + 1}: "):
                load(text[:cut])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("json", '"version": 1', '"version": 3', "version 3, from a later"),
        ("json", '["X","Y"], "1/2"', '["X","Q"], "1/2"', "line 11: 'Q' is neither"),
        ("json", '"1/2"', "0.5", "line 11: .*exact"),
        ("json", '"1/2"', '"t"', "line 11: .*not rational"),
        ("json", '"nested"', '"lyndon"', "not of the form lyndon"),
        ("tsv", "2\t[X,Y]", "3\t[X,Y]", "line 4: the bracket has degree 2"),
        ("tsv", "1\tY", "1\tX", "line 3: .*repeated"),
        ("tsv", "1\tY", "#VALUE!\tY", "line 3: the degree cell must"),
        ("tsv", "1\tY", "1.0\tY", "line 3: the degree cell must be an integer, not '1.0'"),
        ("tsv", "1\tY", "\tY", "line 3: the degree cell is empty"),
        ("tsv", "2\t[X,Y]", "\t[X,Y]", "line 4: the degree cell is empty"),
        ("tsv", "1/2\n", "\n", "line 4: the coefficient cell is empty"),
        ("tsv", "1/2\n", "0,5\n", "line 4: .* without a comma"),
        ("tsv", "1/2\n", "#DIV/0!\n", "line 4: .* mark of an error"),
        ("tsv", "1/2\n", "(0.5)\n", "line 4: .* negative"),
        ("dat", "1\t1\t0", "NaN\t1\t0", "line 2: the first row is missing, or .* damaged"),
        ("dat", "3\t1\t2\t", "3.0\t1\t2\t", "line 3: .* found '3.0'"),
        ("bch", "2\t2\t0\t1\t1/2", "2\t2\t0\t1\t2-Jan", "line 3: .* found '2-Jan'"),
        ("tsv", "1/2\n", "1/0\n", "line 4: the denominator is zero"),
        ("dat", "3\t1\t2\t1\t2\n", "", "line 3: a row is missing"),
        ("dat", "3\t1\t2\t", "3\t1\t7\t", "line 3: .*earlier rows"),
        ("bch", "4\t3\t2\t1\t1/12\n", "", "line 4: .*degree 3 has 1 of its 2 rows"),
        ("bch", "2\t2\t", "2\t3\t", "line 3: the bracket has degree 2"),
    ],
)
def test_inconsistent_files(name, old, new, message, load):
    with pytest.raises(InputError, match=message):
        load(TEXTS[name].replace(old, new, 1))


@pytest.mark.parametrize(
    "date",
    [
        *["2-Jan", "01. Feb", "1/2/2026", "01/02/26", "2026-01-02", "Jan-24", "Jan 2, 2026"],
        *["02.01.2026", "2026-01-02 00:00:00", "02-janv", "1月2日", "01/02", "1-Dez-26"],
    ],
)
def test_a_fraction_that_became_a_date_is_refused(date, load):
    with pytest.raises(InputError, match=r"^line 4: .* is a date"):
        load(TEXTS["tsv"].replace("1/2\n", date + "\n", 1))


def test_no_symbolic_cell_is_a_formula_or_a_date_to_a_spreadsheet(load):
    x = log_product("exp(-a1 X) exp(Y/mar) exp(-Z/2)", 1)
    assert [line.split("\t")[2] for line in x.export("tsv").splitlines()[1:]] == [
        "(-a1)",
        "(1/mar)",
        "-1/2",
    ]
    assert load(x.export("tsv")) == x


@pytest.mark.parametrize("suffix", ["json", "tsv", "txt", "tex", "m", "tsv.gz"])
@pytest.mark.parametrize("degree", [4, 7])
def test_identities_read_back_as_a_list(degree, suffix, tmp_path):
    save_series(L.identities(degree), tmp_path / f"i.{suffix}")
    assert repr(load_series(tmp_path / f"i.{suffix}")) == repr(L.identities(degree))


def test_identities_in_a_table_are_verified(load, cli):
    table = cli("identities", 5, "--format", "tsv")[1]
    with pytest.raises(InputError, match=r"identity 2: .* zero"):
        load("".join(table.splitlines(True)[:-1]))


def test_the_suffix_before_gz_names_the_format(tmp_path):
    save_series(bch(4), tmp_path / "s.dat.gz")
    assert gzip.decompress((tmp_path / "s.dat.gz").read_bytes()).decode() == bch(4).export("dat")


def graded_element():
    A, C = RightNestedLieAlgebra(QQ, "A,C", degrees=(1, 3)).gens()
    return A + C / 2 - A.bracket(A.bracket(C)) / 12


def test_json_has_version_two_only_with_degrees(load):
    x, sample = graded_element(), (SAMPLES / "series-2.json").read_text()
    assert x.export("json") == sample
    assert (load(sample), load(sample).parent()) == (x, x.parent())
    assert '"version": 1' in bch(2).export("json")
    migrated = load((SAMPLES / "series-1.json").read_text().replace('"version": 1', '"version": 2'))
    assert migrated == load_series(SAMPLES / "series-1.json")
    for old, new, cause in [
        ('"version": 2', '"version": 1', "has format version 2"),
        ("[1, 3]", "[1]", "an entry for each"),
        ("[1, 3]", "[1, 0]", "at least 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(sample.replace(old, new))


def test_a_preamble_states_what_a_table_does_not_show(load):
    x, sample = graded_element(), (SAMPLES / "preamble-1.tsv").read_text()
    assert x.export("tsv") == sample
    first, rest = sample.split("\n", 1)
    resaved = '"' + first.replace('"', '""') + '"\t\t\n' + rest
    assert load(sample).parent() is load(resaved).parent() is x.parent()
    with pytest.raises(InputError, match="line 3: the bracket has degree 1, not 3"):
        load(rest)


def test_files_that_are_no_series(load, monkeypatch):
    for data, message in (b"", "empty"), (b"\xff\xd8\xff\xe0", "UTF-8"), (b"[" * 10**5, "at most"):
        with pytest.raises(InputError, match=message):
            load(data)
    with pytest.raises(InputError, match="nested too deeply"):
        load('{"a": ' + "[" * 10**5)
    monkeypatch.setattr(limits, "FILE_BYTES", 1 << 20)
    for data in b" " * (2 << 20), gzip.compress(b" " * (9 << 20)):
        with pytest.raises(InputError, match="at most 1 MB"):
            load(data)


@settings(max_examples=600)
@given(st.sampled_from(sorted(TEXTS)), st.data())
def test_fuzz_gives_a_series_that_reads_back_or_our_error(name, data):
    text = TEXTS[name]
    start = data.draw(st.integers(0, len(text)))
    inserted = data.draw(st.text('0129XY[]{}",:/-\t\n #e.\\', max_size=3) | st.text(max_size=2))
    text = text[:start] + inserted + text[start + data.draw(st.integers(0, 12)) :]
    from sage_bch._algebra.documents import from_document, to_document

    try:
        x = from_document(formats.read(text), None, None)
    except InputError as error:
        assert len(str(error)) < 400
    else:
        assert (
            from_document(formats.read("".join(formats.write(to_document(x), "json"))), None, None)
            == x
        )


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.json"
    path.write_text("old")
    path.chmod(0o600)
    with pytest.raises(InputError, match="reads back"):
        save_series(QQbar(2).sqrt() * X, path)
    with pytest.raises(KeyboardInterrupt), files.replacing(path) as file:
        file.write(b"partial")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), path.read_text()) == (["kept.json"], "old")
    (tmp_path / "link").symlink_to(path)
    save_series(X, tmp_path / "link")
    assert (load_series(path), path.stat().st_mode & 0o777) == (X, 0o600)

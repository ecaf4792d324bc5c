"""Methods from files, streams, arrays and names, in Python and on the command line."""

import io
import itertools
import random
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from sage_bch import AssumptionWarning, InputError, ProductFormula

pytestmark = pytest.mark.filterwarnings("error::sage_bch.AssumptionWarning")

A = ["0.675604", "-0.175604", "-0.175604", "0.675604"]
B = ["1.351207", "-1.702414", "1.351207"]
YOSHIDA = ProductFormula.from_table(A, B)
RUTH = ProductFormula.named("ruth", "A,B")
STRANG = ProductFormula.strang("A,B")


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="m.txt", encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return name


def table(*columns, separator=",", header=None, gap=""):
    rows = [header] * bool(header) + list(itertools.zip_longest(*columns, fillvalue=gap))
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("separator", "gap"),
    [
        *itertools.product([",", ";", " "], ["", "0", "nan"]),
        *((separator, "") for separator in [", ", "\t", "   ", " | ", " & "]),
    ],
)
def test_columns(separator, gap):
    def read(*columns, header=None):
        return ProductFormula(saved(table(*columns, separator=separator, header=header, gap=gap)))

    found = [read(A, B), read(A, B, header=["a", "b"]), read(B, A, header=["b_i", "a_i"])]
    found += [read("1234", A, B), read("0123", B, A, header=["i", "B", "A"])]
    with pytest.warns(AssumptionWarning, match="last column is taken for a"):
        found.append(read(B, A))
    assert all(method == YOSHIDA for method in found)
    assert found[-1].tolerance() == YOSHIDA.tolerance()


@pytest.mark.parametrize(
    "text",
    [
        "part,coefficient\nA,1/2\nB,1\nA,1/2",
        "0.5 A\n1 B\n0.5 A",
        "1 a 0.5\n2 b 1\n3 a 0.5",
        "a1 = 0.5\na2 = 0.5\nb1 = 1",
        "a = [0.5, 0.5]\nb = [1]",
        "b_1 = 1   a_1 = 1/2\na_2 = 1/2",
        "b,a,i\n1,0.5,1\n,0.5,2",
        "\\begin{tabular}{cc}\n\\toprule\na & b \\\\\n0.5 & 1 \\\\\n0.5 & \\\\\n\\end{tabular}",
        "a: 0.5 0.5\nb: 1",
        "5.0D-01  1.0D+00\n0.5d0  0.0d0",
        "Table 2\nStrang's method, 1968\n\na;b\n-;-\n0,5;1,0\n0,5;",
        '"a","b"\n"0,5","1"\n"0,5",""',
        "0,5 1\n0,5",
        ",a,b\n0,0.5,1.0\n1,0.5,",
        '"a" "b"\n"1" 0.5 1\n"2" 0.5 NA',
        "# b a\n1 0.5\n0 0.5",
        "| i | a | b |\n|---|---|---|\n| 1 | 1/2 | 1 |\n| 2 | 1/2 | |",
        "$a_i$ & $b_i$ \\\\ \\hline\n$\\frac{1}{2}$ & 1 \\\\\n$\\frac{1}{2}$ & \\\\",
        "[[0.5 1. ]\n [0.5 0. ]]",
        "a,b,remark\n0.5,1,first\n0.5,,last",
        "Strang's method\n```\n% of 1968\nS(h) = exp(A/2) exp(B)\n  exp(A/2)\n```",
    ],
)
def test_tables_as_people_keep_them(text):
    assert ProductFormula(saved(text)) == STRANG
    assert ProductFormula(Path(saved(text.replace("\n", "\r\n"), "M.CSV", "utf-16"))) == STRANG
    assert ProductFormula(io.StringIO("\ufeff" + text)) == STRANG
    assert ProductFormula(text) == STRANG


def test_the_parts_of_a_table():
    assert ProductFormula("V T\n1/2 1\n1/2") == ProductFormula.strang("V,T")
    assert ProductFormula("V,1/2\nT,1\nV,1/2") == ProductFormula("exp(V/2) exp(T) exp(V/2)")
    assert ProductFormula("a,b\n1,1/2\n,1/2") == ProductFormula("exp(B/2) exp(A) exp(B/2)")
    assert ProductFormula("a   b\n    0.5\n1   0.5") == ProductFormula("exp(B/2) exp(A) exp(B/2)")
    assert ProductFormula("a,b,c\n1/2,1/2,1\n,1/2,\n1/2,,") == ProductFormula.strang("A,B,C")
    text = "a b\n1/2 1\n1/2"
    assert ProductFormula(text, names="V,T") == ProductFormula.strang("V,T")
    assert ProductFormula(text, names="B,A") == ProductFormula.strang("B,A")
    assert ProductFormula("a,b\n1/2,1/2\n0,1/2\n1/2,0") == STRANG
    assert ProductFormula(text, names="T,V", modulo="mechanics(T,V)").order() == 2
    with pytest.raises(InputError, match="name them to match"):
        ProductFormula(text, modulo="mechanics(T,V)")


def test_entries_are_lined_up_by_their_index():
    expected = ProductFormula("exp(B/4) exp(A/3) exp(3/4 B) exp(2/3 A)")
    assert ProductFormula("b0 = 1/4\na1 = 1/3\nb1 = 3/4\na2 = 2/3") == expected


@pytest.mark.parametrize("format", ["python", "c"])
def test_exported_code_is_refused_as_such(format):
    for code in STRANG.export(format), ProductFormula.yoshida(4).export(format):
        for source in code, saved(code), io.StringIO(code):
            with pytest.raises(InputError, match="code is written, but never read"):
                ProductFormula(source)


def test_arrays_keep_their_last_place():
    array = np.array([A, [*B, "0"]], float).T
    np.savetxt("m.txt", array, header="a b")
    saved(table(B, A, header=["b", "a"]), "m.csv")
    sources = [array, array.T, array.tolist(), "m.txt", {"b": B, "a": array[:, 0]}]
    sources += [np.genfromtxt("m.csv", delimiter=",", names=True), np.c_[1:5, array]]
    for source in sources:
        method = ProductFormula(source)
        assert method == YOSHIDA and method.order() == 4
    assert ProductFormula.from_table(*array.astype("float32").T) == YOSHIDA


def test_columns_of_one_length():
    a, b = ["7/24", "3/4", "-1/24"], ["2/3", "-2/3", "1"]
    assert ProductFormula(table(a, b)) == ProductFormula(table(b, a, header="ba")) == RUTH
    with pytest.warns(AssumptionWarning, match="first column is taken for a"):
        assert ProductFormula(table(b, a)).order() == 1
    with pytest.warns(AssumptionWarning, match="put a 0 in front of a"):
        assert ProductFormula(table(a, b, header="ba")).order() == 1


def test_columns_that_may_be_parts():
    with pytest.warns(AssumptionWarning, match="taken for an index"):
        assert ProductFormula("0,0.5,1\n1,0.5,0") == STRANG
    with pytest.warns(AssumptionWarning, match="'error' is left out"):
        assert ProductFormula("a,b,error\n0.5,1,1e-3\n0.5,,1e-3") == STRANG


def test_half_a_table_needs_the_word(cli):
    name = saved(table(A[:2], B[:2], header="ab"))
    with pytest.raises(InputError, match="half=True or --half"):
        ProductFormula(name)
    assert ProductFormula(name, half=True) == YOSHIDA
    assert ProductFormula(table(B[:2], A[:2], header="ba"), half=True) == YOSHIDA
    assert ProductFormula.from_table(A[:2], B[:2], half=True) == YOSHIDA
    assert ProductFormula.from_table(["1/2"], ["1/2"], half=True) == STRANG
    assert cli("order", name, "--half")[1].startswith("order 4")
    with pytest.raises(InputError, match="with the centre"):
        ProductFormula.from_table(A[:2], B[:1], half=True)
    with pytest.raises(InputError, match="takes no half"):
        ProductFormula("exp(A/2) exp(B)", half=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row of numbers"),
        ("a,b\n", "no row of numbers"),
        ("a,b\n0.5,\n0.5,", "column b has an empty cell"),
        ("a,b\n0.2,0.5\n,0.5\n0.2,", "column a has an empty cell"),
        ("a,b\nabout 0.5,1\n0.5,", "line 2: 'about 0.5' is not a number"),
        ("about 0.5,1.0\n0.5,", "line 1: 'about 0.5' is not a number"),
        ("a,b\n1/2,1\n2-Jan,", "line 3: .* is a date"),
        ("a,b\nnan,1\n0.5,", "line 2: .* a gap"),
        ("a,b\n0.5,1\n0.5,\nTotal,1", "line 4"),
        ("a1 = 0.5\nb1 = 1\na1 = 0.5", "given twice"),
        ("a1 = 0.5\nb1 = 0.5\nb2 = 0.5\na3 = 0.5", "column a has an empty cell"),
        ("A,0.5\nB,\nA,0.5", "needs one coefficient"),
        ("A,0.5,0.1\nB,1,0.1\nA,0.5,0.1", "needs one coefficient"),
        ("w\nNaN\n0.5\n0.5", "line 2"),
        ("a,b\n0.5-,1\n0.5,", "line 2: '0.5-' is not a number"),
        ("1.351207\n-1.702414\n1.351207", "order strang --compose FILE"),
        ("i,w\n1,1.35\n2,-1.7\n3,1.35", "order strang --compose FILE"),
    ],
)
def test_a_damaged_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        ProductFormula(saved(text))


def test_any_cells_give_a_method_or_a_refusal():
    cells = ["", "0", "1", "2", "0.5", "1/2", "0,5", "-", "nan", "a", "b", "A", "i", "a1", '"', "#"]
    generator = random.Random(0)
    for _ in range(250):
        separator, width = generator.choice(",; \t|"), generator.randint(1, 4)
        rows = (generator.choices(cells, k=width) for _ in range(generator.randint(1, 4)))
        text = "".join(separator.join(row) + "\n" for row in rows)
        with warnings.catch_warnings(action="ignore"), suppress(InputError):
            method = ProductFormula(saved(text), half=generator.random() < 0.2)
            assert all(x.degree() == 1 for x in method.exponents()), text


def test_wrong_columns_are_refused():
    with pytest.raises(InputError, match="put a 0 in front"):
        ProductFormula.from_table(B, A)
    with pytest.raises(InputError, match=r"S\.compose"):
        ProductFormula(np.array(B, float))


@pytest.mark.parametrize("format", ["text", "latex", "json"])
def test_all_that_we_write_reads_back(format):
    gauss, a, b = ["1/2 - sqrt(3)/6", "1/2 + sqrt(3)/6"], "1/4 - sqrt(3)/6", "1/4 + sqrt(3)/6"
    methods = [ProductFormula.commutator_free(gauss, [[a, b], [b, a]]), YOSHIDA]
    methods += map(ProductFormula.named, ["BM4", "chin-4a", "ostmeyer-complex-4", "suzuki-4"])
    for method in methods:
        text = method.export(format)
        for source in text, saved(f"# ours\n```{format}\n{text}\n```\n", "M.TXT"):
            again = ProductFormula(source)
            assert again.export("text") == method.export("text")
            assert again.order() == method.order()


@pytest.mark.parametrize("name", ["m.json", "m.txt", "m.tex"])
def test_the_commands_read_what_design_writes(cli, name):
    assert cli("design", STRANG, "--compose", "a,b,a", "--order", 4, "-o", name)[0] == 0
    assert cli("order", name)[1].startswith("order 4")
    assert cli("bound", name)[1].startswith("error of one step")
    with open(name) as text, open(name, "rb") as binary:
        assert ProductFormula(text) == ProductFormula(binary) == ProductFormula(name)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(B),
        " ".join(B),
        "[" + ", ".join(B) + "]",
        "i;w\n1;1,351207\n2;-1,702414\n3;1,351207",
        "\n".join(B).replace(".", ","),
        "w1 = 1.351207\nw2 = -0.1702414D+01\nw3 = 1.351207",
    ],
)
def test_weights_from_a_file(cli, text):
    expected = cli("order", "strang", "--compose", ",".join(B))
    assert expected[1].startswith("order 4")
    assert cli("order", "strang", "--compose", saved(text, "w.txt")) == expected


@pytest.mark.parametrize("text", ["a\nb\na\n", "a, 1-2a, a", "w1\n1 - 2 w1\nw1"])
def test_weights_with_symbols(cli, text):
    listed = ",".join(text.strip().splitlines())
    expected = cli("order", "strang", "--compose", listed, "--conditions", 4)
    assert expected[0] == 0
    assert cli("order", "strang", "--compose", saved(text), "--conditions", 4) == expected


def test_a_damaged_weight_is_no_symbol(cli):
    for text in "w\nNaN\n1/2\n1/2", "1.35\n-1.7x\n1.35", "1,35\n-1,70x\n1,35":
        assert "line 2" in cli("order", "strang", "--compose", saved(text))[2]


def test_design_reads_the_file_of_weights(cli):
    code, out, _ = cli("design", STRANG, "--compose", saved("a\nb\na\n", "w.txt"), "--order", 4)
    assert code == 0 and "a = 1.3512071919" in out


def test_half_of_the_weights(cli):
    expected = cli("order", "strang", "--compose", ",".join(B))
    for half in B[:2], B[1:]:
        name = saved("\n".join(half), "w.dat")
        assert cli("order", "strang", "--compose", name, "--half") == expected
    assert "--half" in cli("order", "strang", "--compose", name)[2]
    assert "with the centre" in cli("order", "strang", "--compose", B[0], "--half")[2]
    assert "No such file" in cli("order", "strang", "--compose", "none.txt")[2]


def test_standard_input(cli, monkeypatch):
    for words, text in (["-"], table(A, B)), (["strang", "--compose", "-"], "\n".join(B)):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        assert cli("order", *words)[1].startswith("order 4")
    for text, start in ("BM4\n", "order 4"), ("hello\n", ""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        assert cli("order", "-")[1][:7] == start
    assert "not both" in cli("order", "-", "--compose", "-")[2]


def test_names_on_the_command_line(cli):
    assert cli("order", "Yoshida4", "--names", 3)[1].startswith("order 4")
    assert cli("order", "rkn6b", "--modulo", "mechanics(T,V)")[1].startswith("order 6")
    assert cli("order", "strang", "--modulo", "[X,Y]")[1].startswith("order infinite")
    assert "did you mean strang" in cli("order", "stang")[2]
    assert "no file m.csv" in cli("order", "m.csv")[2]


@pytest.mark.filterwarnings("default::sage_bch.AssumptionWarning")
def test_a_name_a_file_or_a_formula(cli):
    for name in "strang", "exp(A)", "experiment", "strang.csv":
        saved(table(A, B), name)
    with pytest.raises(InputError, match=r"\./strang for the file, or STRANG"):
        ProductFormula("strang")
    assert ProductFormula("STRANG").order() == 2
    for name in "./strang", "./exp(A)", "experiment", "strang.csv":
        assert ProductFormula(name) == YOSHIDA
    with pytest.warns(AssumptionWarning, match="taken for a formula"):
        assert len(ProductFormula("exp(A)")) == 1
    saved("\n".join(B), "w")
    assert "write ./w for the file" in cli("order", "BM4", "--compose", "w")[2]


def test_a_stream_of_exponents_is_still_a_list():
    assert ProductFormula(io.StringIO("A/2\nB\nA/2\n")) == STRANG

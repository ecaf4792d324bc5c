"""The paper's Table 1, computed."""

from typing import Any

from .._formats.reports import Report
from .._kernel.numbers import dimension
from .._logarithm import forms, paper
from .._logarithm.product import plain_product, symmetric_product
from .._runtime import limits
from .._runtime.progress import Bar

# Each row's title, and its figures in the paper. They are shown beside a computed one that differs.
_ROWS = {
    "dimension": ("dimension", [1, 2, 3, 6, 9, 18, 30, 56, 99]),
    "hall": ("Hall basis", [1, 2, 1, 6, 6, 18, 24, 56, 86]),
    "lyndon": ("Lyndon basis", [1, 2, 1, 6, 5, 18, 17, 55, 55]),
    "no_identities": ("no identities", [1, 2, 1, 8, 7, 32, 31, 96, 97]),
    "grade_4": ("grade 4", [1, 2, 1, 6, 5, 24, 23, 78, 78]),
    "grade_6": ("grade 6", [1, 2, 1, 6, 4, 18, 17, 67, 65]),
    "compact": ("compact", [1, 2, 1, 6, 4, 18, 13, 38, 52]),
    "symmetric_compact": ("symmetric compact", [0, 2, 0, 6, 0, 18, 0, 42, 0]),
}


class TableOne(Report, dict[str, list[int]]):
    """The rows of Table 1 by name, each a list from degree 2."""

    def _rows(self) -> list[Any]:
        rows = [["degree", *range(2, len(self["dimension"]) + 2)]]
        for key, counts in self.items():
            title, published = _ROWS[key]
            pairs = zip(counts, published, strict=False)
            cells = [ours if ours == its else f"{ours} (paper: {its})" for ours, its in pairs]
            rows.append([title, *cells, *counts[len(published) :]])
        return rows

    def _data(self) -> dict[str, Any]:
        return dict(self)


def table_one(prec: int = 10) -> TableOne:
    r"""Return the paper's Table 1, computed from degree 2 to ``prec``.

    OUTPUT: a dictionary of lists that prints as the table, with the paper's figure where ours
    differs. Its keys are ``dimension``, ``hall``, ``lyndon``, ``no_identities``, ``grade_4``,
    ``grade_6``, ``compact`` and ``symmetric_compact``.

    EXAMPLES::

        sage: table_one(10)
        degree             2  3  4  5  6   7   8   9              10
        dimension          1  2  3  6  9  18  30  56              99
        Hall basis         1  2  1  6  6  18  24  56              86
        Lyndon basis       1  2  1  6  5  18  17  55              55
        no identities      1  2  1  8  7  32  31  96              97
        grade 4            1  2  1  6  5  24  23  78              78
        grade 6            1  2  1  6  4  18  17  67              65
        compact            1  2  1  6  4  18  13  38  31 (paper: 52)
        symmetric compact  0  2  0  6  0  18   0  42               0
    """
    prec = limits.whole_number(prec, "the degree", 2)
    paper.require_words(2**prec, f"Table 1 to degree {prec}")
    degrees, plain = range(2, prec + 1), plain_product(2)
    table = TableOne({key: [] for key in _ROWS})
    with Bar("Table 1"):
        for n in degrees:
            formula = paper.permutation_formula(2, n)
            table["dimension"].append(dimension(2, n))
            table["no_identities"].append(len(formula))
            table["grade_4"].append(len(paper.rewritten(formula, 4)))
            table["grade_6"].append(len(paper.rewritten(formula, 6)))
        for form in "hall", "lyndon", "compact":
            table[form] = forms.counts(plain, degrees, form)
        table["symmetric_compact"] = forms.counts(symmetric_product(2), degrees, "compact")
    return table

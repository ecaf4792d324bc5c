"""Makes the tables of the catalogue again from their printed digits, and rewrites its file.

    python tests/refine_catalogue.py [NAME ...]

To add a method, give it a record with ``printed`` and no ``table``, and run this with its name.
"""

import json
import math
import re
import sys
from decimal import Decimal, localcontext

from sage_bch import ProductFormula
from sage_bch._splitting.sources import catalogue

PLACES = 40


def printed(record):
    """Return the method with the digits of its source."""
    return ProductFormula._of(catalogue.method_of(record | {"table": record["printed"]}))


def parts_of(c):
    """Return the real and the imaginary part of a coefficient as rational numbers."""
    return tuple(c.list()) if len(c.list()) == 2 else (c, 0)


def rounded(c):
    return sum(
        c.parent()((x * 10**PLACES).round()) / 10**PLACES * unit
        for x, unit in zip(parts_of(c), (1, c.parent().gen()), strict=True)
        if x
    )


def text(c):
    if 2 * c == 1:
        return str(c)
    with localcontext(prec=2 * PLACES):
        real, imaginary = (Decimal(int(x * 10**PLACES)).scaleb(-PLACES) for x in parts_of(c))
    return f"({real:f}{imaginary:+f}*I)" if imaginary else re.sub("0{10,}$", "", f"{real:f}")


def table_of(method, form):
    """Return half of a method, rounded so that the coefficients of each part add up to 1."""
    exponents = method.exponents()
    half = [
        {key: rounded(c) for key, c in x.monomial_coefficients().items()}
        for x in exponents[: len(exponents) // 2 + 1]
    ]
    for key in ("X",), ("Y",):
        *outer, inner = (terms for terms in half if key in terms)
        rest = 1 - 2 * sum(terms[key] for terms in outer)
        inner[key] = rest if inner is half[-1] else rest / 2
    if form == "half weights":
        return [text(terms["Y",]) for terms in half[1::2]]
    bracket = method.exponents()[0].parent().monomial
    return [" + ".join(f"{text(c)} {bracket(key)}" for key, c in terms.items()) for terms in half]


def places_in_common(first, second):
    """Return the decimal places to which two methods agree."""
    differences = (x - y for x, y in zip(first.exponents(), second.exponents(), strict=True))
    sizes = [abs(complex(c)) for x in differences for c in x.coefficients()]
    return min([PLACES, *(math.floor(-math.log10(size)) for size in sizes)])


def agreement(record):
    return places_in_common(printed(record), ProductFormula._of(catalogue.method_of(record)))


def refined(record):
    """Return the table of a record, and whether another start leads to the same digits."""
    if "least_error_of" in record:
        ansatz = ProductFormula(record["least_error_of"])
        best = ansatz.optimize(record["order"], PLACES + 10, starts=10)
        return {"digits": "determined", "table": table_of(best, record["form"])}
    start = printed(record)
    table = table_of(start.refined(PLACES + 10), record["form"])
    is_real = "complex steps" not in record["needs"]
    other = (start.rounded(12) if is_real else start).refined(PLACES + 10)
    is_determined = is_real and table_of(other, record["form"]) == table
    return {"digits": "determined" if is_determined else "nearest", "table": table}


if __name__ == "__main__":
    data = json.loads(catalogue.DATA.read_bytes())
    for record in data["methods"]:
        if "printed" in record and record["name"] in (sys.argv[1:] or [record["name"]]):
            record |= refined(record)
            record["printed_places_confirmed"] = agreement(record)
            print(record["name"], record["digits"], agreement(record), flush=True)
            catalogue.DATA.write_text(
                json.dumps(data, indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
            )

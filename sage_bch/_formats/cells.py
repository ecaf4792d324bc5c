"""Cells of a table, as spreadsheets read them and rewrite them."""

import re

from .._errors import InputError
from .._runtime import limits

_MONTH = (
    "(?:jan(?:uary|uar|v|vier)?|feb(?:ruary|ruar|r)?|f[eé]v(?:r|rier)?|mar(?:ch|s)?|m[äa]rz?|mrz"
    "|apr(?:il)?|avr(?:il)?|abr|ma[yij]|mei|mag|jun[ei]?|juin|giu|jul[yi]?|juil(?:let)?|lug"
    "|aug(?:ust)?|ao[uû]t|ago|sep(?:t|tember)?|set|o[ck]t(?:ober)?|out|nov(?:ember)?"
    r"|d[eé][cz](?:ember)?|dic|ene|gen)\.?"
)
_GAP = r"(?:[-/]|\.\s?|,?\s)"
_DATE = re.compile(
    rf"(?:[0-9]{{1,4}}{_GAP}{_MONTH}(?:{_GAP}[0-9]{{1,4}})?"  # 2-Jan, 01. Feb 26
    rf"|{_MONTH}(?:{_GAP}[0-9]{{1,4}}){{1,2}}"  # Jan-24, Jan 2, 2026
    r"|[0-9]{1,4}([-/.]) ?[0-9]{1,2}\1 ?[0-9]{1,4}\.?"  # 1/2/2026, 2026-01-02
    r"|[0-9]{1,4}-[0-9]{1,2}|0[0-9][./][0-9]{1,4}\.?|[0-9]{1,2}/0[0-9]"  # 2024-01, 01/02
    r"|[0-9]{1,4} ?[年月년월][0-9年月日년월일 ]*)"
    r"(?:[ T][0-9]{1,2}:[0-9:.]+Z?(?: ?[AP]M)?)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"-[0-9.]+(?:/[0-9]+|e[-+]?[0-9]+)?")


def protected(cell: str) -> str:
    """Put a cell in parentheses if a spreadsheet would take its symbols for a formula or date."""
    is_formula = cell.startswith(("=", "+", "-", "@")) and len(cell) > 1
    if (is_formula and not _NUMBER.fullmatch(cell)) or _DATE.fullmatch(cell):
        return f"({cell})"
    return cell


def coefficient_text(cell: str) -> str:
    """Return the text of a coefficient, and refuse one that a spreadsheet has changed."""
    cell = cell.removeprefix("'").removeprefix("=")  # the two ways to mark a cell as text
    if _DATE.fullmatch(cell):
        cause = "is a date, which a spreadsheet makes of a fraction"
    elif re.fullmatch(r"#[\w/]+[!?]?|#+|Err:[0-9]+|nan|NaN|NULL", cell):
        cause = "is no value, but the mark of an error or a gap"
    elif re.fullmatch(r"\([0-9.,]+\)", cell):
        cause = "may be an accountant's negative number"
    elif re.fullmatch(r"[-+]?[0-9.]+(,[0-9.]+)+([eE][-+]?[0-9]+)?", cell):
        raise InputError(f"write the coefficient {limits.shown(cell)} without a comma")
    else:
        return cell
    raise InputError(
        f"the coefficient {limits.shown(cell)} {cause}: import the original file with this "
        "column as text"
    )

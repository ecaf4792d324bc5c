"""The lines and cells of a table, and what spreadsheets and editors do to them."""

import re
from collections.abc import Iterator

from .._errors import InputError
from .._runtime import limits

# A comment or a code fence, but not a spreadsheet's error such as #N/A.
_COMMENT = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?]|###+[\s,;]+[\w\[])")
_BLANKS = str.maketrans({'"': "", "−": "-", "–": "-", "\xa0": " ", "\u200b": "", "\ufeff": ""})
_MONTH = (  # in English, German, French, Spanish, Portuguese, Italian and Dutch
    "(?:jan(?:uary|uar|v|vier)?|feb(?:ruary|ruar|r)?|f[eé]v(?:r|rier)?|mar(?:ch|s)?|m[äa]rz?|mrz"
    "|apr(?:il)?|avr(?:il)?|abr|ma[yij]|mei|mag|jun[ei]?|juin|giu|jul[yi]?|juil(?:let)?|lug"
    "|aug(?:ust)?|ao[uû]t|ago|sep(?:t|tember)?|set|o[ck]t(?:ober)?|out|nov(?:ember)?"
    r"|d[eé][cz](?:ember)?|dic|ene|gen)\.?"
)
_BREAK = r"(?:[-/]|\.\s?|,?\s)"
_DATE = (
    rf"(?i)(?:[0-9]{{1,4}}{_BREAK}{_MONTH}(?:{_BREAK}[0-9]{{1,4}})?"  # 2-Jan, 01. Feb 26
    rf"|{_MONTH}(?:{_BREAK}[0-9]{{1,4}}){{1,2}}"  # Jan-24, Jan 2, 2026
    r"|[0-9]{1,4}([-/.]) ?[0-9]{1,2}\1 ?[0-9]{1,4}\.?"  # 1/2/2026, 2026-01-02
    r"|[0-9]{1,4}-[0-9]{1,2}|0[0-9][./][0-9]{1,4}\.?|[0-9]{1,2}/0[0-9]"  # 2024-01, 01/02
    r"|[0-9]{1,4} ?[年月년월][0-9年月日년월일 ]*)"
    r"(?:[ T][0-9]{1,2}:[0-9:.]+Z?(?: ?[AP]M)?)?"  # with a time of day
)
_NEGATIVE_NUMBER = r"-[0-9.]+(?:/[0-9]+|e[-+]?[0-9]+)?"


def plain(text: str) -> str:
    """Return text without its quotes, and with the minus signs and spaces of ASCII."""
    return text.translate(_BLANKS)


def json_in(text: str) -> str:
    """Return a JSON object without the title or code fence around it, on the same lines."""
    start = re.search(r"^[ \t]*\{", text, re.MULTILINE)
    at = start.start() if start else 0
    return "\n" * text.count("\n", 0, at) + text[at:].rstrip().removesuffix("```")


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are neither blank nor comments, without quotes and padding."""
    number, at = 1, 0
    for match in re.finditer(r"[^\s,;|][^\n]*", text):
        number, at = number + text.count("\n", at, match.start()), match.start()
        line = match[0]
        if '"' in line or not line.isascii():
            line = plain(line)
        if (line := line.strip(" \t\f\v,;|")) and not _COMMENT.match(line):
            yield number, line


def protected(cell: str) -> str:
    """Put a cell in parentheses if a spreadsheet would take its symbols for a formula or date."""
    is_formula = cell.startswith(("=", "+", "-", "@")) and len(cell) > 1
    if (is_formula and not re.fullmatch(_NEGATIVE_NUMBER, cell)) or re.fullmatch(_DATE, cell):
        return f"({cell})"
    return cell


def coefficient_text(cell: str) -> str:
    """Return the text of a coefficient, and refuse one that a spreadsheet has changed."""
    cell = cell.removeprefix("'").removeprefix("=")  # the two ways to mark a cell as text
    if re.fullmatch(_DATE, cell):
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

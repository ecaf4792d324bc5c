"""What surrounds a formula that is pasted from a paper: its left-hand side and its remainder."""

import re
from collections.abc import Callable

LAYOUT = (
    r"[\s\u200b\u2061\u2062\ufeff&$~]+|\\[\\,;:! ()\[\]]|\\(?:begin|end)\{[a-z*]+\}|\{\}"
    r"|\\(?:label|tag)\{[^{}]*\}|\\(?:left|right)\."
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|nonumber|notag)(?![A-Za-z])"
)
DOTS = r"\.\.\.+|\. \. \.|[…⋯]|···|\\(?:[cl]?dots[bc]?|cdot\\cdot\\cdot)(?![A-Za-z])"
_MARGIN = 300  # characters at either end of a text that are looked at

_EQUALS = re.compile(r"[:=]?=|[≈≃≡≔]|\\(?:approx|simeq|equiv|coloneqq)(?![A-Za-z])")
_INNERMOST = re.compile(r"\([^(){}]*\)|\{[^(){}]*\}")
_ACCENTS = r"\\(?:math[a-z]+|(?:wide)?(?:hat|tilde)|bar|overline|operatorname|text)"
_STYLED = re.compile(_ACCENTS + r"\s*(?:\{(\\?\w+)\})?")
_LABEL = re.compile(r"(?!\\[dt]?frac|\\?sqrt)\\?[^\W\d_][^\W_]*(?:[_^](?:\0|\\?[^\W_]+)|['’])*\0?")
_REMAINDER = re.compile(r"[-+]\s*(?:\\math(?:cal|rm)\s*)?(?:\{O\}|[O𝒪])\s*(?:\\left|\\big)?\(")


def _start(text: str, is_declared: Callable[[str], bool]) -> int:
    """Return where the formula starts, after a label such as ``Z =`` or ``log(e^X e^Y) =``."""
    equals = _EQUALS.search(text, 0, _MARGIN)
    if not equals or re.sub(LAYOUT, "", text[equals.end() :][:_MARGIN]) == "0":
        return 0
    left = _STYLED.sub(lambda styled: styled[1] or "", text[: equals.start()])
    left = re.sub(LAYOUT, "", left)
    while _INNERMOST.search(left):
        left = _INNERMOST.sub("\0", left)
    if not _LABEL.fullmatch(left) or is_declared(left):
        return 0
    return equals.end()


def _end(text: str, is_declared: Callable[[str], bool]) -> int:
    """Return where the formula ends, before a remainder such as ``+ O(h^3)`` and a full stop."""
    offset = max(len(text) - _MARGIN, 0)
    tail = re.sub(LAYOUT, lambda layout: " " * len(layout[0]), text[offset:]).rstrip()
    if re.search(r"[,;]\Z|(?<![.0-9])(?<!\. )\.\Z", tail):
        tail = tail[:-1].rstrip()
    elif not tail.endswith(")"):
        return len(text)
    is_a_name = is_declared("O") or re.search(r"(?<![\w{])O(?!\w|\s*[(\\])", text)
    for remainder in () if is_a_name else _REMAINDER.finditer(tail):
        inside = tail[remainder.end() : -1]
        while _INNERMOST.search(inside):
            inside = _INNERMOST.sub("", inside)
        if tail.endswith(")") and not re.search(r"[()]", inside):
            return offset + remainder.start()
    return offset + len(tail)


def formula_span(text: str, is_declared: Callable[[str], bool]) -> tuple[int, int]:
    """Return the start and the end of the formula itself."""
    return _start(text, is_declared), _end(text, is_declared)

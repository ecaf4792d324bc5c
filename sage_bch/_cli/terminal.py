"""Lays long sums out for a terminal: a degree to a paragraph, broken between terms."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

_BREAK = re.compile(r"(?= [-+] )|(?<=\n)")


def _terms(pieces: Iterable[str | bytes]) -> Iterator[str]:
    """Yield text cut before each sign that stands outside parentheses, and after each line end."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    term, depth, rest = "", 0, ""
    for piece in pieces:
        rest += piece if isinstance(piece, str) else decoder.decode(piece)
        *parts, rest = _BREAK.split(rest)
        for part in filter(None, parts):
            term += part
            depth += part.count("(") - part.count(")")
            if depth <= 0 or part.endswith("\n"):
                yield term
                term, depth = "", 0
    if term or rest:
        yield term + rest


def _degree(term: str) -> int:
    return term.count(",", max(term.find("["), 0)) + 1 if "[" in term else 1


def _paragraphs(first: str, others: Iterable[str], width: int) -> Iterator[str]:
    """Yield the lines of one long sum, which ends with a line end or with the terms."""
    line, degree = first, _degree(first)
    for term in others:
        if _degree(term) > degree:
            yield line + "\n\n"
            line, degree = term.lstrip(), _degree(term)
        elif len(line) + len(term.rstrip()) > width:
            yield line + "\n"
            line = term.lstrip()
        else:
            line += term
        if term.endswith("\n"):
            break
    yield line


def laid_out(pieces: Iterable[str | bytes], width: int) -> Iterator[str]:
    """Yield the same text, in which each line longer than ``width`` is broken between terms."""
    terms = _terms(pieces)
    held: list[str] = []
    for term in terms:
        held.append(term)
        line = "".join(held)
        if len(held) > 1 and len(line.rstrip()) > width:
            yield from _paragraphs(held[0], chain(held[1:], terms), width)
            held = []
        elif term.endswith("\n"):
            yield line
            held = []
    yield "".join(held)

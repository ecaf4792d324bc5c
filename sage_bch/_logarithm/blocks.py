"""One block of a logarithm, from its words to a basis. These are the tasks of an executor."""

from collections import Counter
from math import factorial

from .._kernel.brackets import Word
from .._kernel.coordinates import Coordinates, convert, layout
from .._kernel.lattice import Block
from .goldberg import RUN_KEYS, two_letter_table
from .product import Product, integral, plain_product
from .runs import words_by_runs
from .words import log_words

BCH = plain_product(2)


def has_run_table(whole: Product, degree: int) -> bool:
    """Return whether words are looked up by their runs, as opposed to multiplied out."""
    return whole == BCH and degree <= 40


def _words(whole: Product, alphabet: Word, block: Block, limbs: int) -> bytearray:
    n = block.degree
    if has_run_table(whole, n):
        table = two_letter_table(n)
        if alphabet[0] == 1 and n % 2 == 0:
            table = {key: -value for key, value in table.items()}
        return words_by_runs(block, RUN_KEYS, table, limbs)
    scale, exponents = integral(whole)
    local = {letter: i for i, letter in enumerate(alphabet)}
    room = Counter(dict(zip(alphabet, block.content, strict=True)))
    fitting = [
        [(bytes(local[a] for a in w), c) for w, c in e.items() if w[0] in local and _fits(w, room)]
        for e in exponents
    ]
    # The constants of the logarithm, -(-1)^k / k: exact in the powers of 2, modular in the rest.
    common, modulus = whole.denominator(n) // (factorial(n) * scale**n), 1 << 64 * limbs
    constants = [0] + [
        -((-1) ** k) * (common // (k & -k)) * pow(k // (k & -k), -1, modulus)
        for k in range(1, n + 1)
    ]
    return log_words(block, [e for e in fitting if e], constants, limbs)


def _fits(word: Word, room: Counter[int]) -> bool:
    return all(word.count(a) <= room[a] for a in set(word))


def log_block(
    whole: Product, alphabet: Word, counts: tuple[int, ...], basis: str, limbs: int
) -> Coordinates:
    """Return the numerators of one block over ``whole.denominator``, modulo 2^(64 limbs)."""
    alphabet, block = layout(alphabet, counts, basis)
    return alphabet, *convert(block, _words(whole, alphabet, block, limbs), limbs, basis)

"""Random elements, drawn from Sage's own generator so that its seed repeats them."""

from typing import Any

from .. import _sage
from .._kernel.brackets import Word
from .._kernel.grading import Degrees
from .._runtime import limits
from .presentation import Presentation


def _random_word(degrees: Degrees, room: int) -> Word:
    """Add letters, from the inside out, while they fit in the degree ``room``."""
    word: Word = ()
    while letters := [a for a, d in enumerate(degrees) if d <= room]:
        if len(word) == 1:  # so that the innermost bracket is not zero
            letters = [a for a in letters if a != word[0]] or letters
        letter = letters[_sage.randint(0, len(letters) - 1)]
        word, room = (letter, *word), room - degrees[letter]
    return word


def random_element(presentation: Presentation, terms: int, degree: int | None) -> Any:
    """Return a sum of random brackets of at most a degree, with random coefficients."""
    ring, degrees = presentation.ring, presentation.letter_degrees
    highest = max(degrees) + 4 if degree is None else limits.whole_number(degree, "the degree")
    source = _sage.QQ if _sage.is_symbolic(ring) else ring
    spelling = {}
    for _ in range(limits.whole_number(terms, "the number of terms", most=limits.TERMS)):
        if word := _random_word(degrees, _sage.randint(min(*degrees, highest), highest)):
            spelling[word] = ring(source.random_element() or 1)
    return presentation.from_spelling(spelling)

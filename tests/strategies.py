"""Random input for the property tests."""

from hypothesis import strategies as st

fractions = st.fractions(-5, 5, max_denominator=6).filter(bool)


def spellings(letters, degree=4, size=4, coefficients=fractions):
    word = st.lists(st.sampled_from(list(letters)), min_size=1, max_size=degree).map(tuple)
    return st.dictionaries(word, coefficients, max_size=size)

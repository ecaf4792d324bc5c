"""The kernel: exact arithmetic on words and brackets, with no Sage.

A letter is an integer and a word is a tuple of letters. A *block* holds the words of one
*content* (multidegree), in lexicographic order. The compiled modules work on one block at a
time, on integers of ``limbs`` 64-bit words that wrap silently; the Python modules choose the
width and certify that nothing wrapped.
"""

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Series in any ring, known only on the subwords of a few wanted words, and their coordinates.

The coefficient of a word in a product, an exponential or a logarithm depends only on the
coefficients of its subwords, which are its runs of adjacent letters. A *series* is a list with
an entry for each subword: ``None`` for zero, or else a scalar of any type that can be added and
multiplied. A word of length n is stored times n!, so that nothing is ever divided.
"""

cimport cython

from math import comb, factorial, lcm

from .._kernel.lattice cimport spend

from .._errors import CheckError
from .._kernel.chibrikov import basis_word

cdef Py_ssize_t work = 0  # for `spend`. Every loop here holds the GIL, as it handles Python objects
cdef Py_ssize_t RING_OPERATION = 125_000  # the work that one counts as, since it may be very slow

cdef struct Subword:
    int length
    int first, last  # letters
    int head, tail  # the subwords without the last letter, and without the first
    int depth  # the most letters that precede it at the end of a wanted word, or else -1


@cython.final
cdef class Subwords:
    """The subwords of some words of at most 256 letters, from the shortest to the longest."""

    cdef readonly dict index
    cdef readonly int longest
    cdef list starts  # of each length
    cdef dict before, after  # for each letter a, the map from w to a w, and that to w a
    cdef bytearray store
    cdef Subword* word

    def __cinit__(self, list wanted):
        cdef tuple w
        cdef int n, t
        self.longest = max(map(len, wanted))
        levels = [{} for _ in range(self.longest + 1)]
        for w in wanted:
            levels[len(w)][w] = 0
        for n in range(self.longest, 0, -1):
            shorter = levels[n - 1]
            for w, depth in levels[n].items():
                shorter.setdefault(w[:n - 1], -1)
                shorter[w[1:]] = max(shorter.get(w[1:], -1), depth + 1 if depth >= 0 else -1)
                spend(&work, 1000)
        self.index, self.starts, self.before, self.after = {}, [0], {}, {}
        self.store = bytearray(sizeof(Subword) * sum(map(len, levels)))
        self.word = <Subword*><char*>self.store
        for n, level in enumerate(levels):
            for w, depth in level.items():
                t = self.index[w] = len(self.index)
                self.word[t].length, self.word[t].depth = n, depth
                if n:
                    self.word[t].first, self.word[t].last = w[0], w[n - 1]
                    self.word[t].head, self.word[t].tail = self.index[w[:n - 1]], self.index[w[1:]]
                    self.before.setdefault(w[0], {})[self.word[t].tail] = t
                    self.after.setdefault(w[n - 1], {})[self.word[t].head] = t
                spend(&work, 1000)
            self.starts.append(len(self.index))

    cdef dict expand(self, list terms, int start):
        """Return the subwords in a sum of brackets, of which ``start`` letters are cut off."""
        cdef dict total = {}, by_letter = {}, before, after
        for term in terms:
            word, c = term
            if start < len(word) - 1:
                by_letter.setdefault(word[start], []).append(term)
            elif word[start:] in self.index:
                total[self.index[word[start:]]] = c
        for letter, rest in by_letter.items():
            before, after = self.before.get(letter, {}), self.after.get(letter, {})
            for w, c in self.expand(rest, start + 1).items():
                if (t := before.get(w)) is not None:
                    total[t] = total[t] + c if t in total else c
                if (t := after.get(w)) is not None:
                    total[t] = total[t] - c if t in total else -c
                spend(&work, RING_OPERATION)
        return {t: c for t, c in total.items() if c}

    cdef list multiply(
        self, list left, list right, list total, bint binomial, int depth, report=None
    ):
        """Add (left - its constant term) * right to ``total``, at the words of at least a depth.

        With ``binomial`` the three are series. Without it, they are not stored times n!.
        ``report`` is told which share of the words is done.
        """
        cdef int prefixes[257]
        cdef int n, j, t, u, v
        cdef list weighted = left
        for n in range(1, self.longest + 1):
            if binomial:
                weighted = [None] * self.starts[n + 1]
            for t in range(self.starts[n], self.starts[n + 1]):
                if self.word[t].depth < depth:
                    continue
                u = v = t
                for j in range(n, 0, -1):
                    prefixes[j], u = u, self.word[u].head
                value = total[t]
                for j in range(1, n + 1):
                    u, v = prefixes[j], self.word[v].tail
                    if left[u] is None or right[v] is None:
                        continue
                    if weighted[u] is None:
                        weighted[u] = left[u] * comb(n, j)
                    term = weighted[u] * right[v]
                    value = term if value is None else value + term
                    spend(&work, RING_OPERATION)
                spend(&work, 10 * n)
                total[t] = value
                if report and value is not None and type(value) is not int:  # integers are quick
                    report(t / <double>len(total))
        return total

    def exponential(self, spelling):
        """Return the series of the exponential of right-nested brackets, less its constant term."""
        cdef dict words = self.expand(list(spelling.items()), 0)
        cdef list exponent = list(map(words.get, range(len(self.index)))), power = exponent
        cdef list total = [None] * len(exponent)
        cdef int k, n, t
        for k in range(1, self.longest + 1):
            for n in range(k, self.longest + 1):
                weight = factorial(n) // factorial(k)
                for t in range(self.starts[n], self.starts[n + 1]):
                    if power[t] is not None:
                        term = power[t] * weight
                        total[t] = term if total[t] is None else total[t] + term
                        spend(&work, RING_OPERATION)
            power = self.multiply(exponent, power, [None] * len(power), False, -1)
            if all([c is None for c in power]):
                break
        return total

    def product(self, list factors):
        """Return the product of series. Here and in the result, the constant term 1 is left out."""
        cdef list total = [None] * len(self.index)
        for factor in reversed(factors):
            total = self.multiply(factor, total, _sum(total, factor), True, -1)
        return total

    def logarithm(self, list factors, progress):
        """Return the logarithm of a product of series at the wanted words, times an integer.

        Return that integer too. The method is Horner's rule, in which the step with the constant
        1/k is needed only where k letters precede the word.
        """
        cdef list inner = [None] * len(self.index), outer
        cdef int k, t
        common = lcm(*range(1, self.longest + 1))

        def report(share):  # each step costs about as much as all before it
            progress(1 + (done + share) / len(factors), 2.0**k)

        for k in range(self.longest, 0, -1):
            inner[0] = common // k if k % 2 else -(common // k)
            outer = [None] * len(inner)  # (the factors so far - 1) * inner
            for done, factor in enumerate(reversed(factors)):
                outer = self.multiply(factor, _sum(inner, outer), outer, True, k - 1, report)
            inner = outer
            progress(2 ** (self.longest - k + 1), 2**self.longest)
        return inner, common

    def expansions(self, list brackets):
        """Return the coefficients of the longest words in right-nested brackets of that length.

        Each is a list of pairs: the position of a word among the longest, and an integer.
        """
        cdef list inner = [None] * (self.longest + 1), values
        cdef int n, t, letter, start
        cdef tuple previous = ()
        found = {}
        for word in sorted([bracket[::-1] for bracket in brackets]):
            for n in range(1, self.longest + 1):
                if word[:n] == previous[:n]:
                    continue
                letter, start, values = word[n - 1], self.starts[n - 1], []
                for t in range(self.starts[n], self.starts[n + 1]):
                    value = 0
                    if self.word[t].first == letter:
                        value = (<list>inner[n - 1])[self.word[t].tail - start] if n > 1 else 1
                    if self.word[t].last == letter and n > 1:
                        value = value - (<list>inner[n - 1])[self.word[t].head - start]
                    values.append(value)
                inner[n] = values
                spend(&work, 10 * len(values))
            found[word[::-1]] = [(t, value) for t, value in enumerate(values) if value]
            previous = word
        return [found[bracket] for bracket in brackets]


cdef list _sum(list left, list right):
    return [y if x is None else x if y is None else x + y for x, y in zip(left, right)]


cdef int extend(list word, int period, list left, int length, list found) except -1:
    """List the Lyndon words that go on from a prefix with this period, by Duval's rule."""
    cdef int a, repeated
    if len(word) == length:
        if period == length:
            found.append(tuple(word))
        return spend(&work, 1000)
    repeated = word[len(word) - period]
    for a in range(repeated, -1, -1):
        if left[a]:
            left[a] -= 1
            word.append(a)
            extend(word, period if a == repeated else len(word), left, length, found)
            word.pop()
            left[a] += 1
    return 0


cdef int subtract(list vector, list column, multiple) except -1:
    """Subtract a multiple of a sparse column, which alternates positions and integers."""
    cdef Py_ssize_t i, at
    for i in range(0, len(column), 2):
        at = column[i]
        term = multiple * column[i + 1]
        vector[at] = -term if vector[at] is None else vector[at] - term
    return spend(&work, 2000 * len(column))


cdef list sparse(list vector, Py_ssize_t start, Py_ssize_t stop):
    return [x for i in range(start, stop) if vector[i] for x in (i, vector[i])]


@cython.final
cdef class Triangular:
    """The coordinates of a block, from the coefficients of its Lyndon ``words`` alone.

    The block has ``counts[a]`` times the letter ``a``, and the last letter is the smallest.
    Chibrikov's bijection pairs the Lyndon words with the basis. In the order of the Lyndon words,
    the matrix of their coefficients in the basis is a lower times an upper triangular matrix of
    integers, with diagonals +-1. So the coordinates follow by two substitutions, in any ring.
    """

    cdef readonly list words, basis
    cdef list lower, upper, negated

    def __cinit__(self, tuple counts):
        cdef Py_ssize_t j, size
        left = list(counts)
        left[len(counts) - 1] -= 1
        self.words, self.lower, self.upper, self.negated = [], [], [], []
        extend([len(counts) - 1], 1, left, sum(counts), self.words)
        self.basis, size = list(map(basis_word, self.words)), len(self.words)
        for j, entries in enumerate(Subwords(self.words).expansions(self.basis)):
            column = [None] * size
            for i, value in entries:
                column[i] = value
            self.forward(column)
            if column[j] not in (1, -1):
                raise CheckError("the right-nested basis is not triangular in this block")
            self.lower.append(sparse(column, j + 1, size))
            self.upper.append(sparse(column, 0, j))
            self.negated.append(column[j] < 0)
            spend(&work, 10 * size)

    cdef int forward(self, list vector) except -1:
        """Divide a vector by the columns of the lower matrix that are known."""
        cdef Py_ssize_t k
        for k in range(len(self.lower)):
            if vector[k]:
                if self.negated[k]:
                    vector[k] = -vector[k]
                subtract(vector, self.lower[k], vector[k])
        return 0

    def coordinates(self, list coefficients):
        """Return the non-zero coordinates, given a scalar or ``None`` for each of ``words``."""
        cdef list vector = list(coefficients)
        cdef Py_ssize_t j
        self.forward(vector)
        for j in range(len(vector) - 1, 0, -1):
            if vector[j]:
                subtract(vector, self.upper[j], vector[j])
        return {word: c for word, c in zip(self.basis, vector) if c}

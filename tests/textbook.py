"""Random input in the notation of textbooks, each with its meaning on small matrices.

Nothing of the package is used. A power series of matrices is held as a block Toeplitz matrix, so
that NumPy multiplies series and SciPy takes their exponentials.
"""

import re
from fractions import Fraction
from functools import reduce
from math import pi, sqrt
from typing import NamedTuple

import numpy
from scipy.linalg import expm

SIZE, DEGREE = 3, 6  # of the matrices, and of the series
SHIFT = numpy.eye(DEGREE + 1, k=1)
ONE = numpy.eye(SIZE * (DEGREE + 1))
VALUES = {"h": 0.7, "t": 0.6, "dt": 0.8, "tau": 0.5, "Delta_t": 0.9, "s": 0.4, "x": 0.3}
VALUES |= {"hbar": 1.3, "n": 2.0, "omega": 1.7, "a": 0.35, "b": 0.55, "c": 0.15, "g": 0.45}
NAMES = ["A B C", "X Y Z", "T V W", "K P U", "H1 H2 H3", "H0 V W", "D L N", "Hx Hy Hz"]


def series(coefficients):
    powers = (numpy.linalg.matrix_power(SHIFT, k) for k in range(DEGREE + 1))
    return sum(numpy.kron(power, c) for power, c in zip(powers, coefficients, strict=False))


def coefficients(x):
    return [x[:SIZE, k * SIZE : (k + 1) * SIZE] for k in range(DEGREE + 1)]


def log(x):
    powers = (numpy.linalg.matrix_power(ONE - x, k) / k for k in range(1, DEGREE + 1))
    return -sum(powers)


def flow(drive):
    """Return the solution of U' = drive U, with U(0) = 1."""
    a, u = coefficients(drive), [numpy.eye(SIZE)]
    for k in range(DEGREE):
        u.append(sum(a[j] @ u[k - j] for j in range(k + 1)) / (k + 1))
    return series(u)


def order_of(x, exact):
    """Return the degree before the first at which two series differ."""
    sizes = [abs(c).max() for c in coefficients(x - exact)]
    return next((k - 1 for k, size in enumerate(sizes) if size > 1e-9), DEGREE)


def bracket(names, matrices):
    return reduce(lambda x, y: y @ x - x @ y, [matrices[name] for name in reversed(names)])


def random_matrices(random, names):
    numbers = numpy.random.default_rng(random.getrandbits(32))
    return {name: numbers.normal(size=(SIZE, SIZE, 2)) @ [0.5, 0.5j] for name in names}


def in_degree_one(matrices):
    return {name: numpy.kron(SHIFT, m) for name, m in matrices.items()}


class Number(NamedTuple):
    """A scalar: a fraction, times factors and over divisors that are text, with its value."""

    fraction: Fraction
    factors: tuple = ()
    divisors: tuple = ()
    rest: complex = 1

    @property
    def value(self):
        return float(self.fraction) * self.rest

    def __mul__(self, other):
        other = other if isinstance(other, Number) else Number(Fraction(other))
        return Number(
            self.fraction * other.fraction,
            self.factors + other.factors,
            self.divisors + other.divisors,
            self.rest * other.rest,
        )

    def __pow__(self, n):
        if n == 1 or not self.factors:
            return self if n == 1 else Number(self.fraction**n)
        return typed(f"({plain(self)})^{n}", self.value**n)


def typed(text, value):
    return Number(Fraction(1), (text,), (), value)


def symbol(name):
    return typed(name, VALUES[name])


def over(name):
    return Number(Fraction(1), (), (name,), 1 / VALUES[name])


def plain(c):
    return Style("plain", "", False, False).sum([(c, "")])


def complement(c, times=1):
    """Return 1 - times c."""
    if not c.factors:
        return Number(1 - times * c.fraction)
    return typed(f"(1 - {plain(c * times)})", 1 - times * c.value)


UNIT, I = Number(Fraction(1)), typed("i", 1j)  # noqa: E741


def random_step(random):
    """Return a step. It is ``None`` if it is implied."""
    if random.random() < 0.15:
        return None
    time = symbol(random.choice(["h", "h", "t", "t", "dt", "tau", "Delta_t", "s", "x"]))
    phase = random.choice([UNIT, UNIT, UNIT * -1, I * -1, I * -1, I * -1, I])
    scale = random.choice([UNIT] * 9 + [UNIT * 2, over("hbar"), over("n"), typed("pi", pi)])
    return phase * time * scale


def random_weight(random, symbols=False):
    simple = Number(Fraction(random.choice([-2, -1, 1, 1, 2, 3]), random.choice([3, 4, 5, 7])))
    others = [typed("pi", pi) * Fraction(1, 4), typed("sqrt(2)", sqrt(2)), typed("0.3", 0.3)]
    return random.choice([simple] * 5 + others + [symbol("a")] * 3 * symbols)


class Style(NamedTuple):
    """One author's way to write: ``'plain'``, ``'code'`` or ``'latex'``, with a few habits."""

    kind: str
    exponential: str
    step_last: bool
    fraction_first: bool

    def words(self, words):
        text = (" " if self.kind != "code" else "*").join(words)
        if self.kind == "code":
            return re.sub(r"(?<=[\w)]) (?=[\w(])", "*", re.sub(r"\bi\b", "1j", text))
        if self.kind == "latex":
            text = re.sub(r"sqrt\((\d)\)", r"\\sqrt{\1}", text.replace("Delta_t", r"\Delta t"))
            return re.sub(r"\b(pi|tau|hbar|omega)\b", r"\\\1", text)
        return text

    def term(self, c, operator):
        top, bottom = abs(c.fraction.numerator), c.fraction.denominator
        above = [str(top)] * (top != 1) + sorted(c.factors, key=lambda f: not f[0].isdigit())
        if len(above) > 1 and above[1][0].isdigit():
            above = [f"({word})" if word[0].isdigit() else word for word in above]
        below = [str(bottom)] * (bottom != 1) + list(c.divisors)
        if below and self.kind == "latex":
            text = rf"\frac{{{self.words(above or ['1'])}}}{{{self.words(below)}}} {operator}"
        elif self.fraction_first and bottom != 1 and not c.divisors:
            text = self.words([f"({top}/{bottom})", *above[top != 1 :], operator])
        else:
            late = above[-1:] if self.step_last and above and above[-1].isidentifier() else []
            words = [*above[: len(above) - len(late)], operator, *late]
            text = "/".join([self.words(filter(None, words)) or "1", *below])
        return ("- " if c.fraction < 0 else "+ ") + text

    def sum(self, terms):
        return re.sub(r"^\+ |(?<=^-) ", "", " ".join(self.term(*term) for term in terms))

    def exp(self, exponent):
        return self.exponential.replace("_", exponent)

    def product(self, exponents):
        return (" @ " if "expm" in self.exponential else " ").join(map(self.exp, exponents))


def random_style(random):
    kind = random.choice(["plain", "plain", "code", "latex"])
    exponentials = {
        "plain": ["exp(_)", "exp(_)", "e^(_)"],
        "code": ["exp(_)", "expm(_)"],
        "latex": ["e^{_}", r"\exp\left(_\right)"],
    }
    return Style(kind, random.choice(exponentials[kind]), *(random.random() < 0.3 for _ in "ab"))


def nested(names):
    return names[0] if len(names) == 1 else f"[{names[0]}, {nested(names[1:])}]"


class Splitting(NamedTuple):
    """A product whose exponents are lists of terms (coefficient, bracket), each times the step."""

    exponents: list
    step: Number | None
    style: Style
    is_consistent: bool = True

    @property
    def names(self):
        """Return the generators in the order of the text."""
        return list(dict.fromkeys(a for e in self.exponents for _, word in e for a in word))

    def text(self):
        step = self.step or UNIT
        sums = ([(c * step ** len(w), nested(w)) for c, w in e] for e in self.exponents)
        return self.style.product(map(self.style.sum, sums))

    def meaning(self, generators):
        """Return the product, given each generator times the step."""
        sums = (sum(c.value * bracket(w, generators) for c, w in e) for e in self.exponents)
        return reduce(numpy.matmul, map(expm, sums))

    def renamed(self, names):
        exponents = [[(c, [names[a] for a in word]) for c, word in e] for e in self.exponents]
        return self._replace(exponents=exponents)

    def with_a_factor_split(self, random):
        k, share = random.randrange(len(self.exponents)), Fraction(random.choice([1, 2, 5]), 3)
        two = [[(c * s, word) for c, word in self.exponents[k]] for s in (share, 1 - share)]
        return self._replace(exponents=[*self.exponents[:k], *two, *self.exponents[k + 1 :]])


def random_names(random, count):
    return random.sample(random.choice(NAMES).split()[: max(count, random.choice([2, 3]))], count)


def random_splitting(random, symbols=False):
    a, b, c = [[name] for name in random_names(random, 3)]
    w, half = random_weight(random, symbols), UNIT * Fraction(1, 2)
    sixth, jump = UNIT * Fraction(1, 6), typed("(1/(2 - 2^(1/3)))", 1 / (2 - 2 ** (1 / 3)))
    mean, middle = complement(jump) * half, complement(jump, 2)
    corrected = [(sixth * 4, b), (UNIT * Fraction(1, 72), b + a + b)]
    shapes = [
        [(UNIT, a), (UNIT, b)],
        [(UNIT, a), (UNIT, b), (UNIT, c)],
        [(half, a), (UNIT, b), (half, a)],
        [(half, a), (half, b), (UNIT, c), (half, b), (half, a)],
        [(half, a), (UNIT, b), (UNIT, c), (half, a)],
        [(half, a), [(UNIT, b), (UNIT, c)], (half, a)],
        [(w, a), (UNIT, b), (complement(w), a)],
        [(w, a), (half, b), (complement(w, 2), a), (half, b), (w, a)],
        [(w, a), (w, b), (complement(w), a), (complement(w), b)],
        [(UNIT, a), (UNIT, b), (half * -1, a + b)],
        [[(UNIT, a), (UNIT, b), (w, a + b)]],
        [(sixth, b), (half, a), corrected, (half, a), (sixth, b)],
        [
            (jump * half, a),
            (jump, b),
            (mean, a),
            (middle, b),
            (mean, a),
            (jump, b),
            (jump * half, a),
        ],
        [(half, a), (UNIT, b), (UNIT, a)],
    ]
    shape = random.choice(shapes)
    exponents = [e if isinstance(e, list) else [e] for e in shape]
    return Splitting(exponents, random_step(random), random_style(random), shape is not shapes[-1])


def random_ansatz(random, values):
    """Return a splitting with unknowns, often as common factors, that can have order 2."""
    a, b = [[name] for name in random_names(random, 2)]
    p, q, r = (typed(name, values[name]) for name in random.sample(["a", "b", "c", "g"], 3))
    shape = random.choice(
        [
            [(p, a), (q, b), (r, a)],
            [(p, a), (p * q, b), (p * r, a)],
            [(p, a), (p * 2, b), (p, a)],
            [(p, a), (q, b), (p, a)],
            [(p * q, a), (q, b), (q * r, a)],
            [(p, a), (UNIT, b), (complement(p), a)],
            [(p, a), (p, b), (q, a + b)],
        ]
    )
    step = random.choice([None, None, symbol("h"), I * -1 * symbol("t"), symbol("tau") * -1])
    return Splitting([[term] for term in shape], step, random_style(random))


def random_integrator(random):
    """Return the text of one step for U' = A(t) U, and its order."""
    root, half = typed("sqrt(3)", sqrt(3)) * Fraction(1, 6), UNIT * Fraction(1, 2)
    early, late = (typed(f"(1/2 {s} sqrt(3)/6)", 0.5 + int(f"{s}1") * root.value) for s in "-+")
    small, large = (typed(f"(1/4 {s} sqrt(3)/6)", 0.25 + int(f"{s}1") * root.value) for s in "-+")
    zero, sixth, third = UNIT * 0, UNIT * Fraction(1, 6), UNIT * Fraction(1, 3)
    mean = [(half, [early]), (half, [late])]
    rule = random.choice(
        [
            [[(UNIT, [random.choice([zero, UNIT, half, half, third])])]],
            [[(half, [zero]), (half, [UNIT])]],
            [[(half, [UNIT])], [(half, [zero])]],
            [[(half, [half * Fraction(3, 2)])], [(half, [half * half])]],
            [[(sixth, [zero]), (sixth * 4, [half]), (sixth, [UNIT])]],
            [mean],
            [[*mean, (root * half * random.choice([1, -1]), [late, early])]],
            [[(small, [early]), (large, [late])], [(large, [early]), (small, [late])]],
            [[(large, [early]), (small, [late])], [(small, [early]), (large, [late])]],
        ]
    )
    style, (name, other) = random_style(random), random.choice(["AB", "HV", "VT", "LK"])
    h, start = symbol(random.choice(["h", "dt", "Delta_t", "tau"])), random.choice(["t", "t_n"])
    phase = random.choice([UNIT, UNIT, I * -1])
    taylor = list(random_matrices(random, range(DEGREE)).values())
    beside = random_matrices(random, [other])[other] * (random.random() < 0.15)

    def at(node):
        argument = f"{start} {style.term(node, style.words(h.factors))}" if node.value else start
        return f"{name}({argument})"

    def value(node):
        return phase.value * series(
            [0 * beside] + [node.value**k * m for k, m in enumerate(taylor)]
        )

    texts, factors = [], []
    for terms in rule:
        texts.append(
            style.sum((c * (phase * h) ** len(w), nested(list(map(at, w)))) for c, w in terms)
        )
        factors.append(sum(c.value * bracket(w, {n: value(n) for n in w}) for c, w in terms))
    if beside.any():  # a constant part, on both sides
        text, factor = style.sum([(phase * h * half, other)]), numpy.kron(SHIFT, beside) / 2
        texts, factors = (
            [text, *texts, text],
            [phase.value * factor, *factors, phase.value * factor],
        )
    exact = flow(phase.value * series([taylor[0] + beside, *taylor[1:]]))
    return style.product(texts), order_of(reduce(numpy.matmul, map(expm, factors)), exact)


def random_frame(random, time, generators, clock):
    """Return exp(S) V exp(-S), alone or in a sum, as text and as a matrix.

    S is a multiple of the symbol ``time``, whose value is the matrix ``clock``.
    """
    (h, v, w), style = generators, random_style(random)
    rate = random.choice([I, I * -1, UNIT, I * symbol("omega"), I * over("hbar"), UNIT * -2])
    left, right = (style.exp(style.sum([(rate * typed(time, 1) * s, h)])) for s in (1, -1))
    s = rate.value * clock @ generators[h]
    frame, value = f"{left} {v} {right}", expm(s) @ generators[v] @ expm(-s)
    return random.choice(
        [
            (frame, value),
            (f"-i {frame}", -1j * value),
            (f"{w} + {frame}", generators[w] + value),
            (f"{h} + g {frame}", generators[h] + VALUES["g"] * value),
            (f"{left} ({v} + {w}) {right}", expm(s) @ (generators[v] + generators[w]) @ expm(-s)),
            (f"[{w}, {frame}]", generators[w] @ value - value @ generators[w]),
        ]
    )

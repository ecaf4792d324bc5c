"""The order in which to evaluate a spelling with few commutators."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .brackets import Word

Combination = list[tuple[Any, int]]  # coefficients, with None for 1, and earlier values


class Plan(NamedTuple):
    """The values are the generators, then [letter, combination] for each step in turn."""

    steps: list[tuple[int, Combination]]
    result: Combination

    def last_uses(self) -> list[list[int]]:
        """Return for each step the values that nothing after it needs."""
        last = {j: i for i, (_, terms) in enumerate(self.steps) for _, j in terms}
        for _, j in self.result:
            last.pop(j, None)
        uses: list[list[int]] = [[] for _ in self.steps]
        for j, i in last.items():
            uses[i].append(j)
        return uses


def _cost(words: Mapping[Word, Any], cut: int) -> int:
    inner = {w[-k:] for w in {w[-cut:] for w in words} for k in range(2, len(w) + 1)}
    outer = {w[:k] for w in {w[:-cut] for w in words} for k in range(1, len(w) + 1)}
    return len(inner) + len(outer)


def plan(spelling: Mapping[Word, Any], letters: int) -> Plan:
    """Return a plan that shares inner commutators and groups outer ones.

    The last ``cut`` letters of each word are an inner commutator, which is computed once. The
    letters before them are taken out by linearity, as in Horner's rule. The cut is the cheapest.
    """
    longest = max(map(len, spelling), default=1)
    cuts = range(1, longest + 1) if len(spelling) < 3000 else range(longest // 3 + 1, longest * 3 // 4 + 2)
    cut = min(cuts, key=lambda k: (_cost(spelling, k), -k))
    steps: list[tuple[int, Combination]] = []
    values: dict[Word, int] = {(a,): a for a in range(letters)}

    def step(letter: int, combination: Combination) -> int:
        steps.append((letter, combination))
        return letters + len(steps) - 1

    for word in spelling:
        for k in range(2, min(cut, len(word)) + 1):
            if word[-k:] not in values:
                values[word[-k:]] = step(word[-k], [(None, values[word[1 - k :]])])
    # Walk the prefixes in order, with one open combination for each letter of the current one.
    prefix: list[int] = []
    combinations: list[Combination] = [[]]
    for head, word in [*sorted((w[:-cut], w) for w in spelling), ((), ())]:
        while tuple(prefix) != head[: len(prefix)]:
            closed = step(prefix.pop(), combinations.pop())
            combinations[-1].append((None, closed))
        combinations += [[] for _ in head[len(prefix) :]]
        prefix = list(head)
        if word:
            combinations[-1].append((spelling[word], values[word[-cut:]]))
    return Plan(steps, combinations[0])

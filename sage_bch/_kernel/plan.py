"""The order in which to evaluate a spelling with few commutators."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from .brackets import Word

Combination = list[tuple[Any, int]]  # coefficients, with None for 1, and earlier values
_MATCHED = 400_000  # larger spellings are cut in the middle


class Plan(NamedTuple):
    """The values are the generators, then the bracket of the two combinations of each step."""

    steps: list[tuple[Combination, Combination]]
    result: Combination

    def last_uses(self) -> list[list[int]]:
        """Return for each step the values that nothing after it needs."""
        last = {j: i for i, (left, right) in enumerate(self.steps) for _, j in left + right}
        for _, j in self.result:
            last.pop(j, None)
        uses: list[list[int]] = [[] for _ in self.steps]
        for j, i in last.items():
            uses[i].append(j)
        return uses


def _shared_suffixes(words: Collection[Word]) -> set[Word]:
    """Return the inner commutators that make the count least.

    Wherever a prefix and a suffix of a word overlap, one of them must be paid for. A least
    vertex cover of that bipartite graph comes from a greatest matching, by König's theorem.
    """
    edges: dict[Word, dict[Word, None]] = {}
    for word in words:
        suffixes = [word[j:] for j in range(len(word) - 1)]
        for i in range(len(suffixes)):
            edges.setdefault(word[: i + 1], {}).update(dict.fromkeys(suffixes[i:]))
    partner: dict[Word, Word] = {}  # the prefix that each suffix is matched to
    stuck: set[Word] = set()  # the suffixes reached from prefixes that stay unmatched
    for root in edges:
        came_from: dict[Word, Word | None] = {}
        queue: list[Word | None] = [None]
        free = None
        for via in queue:
            new = [
                s
                for s in edges[partner[via] if via else root]
                if s not in stuck and s not in came_from
            ]
            came_from |= dict.fromkeys(new, via)
            if free := next((s for s in new if s not in partner), None):
                break
            queue += new
        if not free:
            stuck.update(came_from)
        while free:
            via = came_from[free]
            partner[free], free = partner[via] if via else root, via
    return stuck


def plan(spelling: Mapping[Word, Any], letters: int) -> Plan:
    """Return a plan that shares inner commutators and groups outer ones.

    Each word is cut in two. Its suffix is an inner commutator, which is computed once. The
    letters before that are taken out by linearity, as in Horner's rule.
    """
    if sum(len(word) ** 2 for word in spelling) <= _MATCHED:
        shared = _shared_suffixes(spelling)
        cuts = {
            w: next((j for j in range(len(w)) if w[j:] in shared), len(w) - 1) for w in spelling
        }
    else:
        half = max(map(len, spelling)) // 2 + 1
        cuts = {word: max(len(word) - half, 0) for word in spelling}
    steps: list[tuple[Combination, Combination]] = []
    values: dict[Word, int] = {(a,): a for a in range(letters)}

    def step(letter: int, combination: Combination) -> int:
        steps.append(([(None, letter)], combination))
        return letters + len(steps) - 1

    for word in spelling:
        for k in range(2, len(word) - cuts[word] + 1):
            if word[-k:] not in values:
                values[word[-k:]] = step(word[-k], [(None, values[word[1 - k :]])])
    # Walk the prefixes in order, with one open combination for each letter of the current one.
    prefix: list[int] = []
    combinations: list[Combination] = [[]]
    for head, word in [*sorted((w[:j], w) for w, j in cuts.items()), ((), ())]:
        while tuple(prefix) != head[: len(prefix)]:
            closed = step(prefix.pop(), combinations.pop())
            combinations[-1].append((None, closed))
        combinations += [[] for _ in head[len(prefix) :]]
        prefix = list(head)
        if word:
            combinations[-1].append((spelling[word], values[word[len(head) :]]))
    return Plan(steps, combinations[0])

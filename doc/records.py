"""Plots both records: the fewest terms of each degree, and the fewest commutators."""

from matplotlib import pyplot

from sage_bch import bch, bch_scheme, table_one

PAPER = [1, 2, 1, 6, 4, 18, 13, 38, 52]

_, (terms, commutators) = pyplot.subplots(
    1, 2, figsize=(8, 3.4), width_ratios=(3, 2), layout="constrained"
)

table = table_one(16)
rows = {
    "Hall basis": table["hall"],
    "Lyndon basis": table["lyndon"],
    "the paper": PAPER,
    "sage_bch": table["compact"],
}
for (label, counts), marker in zip(rows.items(), "s^Do", strict=True):
    shares = [count / size for count, size in zip(counts, table["dimension"], strict=False)]
    terms.plot(range(2, len(shares) + 2), shares, marker=marker, markersize=4, label=label)
terms.set(title="Terms", xlabel="degree", ylabel="terms / dimension", ylim=(0, 1.05))
terms.set_xticks(range(2, 17))
terms.legend(ncols=2, loc="lower center", frameon=False)

degrees = range(3, 11)
for function, colour in (bch, "C7"), (bch_scheme, "C3"):
    counts = [function(p).commutator_count() for p in degrees]
    commutators.plot(degrees, counts, "o-", color=colour, markersize=4, label=function.__name__)
commutators.set(title="Commutators", xlabel="up to degree", xticks=degrees, ylim=(0, None))
commutators.legend(frameon=False)

"""Plots the terms of each degree as a share of the dimension."""

from matplotlib import pyplot

from sage_bch import table_one

PAPER = [1, 2, 1, 6, 4, 18, 13, 38, 52]

table = table_one(16)
rows = {
    "Hall basis": table["hall"],
    "Lyndon basis": table["lyndon"],
    "the paper": PAPER,
    "sage_bch": table["compact"],
}
_, axes = pyplot.subplots(figsize=(6.5, 3.6), layout="constrained")
for (label, counts), marker in zip(rows.items(), "s^Do", strict=True):
    shares = [count / size for count, size in zip(counts, table["dimension"], strict=False)]
    axes.plot(range(2, len(shares) + 2), shares, marker=marker, label=label)
axes.set(xlabel="degree", ylabel="terms / dimension", ylim=(0, 1.05), xticks=range(2, 17))
axes.legend(ncols=4, loc="lower center", frameon=False)

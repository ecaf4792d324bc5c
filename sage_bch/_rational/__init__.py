"""Whole jobs on rational coefficients, with no Sage. The elements and the commands share them."""

"""Rigorous bounds on the error of a product formula whose factors are unitary."""

"""Evaluation schemes: the BCH series with few commutators."""

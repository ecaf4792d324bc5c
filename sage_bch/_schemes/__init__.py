"""Evaluation schemes: the BCH series and Magnus integrators, with few commutators."""

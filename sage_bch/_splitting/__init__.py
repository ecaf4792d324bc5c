"""Splitting methods: their order, conditions, error bounds and design."""

"""Rigorous bounds on the error of a product formula on given operators, or on any."""

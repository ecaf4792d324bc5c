"""The Sage parents and their elements. Sage is imported through ``compat`` alone."""

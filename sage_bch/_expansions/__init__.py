"""The BCH, Zassenhaus and Magnus expansions, and the multilinear part."""

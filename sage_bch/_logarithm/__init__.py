"""The certified logarithm of a product of exponentials, and the record tables, with no Sage."""

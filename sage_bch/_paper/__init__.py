"""The paper's Table 1, and the cross-check against Sage."""

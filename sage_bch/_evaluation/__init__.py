"""A Lie polynomial on the user's operands."""

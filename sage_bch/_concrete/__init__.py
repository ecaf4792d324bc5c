"""Series and closed forms on the user's own elements, with no free Lie algebra between."""

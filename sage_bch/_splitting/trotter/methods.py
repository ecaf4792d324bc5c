"""The methods of ``ProductFormula`` that bound its error."""


class TrotterBounds:
    """Gives a product formula its rigorous error bounds."""

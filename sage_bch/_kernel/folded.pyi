from .expansion import Expander

class FoldedExpander:
    def __init__(self, expander: Expander, ranks: bytes) -> None: ...

"""How a list of identities is shown."""

from typing import Any

from .._formats import formulas
from .._formats.reports import SHOWN, Typeset


class Identities(Typeset, list[Any]):
    """A list of spellings of zero, which a worksheet shows as equations."""

    def _latex_(self, most: int | None = None) -> str:
        lines = [formulas.latex(x._document(), most, " = 0") for x in self[:most]]
        lines += [rf"\text{{({len(self) - len(lines):,} more identities)}}"] * (
            len(lines) < len(self)
        )
        return (
            "\\begin{array}{l}\n" + " \\\\\n".join(lines or [r"\text{(none)}"]) + "\n\\end{array}"
        )

    def _typeset(self) -> str:
        return self._latex_(SHOWN // 3)

    def _brief(self) -> str:
        return (
            "["
            + ",\n ".join(
                [x._brief() for x in self[: SHOWN // 3]] + ["..."] * (len(self) > SHOWN // 3)
            )
            + "]"
        )

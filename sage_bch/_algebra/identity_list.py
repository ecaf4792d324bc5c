"""A list of identities, and how it is shown."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._formats import formulas
from .._formats.reports import SHOWN, Typeset
from .._kernel.brackets import Word
from .presentation import Presentation, brief_text_of, document_of

_SHOWN = SHOWN // 3  # identities, and terms of each, in a worksheet


class Identities(Typeset, list[Any]):
    """A list of spellings of zero, which a worksheet shows as equations."""

    def _latex_(self, most: int | None = None) -> str:
        lines = [formulas.latex(document_of(x), most, " = 0") for x in self[:most]]
        if hidden := len(self) - len(lines):
            lines.append(rf"\text{{({hidden:,} more identities)}}")
        body = " \\\\\n".join(lines or [r"\text{(none)}"])
        return f"\\begin{{array}}{{l}}\n{body}\n\\end{{array}}"

    def _typeset(self) -> str:
        return self._latex_(_SHOWN)

    def _brief(self) -> str:
        lines = [brief_text_of(x) for x in self[:_SHOWN]]
        if len(self) > _SHOWN:
            lines.append("...")
        return "[" + ",\n ".join(lines) + "]"


def identity_list(
    presentation: Presentation, spellings: Iterable[Mapping[Word, object]]
) -> Identities:
    """Return spellings that are known to be zero as elements."""
    return Identities(presentation.element({}, presentation.scalars(one)) for one in spellings)

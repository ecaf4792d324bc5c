"""The modules that released pickles name, and where their contents are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_PLACES = {
    "sage_bch._algebra.basis_keys": "sage_bch._algebra.basis",
    "sage_bch._algebra.extension": "sage_bch._algebra.free",
    "sage_bch._algebra.identity_list": "sage_bch._algebra.identities",
    "sage_bch._algebra.morphisms": "sage_bch._algebra.conversion",
    "sage_bch._algebra.rings": "sage_bch._errors",
    "sage_bch._api": "sage_bch",
    "sage_bch._api.cross_check": "sage_bch._paper.cross_check",
    "sage_bch._api.files": "sage_bch",
    "sage_bch._api.magnus": "sage_bch",
    "sage_bch._api.paper": "sage_bch",
    "sage_bch._api.product_formula": "sage_bch._splitting.product_formula",
    "sage_bch._api.series": "sage_bch",
    "sage_bch._api.table": "sage_bch._paper.table_one",
    "sage_bch._rational": "sage_bch",
    "sage_bch._rational.compaction": "sage_bch._search.compaction",
}


class _Importer:
    """Imports an old name as a module that passes every lookup on to the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in _NEW_PLACES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(_NEW_PLACES[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(new, name)


def install() -> None:
    """Make the old names importable, which is how ``pickle`` looks for them."""
    sys.meta_path.append(_Importer())

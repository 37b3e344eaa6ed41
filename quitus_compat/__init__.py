"""Backward compatibility: released names that have moved keep working at their old place.

No current code uses this package, so a reader can skip it. `moved.py` lists each old name with
its new place, and the other modules here are adapters for names that have no direct successor.
Each root package imports this module, which installs the import hook that serves that list.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from quitus_compat.moved import MODULES, NAMES


def _resolve(dotted_name: str) -> Any:
    module, _dot, name = dotted_name.rpartition(".")
    return getattr(import_module(module), name)


def _forward_missing_names(module: ModuleType) -> None:
    """Give a module a `__getattr__` (PEP 562), so that a successor is imported only when used."""
    old_name = module.__name__

    def find(name: str) -> Any:
        if successor := NAMES.get(f"{old_name}.{name}"):
            return _resolve(successor)
        if old_name in MODULES and (name == "__all__" or not name.startswith("__")):
            renamed = import_module(MODULES[old_name])
            if name == "__all__":
                return [one for one in vars(renamed) if not one.startswith("_")]
            return getattr(renamed, name)
        raise AttributeError(f"module {old_name!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _SurvivingModuleLoader(SourceFileLoader):
    """Loads a module that still exists, but has lost some of its names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_missing_names(module)


class _Finder:
    """Finds the modules that `moved.py` mentions, and loads those that no longer have a file."""

    old_modules = frozenset({*MODULES, *(name.rpartition(".")[0] for name in NAMES)})

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self.old_modules:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        spec.loader = _SurvivingModuleLoader(name, spec.origin)
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        _forward_missing_names(module)


sys.meta_path.insert(0, _Finder())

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


def _successor(old_module: str, name: str) -> tuple[ModuleType, str] | None:
    """Return the module that holds a moved name now, and its name there."""
    if dotted_name := NAMES.get(f"{old_module}.{name}"):
        module, _dot, new_name = dotted_name.rpartition(".")
        return import_module(module), new_name
    if old_module in MODULES and not name.startswith("__"):
        return import_module(MODULES[old_module]), name
    return None


def _star_names(old_module: str) -> list[str]:
    """What `from old_module import *` gives: the names that are there, and those that moved."""
    home = import_module(MODULES.get(old_module, old_module))
    places = (name.rpartition(".") for name in NAMES)
    moved = [name for module, _dot, name in places if module == old_module]
    return [name for name in (*vars(home), *moved) if not name.startswith("_")]


class _ForwardingModule(ModuleType):
    """Reads, assigns and deletes a moved name at its successor, which is imported only then."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return _star_names(self.__name__)
        if successor := _successor(self.__name__, name):
            return getattr(*successor)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        is_submodule = sys.modules.get(f"{self.__name__}.{name}", self) is value
        if not is_submodule and (successor := _successor(self.__name__, name)):
            setattr(*successor, value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if successor := _successor(self.__name__, name):
            delattr(*successor)
        else:
            super().__delattr__(name)


class _SurvivingModuleLoader(SourceFileLoader):
    """Loads a module that still exists, but has lost some of its names."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _ForwardingModule(spec.name)


class _Finder:
    """Finds the modules that `moved.py` mentions, and loads those that no longer have a file."""

    def __init__(self) -> None:
        self.old_modules = {*MODULES, *(name.rpartition(".")[0] for name in NAMES)}

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self.old_modules:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            is_package = any(other.startswith(f"{name}.") for other in self.old_modules)
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        spec.loader = _SurvivingModuleLoader(name, spec.origin)
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        module.__class__ = _ForwardingModule


# Just before the usual finder, so that tools such as a coverage meter still see each import.
sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder())

"""The import hook of `quitus_compat`, on a made-up package, and the real table that it serves."""

import sys
from importlib import import_module
from pkgutil import resolve_name
from unittest import mock

import pytest

import quitus_compat
from quitus_compat.moved import MODULES, NAMES

FILES = {
    "__init__.py": "",
    "kept.py": "STAYED = 1",
    "lazy.py": "def __getattr__(name):\n if name == 'own': return 'OWN'\n raise AttributeError",
    "new.py": "RENAMED, SAME = 2, 3",
}


@pytest.mark.parametrize(("old", "new"), NAMES.items())
def test_an_old_name_gives_its_successor(old, new):
    module, _dot, name = old.rpartition(".")
    assert getattr(import_module(module), name) is resolve_name(new)


@pytest.mark.parametrize(("old", "new"), MODULES.items())
def test_an_old_module_gives_the_names_of_its_successor(old, new):
    offered = {name for name in vars(import_module(new)) if not name.startswith("_")}
    assert offered <= set(import_module(old).__all__)


@pytest.fixture
def depot(tmp_path, monkeypatch):
    """A package in which a name, a module and a subpackage have moved."""
    (tmp_path / "depot").mkdir()
    for name, source in FILES.items():
        (tmp_path / "depot" / name).write_text(source)
    old_modules = ("depot.old", "depot.gone", "depot.gone.inner")
    old_names = ("depot.kept.MOVED", "depot.lazy.MOVED", "depot.old.MOVED")
    monkeypatch.setattr(quitus_compat, "MODULES", dict.fromkeys(old_modules, "depot.new"))
    monkeypatch.setattr(quitus_compat, "NAMES", dict.fromkeys(old_names, "depot.new.RENAMED"))
    monkeypatch.setattr(sys, "meta_path", [quitus_compat._Finder(), *sys.meta_path])
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] == "depot"]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("from depot.kept import MOVED, STAYED", {"MOVED": 2, "STAYED": 1}),
        ("from depot.kept import *", {"MOVED": 2, "STAYED": 1}),
        ("from depot.old import MOVED, SAME", {"MOVED": 2, "SAME": 3}),
        ("from depot.old import *", {"MOVED": 2, "RENAMED": 2, "SAME": 3}),
        ("from depot import old; SAME = old.SAME", {"SAME": 3}),
        ("from depot.gone.inner import SAME", {"SAME": 3}),
        ("from depot.lazy import MOVED, own as OWN", {"MOVED": 2, "OWN": "OWN"}),
    ],
)
def test_an_old_import_keeps_working(depot, statement, expected):
    exec(statement, found := {})  # noqa: S102
    assert {name: value for name, value in found.items() if name.isupper()} == expected


@pytest.mark.parametrize(
    "statement",
    ["from depot.kept import NEVER", "from depot.old import NEVER", "import depot.never"],
)
def test_what_never_existed_is_still_an_error(depot, statement):
    with pytest.raises(ImportError, match=r"(?i)never"):
        exec(statement, {})  # noqa: S102


def test_a_successor_is_imported_only_when_it_is_used(depot):
    kept = import_module("depot.kept")
    assert "depot.new" not in sys.modules
    assert kept.MOVED == 2


def test_patching_an_old_name_patches_its_successor(depot):
    with mock.patch("depot.kept.MOVED", 9):
        assert import_module("depot.new").RENAMED == 9
    assert import_module("depot.new").RENAMED == 2


def test_importing_an_old_submodule_leaves_the_successor_of_its_package_alone(depot):
    import_module("depot.gone.inner")
    assert not hasattr(import_module("depot.new"), "inner")

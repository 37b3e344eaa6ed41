"""Python names and their arguments: what a release had, and whether it still imports today.

A snapshot maps each module to its names, and each name (`Class.member` for a member) to one of:

    "(a, b=1, *, c=...)"  a callable; a default that is no plain literal is written `...`
    "= 'value'"           a member of an enum
    ""                    anything else, of which only the existence is promised

The key `Error.<bases>` lists the classes by which an exception could be caught.
"""

import ast
import dis
import enum
import inspect
import re
from functools import cache
from importlib import import_module
from inspect import Parameter
from itertools import pairwise
from pathlib import Path
from pkgutil import resolve_name

ROOT = Path(__file__).parents[2]
PACKAGES = ("rams", "acceptance", "incidents", "reports", "studies", "quitus")
BASES = "<bases>"
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
WITHOUT_CLASS_VALUE = object()  # a field or an instance attribute


# Describing the code


def describe_all():
    """Every name without an underscore that a module defines, or that a package re-exports."""
    snapshot = {}
    for path in sorted(file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        is_package = parts[-1] == "__init__"
        parts = parts[:-1] if is_package else parts
        if "migrations" in parts or not all(map(_is_public, parts)):
            continue
        module = import_module(".".join(parts))
        defined = _bound_names(ast.parse(path.read_bytes()).body, with_imports=is_package)
        entries = snapshot[module.__name__] = {}
        for name in filter(_is_public, (*defined, *getattr(module, "__all__", ()))):
            if hasattr(module, name):  # not so under `if TYPE_CHECKING`
                value = getattr(module, name)
                is_home = getattr(value, "__module__", None) == module.__name__
                entries |= _describe(name, value, with_members=is_home)
    return snapshot


def describe_promised(earlier_snapshots, manual):
    """The names of earlier releases, and those in the first column of the manual’s tables."""
    snapshot = {}
    for earlier in earlier_snapshots:
        for module, entries in earlier.items():
            snapshot.setdefault(module, {}).update(entries)
    for dotted in sorted(listed_names(manual)):
        module, _dot, name = dotted.rpartition(".")
        snapshot.setdefault(module, {}).update(_describe(name, resolve_name(dotted)))
    return snapshot


def listed_names(manual):
    return set(re.findall(rf"^\| `((?:{'|'.join(PACKAGES)})(?:\.\w+)+)", manual, re.MULTILINE))


def _is_public(name):
    return not name.startswith("_")


def _is_ours(cls):
    return cls.__module__.partition(".")[0] in (*PACKAGES, "quitus_compat")


def _bound_names(statements, *, with_imports=False):
    for node in statements:
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                yield node.name
            case ast.Assign() | ast.AnnAssign():
                for target in getattr(node, "targets", None) or [node.target]:
                    stored = (one for one in ast.walk(target) if isinstance(one, ast.Name))
                    yield from (one.id for one in stored if isinstance(one.ctx, ast.Store))
            case ast.ImportFrom() if with_imports:
                if node.level or node.module.partition(".")[0] in PACKAGES:
                    yield from (alias.asname or alias.name for alias in node.names)
            case ast.If() | ast.Try():
                yield from _bound_names(node.body + node.orelse, with_imports=with_imports)


def _describe(name, value, *, with_members=True):
    entries = {name: shape(value)}
    if not (with_members and inspect.isclass(value) and _is_ours(value)):
        return entries
    if issubclass(value, BaseException):
        bases = (one for one in value.__mro__[1:-2] if _is_public(one.__name__))
        entries[f"{name}.{BASES}"] = " ".join(f"{one.__module__}.{one.__name__}" for one in bases)
    for owner in filter(_is_ours, value.__mro__):
        for member in (*_class_body_names(owner), *sorted(_instance_attributes(owner))):
            if _is_public(member) and member != "Meta":  # Django consumes `Meta`
                entries |= _describe(f"{name}.{member}", _member(value, member), with_members=False)
    return entries


def _class_body_names(cls):
    tree = ast.parse(inspect.getsource(inspect.getmodule(cls)))
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef) and node.name == cls.__name__:
            yield from _bound_names(node.body)
            return


def _instance_attributes(cls):
    constructor = vars(cls).get("__init__")
    if not inspect.isfunction(constructor):
        return set()
    return {
        step.argval
        for before, step in pairwise(dis.get_instructions(constructor))
        if step.opname == "STORE_ATTR"
        and (before.argval[-1] if isinstance(before.argval, tuple) else before.argval) == "self"
    }


@cache
def _attributes_without_class_value(cls):
    found = set(getattr(cls, "declared_fields", ()))  # of a Django form
    for owner in filter(_is_ours, cls.__mro__):
        found |= {*inspect.get_annotations(owner), *_instance_attributes(owner)}
    return found


def _member(cls, name):
    try:
        return getattr(cls, name)
    except AttributeError:
        if name in _attributes_without_class_value(cls) or name in dir(cls):
            return WITHOUT_CLASS_VALUE
        raise


def shape(value):
    if isinstance(value, enum.Enum):
        return f"= {value.value!r}"
    parameters = _parameters(value)
    if parameters is None:
        return ""
    plain = [one.replace(annotation=one.empty, default=_default(one)) for one in parameters]
    return str(inspect.Signature(plain)).replace("=Ellipsis", "=...")


def _parameters(value):
    """None for what is no function or class, or has a constructor of another project."""
    if inspect.isclass(value):
        owner = next(one for one in value.__mro__ if {"__init__", "__new__"} & set(vars(one)))
        if not _is_ours(owner) or issubclass(value, enum.Enum):
            return None
    elif not inspect.isroutine(value):
        return None
    try:
        return list(inspect.signature(value).parameters.values())
    except (TypeError, ValueError):
        return None


def _default(parameter):
    value = parameter.default
    if isinstance(value, enum.Enum):
        value = value.value
    is_plain = value in (None, Parameter.empty) or type(value) in (bool, int, float, str)
    return value if is_plain and value != float("inf") else ...


# Comparing a snapshot with the code


def breaks(snapshot):
    """One line for each name that is gone, or that no longer takes what it took."""
    for module_name, entries in snapshot.items():
        try:
            module = import_module(module_name)
        except ImportError as error:
            yield f"{module_name}: cannot be imported ({error})"
            continue
        for name, released in entries.items():
            yield from (f"{module_name}.{name}: {why}" for why in _compare(module, name, released))


def _compare(module, name, released):
    first, _dot, member = name.partition(".")
    try:
        value = getattr(module, first)
        if member not in ("", BASES):
            value = _member(value, member) if inspect.isclass(value) else getattr(value, member)
    except (AttributeError, ImportError):
        if not member or hasattr(module, first):  # a class that is gone is named once
            yield "is gone"
        return
    if member == BASES:
        for base in released.split():
            if not issubclass(value, resolve_name(base)):
                yield f"is no longer a {base}"
    elif released.startswith("("):
        yield from signature_breaks(released, value)
    elif released and shape(value) != released:
        yield f"is no longer {released}"


def signature_breaks(released, value):
    """Why a call that fitted the released signature would now fail, or mean something else."""
    if not callable(value):
        yield "can no longer be called"
        return
    old = _parse(released)
    new = list(inspect.signature(value).parameters.values())
    matched = []
    for position, parameter in enumerate(old):
        successor = _successor(parameter, position, new)
        matched.append(successor)
        if successor is None:
            yield f"the argument `{parameter.name}` is gone or has moved"
        elif (
            parameter.default is not Parameter.empty
            and successor.kind not in VARIADIC
            and (
                successor.default is Parameter.empty
                or parameter.default not in (..., _default(successor))
            )
        ):
            yield f"the argument `{parameter.name}` has lost its default"
    for parameter in new:
        is_required = parameter.default is Parameter.empty and parameter.kind not in VARIADIC
        if is_required and parameter not in matched:
            yield f"the argument `{parameter.name}` is new and required"


def _parse(signature):
    return inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters.values()  # noqa: S307


def _successor(parameter, position, new):
    """Today's parameter that receives the argument, however a caller passed it."""
    kinds = {one.kind: one for one in new}
    if parameter.kind in VARIADIC:
        return kinds.get(parameter.kind)
    positional = [one for one in new if one.kind in POSITIONAL]
    by_position = positional[position] if position < len(positional) else None
    named = (one for one in new if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY))
    by_name = next((one for one in named if one.name == parameter.name), None)
    if parameter.kind is Parameter.POSITIONAL_ONLY:
        return by_position or kinds.get(Parameter.VAR_POSITIONAL)
    if parameter.kind is Parameter.KEYWORD_ONLY:
        return by_name or kinds.get(Parameter.VAR_KEYWORD)
    if by_position is None and by_name is None and set(VARIADIC) <= set(kinds):
        return kinds[Parameter.VAR_KEYWORD]
    return by_name if by_name is by_position else None

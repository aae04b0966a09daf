"""A digest of a function's code, and of all that it reaches of its author's other code.

It leaves out comments, layout and places, and also the state that the code is seen to change, such
as a cache or a count of calls. Installed libraries count by name alone.
"""

import ast
import dis
import hashlib
import inspect
import site
import sys
import sysconfig
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from functools import cache, cached_property, partial
from importlib.util import find_spec
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_PLAIN = (type(None), type(...), Number, Decimal, str, bytes, range, PurePath, Enum)
_CONSTRUCTORS = ("__init__", "__post_init__")
_CONTAINERS = (list, dict, set, deque)
_CHANGING_METHODS = (
    *("add", "append", "appendleft", "clear", "discard", "extend", "fill", "insert", "pop"),
    *("popitem", "popleft", "remove", "reverse", "setdefault", "sort", "subtract", "update"),
)
# Python fills these in, with places among them.
_BOOKKEEPING = ("__module__", "__doc__", "__firstlineno__", "__dict__", "__weakref__")


class Fingerprint:
    """The `digest` of a method, and the names of the user's `modules` that its code is in."""

    def __init__(self, method: object) -> None:
        self._hash = hashlib.sha256()
        # Holding the objects keeps their ids from being used again.
        self._seen: dict[object, object] = {}
        self._modules: set[str] = set()
        self._to_do: list[object] = [method, getattr(method, "version", None)]
        # Containers wait under their names until all the code that may change them has been seen.
        self._containers: list[tuple[str, object]] = []
        self._changed_in_place: set[str] = set()
        while self._to_do or self._containers:
            if self._to_do:
                self._visit(self._to_do.pop())
            elif (named := self._containers.pop())[0] not in self._changed_in_place:
                self._visit(named[1])
        self.digest = self._hash.hexdigest()
        self.modules = sorted(self._modules - {"__main__"})

    def _add(self, *words: object) -> None:
        self._hash.update(repr(words).encode(errors="replace"))

    def _bind(self, named: Iterable[tuple[str, object]]) -> None:
        for name, thing in named:
            self._add(name)
            if isinstance(thing, _CONTAINERS) or _is_array(thing):
                self._containers.append((name, thing))
            else:
                self._to_do.append(thing)

    def _is_new(self, key: object, thing: object) -> bool:
        is_new = key not in self._seen
        self._seen[key] = thing
        return is_new

    def _is_users(self, name: object) -> bool:
        if not isinstance(name, str) or name.partition(".")[0] == "chainsum":
            return False
        module = sys.modules.get(name)
        file = getattr(module, "__file__", None)
        if module is None or name == "__main__":
            return True
        if isinstance(file, str) and not _is_installed(file):
            self._modules.add(name)
        return name in self._modules

    def _visit(self, thing: Any) -> None:
        if isinstance(thing, _PLAIN):
            self._add(hex(thing) if isinstance(thing, int) else thing)
        elif isinstance(thing, frozenset | set):
            self._add(sorted(repr(item) for item in thing if isinstance(item, (*_PLAIN, tuple))))
        elif isinstance(thing, tuple):
            self._add(len(thing))
            self._to_do.extend(thing)
        elif self._is_new(id(thing), thing):
            self._visit_object(thing)

    def _visit_object(self, thing: Any) -> None:
        if isinstance(thing, CodeType):
            arguments = thing.co_varnames[: thing.co_argcount + thing.co_kwonlyargcount]
            self._add(thing.co_code, thing.co_names, arguments)
            self._to_do.append(thing.co_consts)
        elif isinstance(thing, FunctionType):
            self._visit_function(thing)
        elif isinstance(thing, partial):
            self._to_do.append(thing.func)
            code = getattr(thing.func, "__code__", None)
            names = [*(code.co_varnames if code else ()), *[""] * len(thing.args)]
            self._bind([*zip(names, thing.args, strict=False), *sorted(thing.keywords.items())])
        elif isinstance(thing, MethodType):
            self._to_do += [thing.__func__, thing.__self__]
        elif isinstance(thing, staticmethod | classmethod):
            self._to_do.append(thing.__func__)
        elif isinstance(thing, property):
            self._to_do.append(thing.fget)
        elif isinstance(thing, cached_property):
            self._to_do.append(thing.func)
        elif isinstance(thing, ModuleType):
            self._add(thing.__name__)
        elif isinstance(thing, type):
            self._add(thing.__name__)
            if self._is_users(thing.__module__):
                self._to_do.append(thing.__bases__)
                self._bind(_state(thing, thing))
        elif isinstance(thing, _CONTAINERS):
            self._to_do.append(tuple(thing.items() if isinstance(thing, dict) else thing))
        elif _is_array(thing):
            self._add(thing.shape, b"" if thing.dtype.hasobject else thing.tobytes())
        elif self._is_users(type(thing).__module__):
            self._to_do.append(type(thing))
            self._bind(_state(thing, type(thing)))
        else:
            # A library's wrapper, such as a cache or a compiler, has the user's function inside.
            self._to_do.append(inspect.getattr_static(thing, "__wrapped__", None))

    def _visit_function(self, function: FunctionType) -> None:
        self._to_do.append(getattr(function, "__wrapped__", None))
        code, scope = function.__code__, function.__globals__
        is_users = self._is_users(function.__module__)
        if not is_users and len(self._seen) > 1:
            self._add(function.__module__, function.__qualname__)
            return
        self._to_do.append(code)
        positional = reversed(code.co_varnames[: code.co_argcount])
        self._bind(zip(positional, reversed(function.__defaults__ or ()), strict=False))
        self._bind(sorted((function.__kwdefaults__ or {}).items()))
        self._changed_in_place.update(*map(_changed_in_place, _parts(code)))
        steps = list(_instructions(code))
        changed = {s.argval for s in steps if s.opname in ("STORE_GLOBAL", "STORE_DEREF")}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):
                self._bind([(name, None if name in changed else cell.cell_contents)])
        names = dict.fromkeys(name for part in _parts(code) for name in part.co_names)
        reached = dict.fromkeys(s.argval for s in steps if s.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
        self._visit_globals(scope, list(reached), list(names))
        for name in dict.fromkeys(s.argval for s in steps if s.opname == "IMPORT_NAME"):
            self._visit_import(name, scope.get("__package__"))

    def _visit_globals(
        self, scope: dict[str, Any], names: list[str], attributes: list[str]
    ) -> None:
        changed = _rebound(scope)
        for name in (name for name in names if name in scope and not name.startswith("__")):
            thing = scope[name]
            if name in changed or isinstance(thing, _CONTAINERS):
                self._add(_assignments(scope.get("__file__"), name))
            if name not in changed:
                self._bind([(name, thing)])
            is_module = isinstance(thing, ModuleType) and self._is_users(thing.__name__)
            if is_module and self._is_new((id(thing), *attributes), thing):
                self._visit_globals(vars(thing), attributes, attributes)

    def _visit_import(self, name: str, package: str | None) -> None:
        """A module that is imported only when the method runs counts by its source."""
        for candidate in (name, f"{package}.{name}".rstrip(".") if package else ""):
            with suppress(ImportError, ValueError, OSError, SyntaxError, AttributeError):
                top = find_spec(candidate.partition(".")[0])
                if top is None or top.name == "chainsum" or _is_installed(top.origin or "."):
                    continue
                spec = find_spec(candidate)
                if spec and spec.origin and spec.origin.endswith(".py"):
                    self._add(ast.dump(ast.parse(Path(spec.origin).read_bytes())))
                    self._modules.add(candidate)


@cache
def _is_installed(file: str) -> bool:
    paths = sysconfig.get_paths()
    homes = [paths["stdlib"], paths["purelib"], paths["platlib"], *site.getsitepackages()]
    path = Path(file).resolve()
    return (
        file in ("built-in", "frozen")
        or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
        or any(path.is_relative_to(Path(home).resolve()) for home in homes)
    )


def _parts(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _parts(constant)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for part in _parts(code):
        yield from dis.get_instructions(part)


@cache
def _stored(code: CodeType, operation: str) -> frozenset[str]:
    return frozenset(step.argval for step in _instructions(code) if step.opname == operation)


def _is_array(thing: object) -> bool:
    return type(thing).__module__ == "numpy" and hasattr(thing, "tobytes")


def _changed_in_place(code: CodeType) -> set[str]:
    """The names with which expressions such as `log.append(x)` and `counts[x] += 1` begin."""
    line, names, changing = 0, [], set()
    for step in dis.get_instructions(code):
        # Python 3.10 knows only lines, and so finds more names.
        line = getattr(step, "line_number", step.starts_line) or line
        span = getattr(step, "positions", None)
        start = (span.lineno, span.col_offset) if span else (line, 0)
        is_attribute = step.opname in ("LOAD_ATTR", "LOAD_METHOD")
        if step.opname in ("STORE_SUBSCR", "DELETE_SUBSCR", "STORE_SLICE") or (
            is_attribute and step.argval in _CHANGING_METHODS
        ):
            changing.add(start)
        elif step.opname.startswith("LOAD_") and step.opname != "LOAD_CONST":
            loaded = step.argval if isinstance(step.argval, tuple) else [step.argval]
            names += [(start, name) for name in loaded]
    return {name for start, name in names if start in changing}


def _rebound(scope: dict[str, Any]) -> set[str]:
    """The globals to which some function of the module assigns."""
    functions = (one for one in list(scope.values()) if isinstance(one, FunctionType))
    own = (function.__code__ for function in functions if function.__globals__ is scope)
    return {name for code in own for name in _stored(code, "STORE_GLOBAL")}


def _state(thing: object, kind: type) -> tuple[tuple[str, object], ...]:
    """The attributes of an object or a class, less those that its methods set as they run."""
    members = (pair for base in kind.__mro__ for pair in vars(base).items())
    methods = (one for name, one in members if name not in _CONSTRUCTORS)
    codes = (method.__code__ for method in methods if isinstance(method, FunctionType))
    changed = {name for code in codes for name in _stored(code, "STORE_ATTR")}
    state = dict(getattr(thing, "__dict__", {}))
    if thing is not kind:
        changed.update(
            name for name in state if isinstance(getattr(kind, name, 0), cached_property)
        )
        slots = (name for base in kind.__mro__ for name in getattr(base, "__slots__", ()))
        state.update((name, getattr(thing, name, None)) for name in slots)
    kept = sorted(state.keys() - changed - {*_BOOKKEEPING, "__slotnames__", "__annotations__"})
    return tuple((name, state[name]) for name in kept)


def _assignments(file: str | None, name: str) -> list[str]:
    """How a module's source sets a global, which is its code even where its value is state."""
    try:
        statements = ast.parse(Path(file or "").read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return []
    found = []
    for statement in statements:
        if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            nodes = (node for target in targets for node in ast.walk(target))
            if any(isinstance(node, ast.Name) and node.id == name for node in nodes):
                found.append(ast.dump(statement))
    return found

"""The helper modules that the files of one folder import, kept apart from those of any other.

Python knows a module by its name alone, so of ``old/config.py`` and ``new/config.py`` it would
run only the first, and would not notice an edit. Here each folder has modules of its own, which
stand in ``sys.modules`` whenever its code imports. They are compiled from text held in memory,
so what ran can be told and sent elsewhere.
"""

from __future__ import annotations

import ast
import builtins
import importlib.util
import linecache
import os
import pkgutil
import sys
import types
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from roundlab.usercode.libraries import is_library, is_users, users_modules

MAIN_PREFIX = "_roundlab_user_"
"""How the module of a file that the user named is called, so that it hides no other."""


class Source(NamedTuple):
    """The text of one module."""

    path: str | None
    """None for a package that is only a folder."""
    text: bytes
    folders: tuple[str, ...] | None = None
    """Where a package has its modules."""


class Helpers:
    """The modules of one folder: a finder and loader in the sense of ``importlib``.

    With ``sources`` it serves just those, and reads no file. Without, it reads each module when
    it is first needed, and adds it to ``sources``.
    """

    _importing: ClassVar[list[Helpers]] = []
    _appended: ClassVar[list[str]] = []

    def __init__(self, folder: str, sources: Mapping[str, Source] | None = None) -> None:
        self.folder = folder
        self.sources = dict(sources or {})
        self._is_closed = sources is not None
        self._modules: dict[str, Any] = {}
        self._builtins = {**vars(builtins), "__import__": self._import}
        self._path_at_start = Counter([*sys.path, folder])

    def run(self, code: types.CodeType, module: types.ModuleType) -> None:
        """Run code in a module, so that whatever it imports, now or later, comes from here."""
        vars(module)["__builtins__"] = self._builtins
        with self.importing():
            exec(code, vars(module))

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        known = None if level else sys.modules.get(name)
        if known is not None and (known is self._modules.get(name) or not is_users(vars(known))):
            return builtins.__import__(name, globals, locals, fromlist, level)
        with self.importing():
            return builtins.__import__(name, globals, locals, fromlist, level)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Within the block, the user's modules are this folder's and no others."""
        if self._importing[-1:] == [self]:
            yield
            return
        others = _take_out_users_modules()
        sys.modules.update(self._modules)
        self._importing.append(self)
        sys.meta_path.insert(0, self)
        self._append_to_path(self.folder)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._importing.pop()
            self._modules = _take_out_users_modules()
            if self._importing:
                self._append_to_path(self._importing[-1].folder)
            else:  # Pickle and importlib look modules up by name, so the latest folder's stay.
                sys.modules.update(self._modules)
                others = {name: m for name, m in others.items() if not _is_a_helper(m)}
            sys.modules.update(others)

    @classmethod
    def _append_to_path(cls, folder: str | None) -> None:
        """For what is not Python source. Last, so that a file called queue.py hides nothing."""
        while cls._appended:
            with suppress(ValueError):
                sys.path.remove(cls._appended.pop())
        if folder is not None and folder not in sys.path:
            sys.path.append(folder)
            cls._appended.append(folder)

    def unload(self) -> None:
        """Leave nothing in ``sys.modules`` or ``sys.path``."""
        for name, module in self._modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]
        self._append_to_path(None)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Claim a module if it is the user's."""
        source = self.source_of(name) if self._importing[-1:] == [self] else None
        if source is None:
            return None
        loader: Any = self
        spec = ModuleSpec(name, loader, origin=source.path)
        spec.has_location = source.path is not None
        spec.submodule_search_locations = None if source.folders is None else [*source.folders]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make the module."""

    def exec_module(self, module: types.ModuleType) -> None:
        """Run a module that `find_spec` claimed."""
        path, text, _ = self.source_of(module.__name__) or Source(None, b"")
        if path is not None:
            self.run(self.compiled(path, text), module)

    def get_data(self, path: str) -> bytes:
        """A data file, for `pkgutil.get_data`. It is read from the disk."""
        return Path(path).read_bytes()

    def get_resource_reader(self, name: str) -> Any:
        """The files beside a module, for `importlib.resources`."""
        path, _, folders = self.sources[name]
        path = os.path.join(folders[0], "__init__.py") if folders else str(path)
        return SourceFileLoader(name, path).get_resource_reader(name)

    def compiled(self, path: str, text: bytes) -> types.CodeType:
        """The code of a file. Error messages will quote this very text."""
        code = compile(text, path, "exec", dont_inherit=True)
        if self._is_closed:
            pin_lines(path, importlib.util.decode_source(text).splitlines(keepends=True))
        else:
            linecache.checkcache(path)
        return code

    def source_of(self, name: str) -> Source | None:
        """The text of a module, unless it is a library's or there is none."""
        if name not in self.sources and not self._is_closed and (source := self._read(name)):
            self.sources[name] = source
        return self.sources.get(name)

    def _read(self, name: str) -> Source | None:
        if is_library(name, None):
            return None
        if package := name.rpartition(".")[0]:
            parent = self.source_of(package)
            search = [*parent.folders] if parent and parent.folders else []
        else:
            usual = PathFinder.find_spec(name)
            if usual and usual.origin and is_library(name, usual.origin):
                return None
            inserted = Counter(sys.path) - self._path_at_start  # By the user's own code.
            search = [*inserted, self.folder, *sys.path]
        # By its last name alone, since the package may not have been imported.
        spec = PathFinder.find_spec(name.rpartition(".")[2], search)
        if spec is None:
            return None
        found = spec.submodule_search_locations
        folders = None if found is None else tuple(dict.fromkeys(found))
        if spec.origin is None:
            is_own = folders and not any(is_library(name, folder) for folder in folders)
            return Source(None, b"", folders) if is_own else None
        is_own = spec.origin.endswith(".py") and os.path.isfile(spec.origin)
        return Source(spec.origin, Path(spec.origin).read_bytes(), folders) if is_own else None

    def is_stale(self) -> bool:
        """Whether a file has changed since it was read."""
        try:
            return any(
                s.path and Path(s.path).read_bytes() != s.text for s in self.sources.values()
            )
        except OSError:
            return True

    def read_ahead(self, texts: Sequence[bytes] = (), names: Sequence[str] = ()) -> None:
        """Read these modules, and all that they, these texts or the modules read may import."""
        unread = [*names, *self.sources]
        for text in texts:
            unread += self._imported_by(text, package="")
        done = set()
        while unread:
            if (name := unread.pop()) not in done and (source := self.source_of(name)):
                done.add(name)
                parent = name.rpartition(".")[0]
                unread += [parent] * bool(parent)
                unread += self._imported_by(source.text, name if source.folders else parent)

    def _imported_by(self, text: bytes, package: str) -> Iterator[str]:
        if b"import_module" in text or b"__import__" in text:  # Then it could be any of them.
            yield from _modules_in(self.folder)
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.level <= len(package.split(".")):
                    relative = "." * node.level + (node.module or "")
                    with suppress(ImportError):
                        yield (base := importlib.util.resolve_name(relative, package))
                        yield from (f"{base}.{alias.name}" for alias in node.names)


def pin_lines(path: str, lines: list[str]) -> None:
    """Make tracebacks quote these lines, whatever the file now holds."""
    linecache.cache[path] = (len(lines), None, lines, path)  # With no date it is never checked.


def _modules_in(folder: str, prefix: str = "") -> Iterator[str]:
    for module in pkgutil.iter_modules([folder]):
        yield prefix + module.name
        if module.ispkg:
            yield from _modules_in(os.path.join(folder, module.name), f"{prefix}{module.name}.")


def _take_out_users_modules() -> dict[str, Any]:
    names = [name for name in users_modules() if not name.startswith(("__", MAIN_PREFIX))]
    return {name: sys.modules.pop(name) for name in names}


def _is_a_helper(module: Any) -> bool:
    return isinstance(getattr(module, "__loader__", None), Helpers)

"""A snapshot of the user's code: taken once, named by its digest, and run in any process."""

from __future__ import annotations

import importlib
import inspect
import linecache
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from roundlab.usercode import pickling
from roundlab.usercode.digests import digest
from roundlab.usercode.helpers import Helpers, Source, pin_lines
from roundlab.usercode.loading import File, Function, holding


@dataclass(frozen=True)
class Snapshot:
    """Files as they were on disk, and Python objects as they were in memory."""

    digest: str
    files: Mapping[str, tuple[bytes, str]]
    """The text and the folder of each file that the user named, by its path as typed."""
    sources: Mapping[str, Mapping[str, Source]]
    """The helper modules of each folder. Those that the objects need are under ``""``."""
    objects: bytes
    lines: Mapping[str, list[str]]
    """The source of the objects, for error messages."""

    @classmethod
    def take(
        cls, files: Mapping[str, File], objects: Any, named: Sequence[tuple[Function, str]] = ()
    ) -> Snapshot:
        """Take the files that were loaded while `holding` them, and any Python objects.

        ``named`` are globals that will be looked up by name, each beside a function. Raises
        InputError if an object cannot be pickled.
        """
        beside = [(getattr(inspect.unwrap(f), "__globals__", {}), name) for f, name in named]
        pickled = pickling.dumps(objects, [pair for pair in beside if pair[1] in pair[0]])
        for_objects = Helpers(os.getcwd())
        for_objects.read_ahead(names=pickled.to_import)
        sources = {"": for_objects.sources}
        for text, helpers in files.values():
            helpers.read_ahead([text])
            sources[helpers.folder] = dict(helpers.sources)
        texts = [file.text for file in files.values()]
        modules = [sorted((k, v.text) for k, v in each.items()) for each in sources.values()]
        for namespace in pickled.namespaces:
            _warn_if_edited(namespace)
        return cls(
            digest([texts, modules, pickled.parts], pickled.left_out),
            {path: (file.text, file.helpers.folder) for path, file in files.items()},
            sources,
            pickled.data,
            {path: linecache.getlines(path) for path in pickled.paths},
        )

    @contextmanager
    def restored(self) -> Iterator[Any]:
        """Give fresh copies of the objects. Within the block, files load as they were.

        This is for a worker process: the user's modules that it had loaded are replaced.
        """
        helpers = {folder: Helpers(folder, sources) for folder, sources in self.sources.items()}
        files = {path: File(text, helpers[folder]) for path, (text, folder) in self.files.items()}
        for path, lines in self.lines.items():
            pin_lines(path, lines)
        second_copies = Helpers("", self.sources[""])

        def global_of(module: str, name: str) -> Any:
            with second_copies.importing():
                return getattr(importlib.import_module(module), name)

        outermost = next((file.helpers for file in files.values()), helpers[""])
        with holding(files), outermost.importing():
            yield pickling.loads(self.objects, global_of)

    def mentions(self, word: str) -> bool:
        """Whether the word stands anywhere in the code."""
        texts = [self.objects, *(text for text, _ in self.files.values())]
        texts += [source.text for each in self.sources.values() for source in each.values()]
        return any(word.encode() in text for text in texts)


def _warn_if_edited(namespace: Mapping[str, Any]) -> None:
    """Python's cache of a module records the date and size of the file that was imported."""
    try:
        now = os.stat(namespace["__file__"])
        with open(namespace["__cached__"], "rb") as cache:
            _, flags, date, size = (int.from_bytes(cache.read(4), "little") for _ in range(4))
    except (KeyError, TypeError, OSError):
        return
    if not flags and (date, size) != (int(now.st_mtime) % 2**32, now.st_size):
        print(
            f"{namespace['__file__']} was edited after it was imported. The code in memory is "
            "used; reload the module for the new one.",
            file=sys.stderr,
        )

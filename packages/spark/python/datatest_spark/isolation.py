"""Puts the interpreter back as it was before a test."""

from __future__ import annotations

import builtins
import decimal
import gc
import importlib
import linecache
import logging
import os
import random
import sys
import threading
import traceback
import warnings
import zipimport
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from .patches import is_patch
from .user_code import is_user_file, is_user_module, keep_compiled_packages

# In a class's `__flags__`, from Python 3.10 on.
IMMUTABLE_TYPE = 1 << 8


class Isolation:
    """Libraries stay loaded, as they are slow to import and often cannot be imported twice. The user's modules go."""

    def __init__(self) -> None:
        self._path = list(sys.path)
        self._argv = list(sys.argv)
        self._warnings = list(warnings.filters)
        self._builtins = set(vars(builtins))
        self._loggers = {logger: (list(logger.handlers), logger.level, logger.propagate) for logger in _loggers()}
        self._modules: dict[str, Any] = {}
        self._namespaces: dict[int, tuple[Any, Mapping[str, Any], dict[str, Any]]] = {}
        """Each module and class of a library, with its attributes as they are and as they should be."""
        self._stamps: dict[str, tuple[int, int] | None] = {}
        keep_compiled_packages(dict(sys.modules))
        self._adopt(dict(sys.modules))

    def leftover(self) -> str | None:
        """What the test left that `restore` cannot undo. It takes note of the libraries that the test loaded."""
        if mock := sys.modules.get("unittest.mock"):
            mock.patch.stopall()
        sys.modules.update(self._modules)
        added = self._added_modules()
        keep_compiled_packages(added)
        for name, attributes in self._adopt({name: module for name, module in added.items() if not _goes(module)}):
            # How it was before is not known.
            if any(map(is_patch, attributes.values())):
                return f"it patched {name}, which spark.mock() could do and undo"
        return "it left a Python thread running" if _user_thread_runs() else None

    def restore(self) -> None:
        """Call after `leftover`."""
        # First, as a class is known to be the user's by its module.
        self._undo_patches()
        for name in [name for name, module in self._added_modules().items() if _goes(module)]:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            getattr(sys.modules.get(parent), "__dict__", {}).pop(child, None)
        self._restore_settings()

    def libraries_changed(self) -> bool:
        return any(_stamp(file) != stamp for file, stamp in self._stamps.items())

    def _added_modules(self) -> dict[str, Any]:
        return {name: module for name, module in sys.modules.copy().items() if name not in self._modules}

    def _adopt(self, libraries: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
        """Gives the attributes of each new module and class, with the module's name."""
        self._modules.update(libraries)
        adopted = []
        for name, module in libraries.items():
            attributes = dict(getattr(module, "__dict__", {}))
            # The runner itself notices a change to the host.
            if isinstance(file := attributes.get("__file__"), str) and not name.startswith(f"{__package__}"):
                self._stamps[file] = _stamp(file)
            for owner in [module, *filter(_is_changeable_class, attributes.values())]:
                if id(owner) not in self._namespaces and hasattr(owner, "__dict__"):
                    self._namespaces[id(owner)] = (owner, vars(owner), dict(vars(owner)))
                    adopted.append((name, self._namespaces[id(owner)][2]))
        return adopted

    def _undo_patches(self) -> None:
        """Such as `DataFrame.clean = clean`. A library's changes to its own state are left."""
        for owner, now, before in self._namespaces.values():
            try:
                if now == before:
                    continue
            except Exception:
                pass
            for name, value in list(now.items()):
                if name in before and before[name] is value:
                    continue
                if not is_patch(value):
                    before[name] = value
                elif name in before:
                    setattr(owner, name, before[name])
                else:
                    delattr(owner, name)

    def _restore_settings(self) -> None:
        sys.path[:], sys.argv[:] = self._path, self._argv
        for name in set(vars(builtins)) - self._builtins:
            delattr(builtins, name)
        warnings.resetwarnings()
        filters: Any = warnings.filters
        filters[:] = self._warnings
        logging.disable(logging.NOTSET)
        for logger in _loggers():
            quiet = [handler for handler in logger.handlers if isinstance(handler, logging.NullHandler)]
            handlers, level, logger.propagate = self._loggers.get(logger, (quiet, logging.NOTSET, True))
            logger.handlers, logger.level, logger.disabled = list(handlers), level, False
        logging.root.setLevel(logging.root.level)
        decimal.setcontext(decimal.DefaultContext.copy())
        random.seed()
        if numpy_random := sys.modules.get("numpy.random"):
            numpy_random.seed()
        linecache.clearcache()
        for folder in [folder for folder in sys.path_importer_cache if is_user_file(os.path.join(folder, ""))]:
            del sys.path_importer_cache[folder]
        # Python would look for a rebuilt archive's modules where they lay in the old one.
        vars(zipimport)["_zip_directory_cache"].clear()
        importlib.invalidate_caches()


def _goes(module: Any) -> bool:
    """The user's own, or a stand-in that the user put into `sys.modules`."""
    if type(module) is ModuleType and module.__spec__ is None and not hasattr(module, "__file__"):
        return any(map(is_patch, vars(module).values()))
    return module is None or is_patch(module) or is_user_module(module)


def _is_changeable_class(value: Any) -> bool:
    return issubclass(type(value), type) and not value.__flags__ & IMMUTABLE_TYPE


def _user_thread_runs() -> bool:
    def found() -> bool:
        stacks = [frame for thread, frame in sys._current_frames().items() if thread != threading.get_ident()]
        return any(is_user_file(at.f_code.co_filename) for top in stacks for at, _ in traceback.walk_stack(top))

    if not found():
        return False
    gc.collect()
    threading.Event().wait(0.5)
    return found()


def _loggers() -> list[logging.Logger]:
    named = logging.root.manager.loggerDict.values()
    return [logging.root, *(logger for logger in named if isinstance(logger, logging.Logger))]


def _stamp(file: str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_ctime_ns, status.st_size

"""Puts the interpreter back as it was before a test."""

from __future__ import annotations

import builtins
import gc
import importlib
import linecache
import logging
import os
import sys
import threading
import traceback
import warnings
import zipimport
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import Any

from . import user_code
from .assignments import UserCode
from .patches import is_patch
from .settings import SAVERS, Restore
from .snapshot import LibrarySnapshot
from .user_code import is_user_file, is_user_module, keep_compiled_packages


class Isolation:
    """Unloads the user's modules, and restores libraries, which are slow to import and often cannot be reloaded."""

    def __init__(self) -> None:
        self._path = list(sys.path)
        self._argv = list(sys.argv)
        self._warnings = list(warnings.filters)
        self._builtins = set(vars(builtins))
        self._loggers = {
            each: (list(each.handlers), list(each.filters), each.level, each.propagate) for each in _loggers()
        }
        self._modules: dict[str, Any] = {}
        self._snapshot = LibrarySnapshot()
        self._settings: list[Restore] = []
        self._stamps: dict[str, tuple[int, int] | None] = {}
        self._ran: list[CodeType] = []
        self._import_lock = threading.RLock()
        self._imports_running = 0
        """The number of library imports in progress, in all threads."""
        self._accept_changes: Callable[[], None] = lambda: None
        self._patched_unseen: str | None = None
        keep_compiled_packages(dict(sys.modules))
        self._save(dict(sys.modules))
        self._patched_unseen = None
        user_code.around_library_import = self._library_import
        user_code.on_exec = self._ran.append

    def restart_reason(self) -> str | None:
        """Names what the test left that `restore` cannot undo, if anything."""
        if mock := sys.modules.get("unittest.mock"):
            mock.patch.stopall()
        sys.modules.update(self._modules)
        self._save_new_libraries()
        if self._patched_unseen:
            return f"it patched {self._patched_unseen}, which spark.mock() could do and undo"
        return "it left a Python thread running" if _user_thread_runs() else None

    def restore(self) -> None:
        """Call this after `restart_reason`."""
        # Libraries come first, as a class is recognised as the user's only while its module is loaded.
        self._snapshot.restore(UserCode(self._ran))
        self._ran.clear()
        for name in [name for name, module in self._added_modules().items() if _must_unload(module)]:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            getattr(sys.modules.get(parent), "__dict__", {}).pop(child, None)
        self._restore_settings()

    def libraries_changed(self) -> bool:
        return any(_stamp(file) != stamp for file, stamp in list(self._stamps.items()))

    @contextmanager
    def _library_import(self) -> Iterator[None]:
        """Saves a library as soon as the outermost import ends, before the test can patch it."""
        with self._import_lock:
            self._imports_running += 1
            if self._imports_running == 1:
                self._accept_changes = self._snapshot.watch()
        try:
            yield
        except BaseException:
            # The module is half made, and still in `sys.modules`.
            self._end_import(save=False)
            raise
        self._end_import(save=True)

    def _end_import(self, save: bool) -> None:
        with self._import_lock:
            try:
                if self._imports_running == 1:
                    self._accept_changes()
                    if save:
                        self._save_new_libraries()
            finally:
                self._imports_running -= 1

    def _added_modules(self) -> dict[str, Any]:
        return {name: module for name, module in sys.modules.copy().items() if name not in self._modules}

    def _save_new_libraries(self) -> None:
        added = self._added_modules()
        keep_compiled_packages(added)
        self._save({name: module for name, module in added.items() if not _must_unload(module)})

    def _save(self, libraries: dict[str, Any]) -> None:
        self._modules.update(libraries)
        for name, module in libraries.items():
            # The runner itself notices a change to the host, whose own state is not for a test to restore.
            if name.startswith(f"{__package__}"):
                continue
            if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str):
                self._stamps[file] = _stamp(file)
            self._settings += SAVERS[name](module) if name in SAVERS else []
            # A compiled module's import goes unseen, so how it was before a patch is not known.
            if any(any(map(is_patch, saved.values())) for saved in self._snapshot.add(name, module)):
                self._patched_unseen = name

    def _restore_settings(self) -> None:
        # Some settings are deprecated. The filters are put back below.
        warnings.simplefilter("ignore")
        for restore in self._settings:
            restore()
        sys.path[:], sys.argv[:] = self._path, self._argv
        for name in set(vars(builtins)) - self._builtins:
            delattr(builtins, name)
        warnings.resetwarnings()
        filters: Any = warnings.filters
        filters[:] = self._warnings
        for logger in _loggers():
            quiet = [handler for handler in logger.handlers if isinstance(handler, logging.NullHandler)]
            handlers, filters, level, logger.propagate = self._loggers.get(logger, (quiet, [], logging.NOTSET, True))
            logger.handlers, logger.filters, logger.level, logger.disabled = list(handlers), list(filters), level, False
        logging.root.setLevel(logging.root.level)
        linecache.clearcache()
        for folder in [folder for folder in sys.path_importer_cache if is_user_file(os.path.join(folder, ""))]:
            del sys.path_importer_cache[folder]
        # Python would look for a rebuilt archive's modules where they lay in the old one.
        vars(zipimport)["_zip_directory_cache"].clear()
        importlib.invalidate_caches()


def _must_unload(module: Any) -> bool:
    """Whether a module is the user's own, or a fake that the user put into `sys.modules`."""
    if type(module) is ModuleType and module.__spec__ is None and not hasattr(module, "__file__"):
        return any(map(is_patch, vars(module).values()))
    return module is None or is_patch(module) or is_user_module(module)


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

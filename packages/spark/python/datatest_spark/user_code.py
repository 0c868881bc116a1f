"""Tells the user's files from libraries, and sees that each is loaded from its source as it is now."""

from __future__ import annotations

import os
import site
import sys
import sysconfig
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

on_read: Callable[[str], None] | None = None
"""Called with each file that is opened for reading."""
on_import: list[Callable[[ModuleType], None]] = []
"""Called with each of the user's modules once it has run."""
around_library_import: Callable[[], AbstractContextManager[None]] = nullcontext
"""Entered while a library's module runs."""
on_exec: Callable[[CodeType], None] | None = None
"""Called with each module, script, cell and snippet of the user's before it runs."""

_compiled_packages: set[str] = set()


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parent.parent)]
    folders += [os.path.dirname(spec.origin) for spec in map(find_spec, ("pyspark", "py4j")) if spec and spec.origin]
    return tuple(os.path.join(form, "") for folder in folders for form in (folder, os.path.realpath(folder)))


@cache
def _installed_by_user() -> frozenset[str]:
    """The files of pure Python packages that came from a folder or a wheel, as after `pip install .`."""
    files: set[str] = set()
    for marker in Path(sysconfig.get_path("purelib")).glob("*.dist-info/direct_url.json"):
        record, installer = marker.with_name("RECORD"), marker.with_name("INSTALLER")
        if not record.exists() or not installer.exists() or "conda" in installer.read_text():
            continue
        names = [line.split(",")[0] for line in record.read_text(encoding="utf-8").splitlines()]
        if not any(name.endswith((".so", ".jar")) for name in names):
            files.update(str(marker.parent.parent / name) for name in names)
    return frozenset(files)


def keep_compiled_packages(modules: dict[str, Any]) -> None:
    """A package with a compiled part cannot be loaded again, so it is a library wherever it lies."""
    for name, module in modules.items():
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and file.endswith(".so") and is_user_file(file):
            package = sys.modules.get(name.partition(".")[0])
            _compiled_packages.update(os.path.join(folder, "") for folder in getattr(package, "__path__", ()))


def is_user_file(path: str) -> bool:
    if path.startswith(tuple(_compiled_packages)):
        return False
    if path.startswith("<"):
        return path.startswith("<spark.python")
    is_library = path.startswith(_library_folders()) or ".zip/pyspark/" in path or ".zip/py4j/" in path
    return not is_library or path in _installed_by_user()


def is_user_module(module: object) -> bool:
    """A compiled extension does not count as the user's, as Python cannot load it again."""
    attributes = getattr(module, "__dict__", {})
    file = attributes.get("__file__")
    if isinstance(file, str):
        return not file.endswith(".so") and is_user_file(file)
    return any(is_user_file(folder) for folder in attributes.get("__path__", ()) if os.path.isdir(folder))


def announces_import(module: ModuleType) -> bool:
    """Whether importing the module calls `on_import`. A module in an archive does not."""
    return is_user_module(module) and isinstance(getattr(module, "__loader__", None), SourceFileLoader)


def install() -> None:
    _library_folders()
    _installed_by_user()
    get_code, exec_module = SourceFileLoader.get_code, SourceFileLoader.exec_module

    # Python trusts a .pyc whose source has the same size and the same second, which an edit can leave as they were.
    def code_from_source(loader: SourceFileLoader, name: str) -> CodeType | None:
        if not is_user_file(loader.path):
            return get_code(loader, name)
        return compile(loader.get_data(loader.path), loader.path, "exec", dont_inherit=True)

    def run_module(loader: SourceFileLoader, module: ModuleType) -> None:
        if not is_user_file(loader.path):
            with around_library_import():
                exec_module(loader, module)
            return
        exec_module(loader, module)
        for listener in on_import:
            listener(module)

    patched: Any = SourceFileLoader
    patched.get_code, patched.exec_module = code_from_source, run_module
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec" and on_exec and isinstance(arguments[0], CodeType) and is_user_file(arguments[0].co_filename):
        on_exec(arguments[0])
    elif event == "open" and on_read and isinstance(arguments[0], (str, os.PathLike)):
        path = os.fsdecode(arguments[0])
        if not arguments[2] & (os.O_WRONLY | os.O_RDWR) and is_user_file(path):
            on_read(os.path.abspath(path))

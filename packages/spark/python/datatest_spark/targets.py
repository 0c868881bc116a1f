"""Finds what `package.module:name` or `package.module.name` stands for."""

import difflib
import importlib.util
import pkgutil
import re
import sys
from typing import Any

from .errors import UsageError
from .user_code import is_user_file

SPARKS_OWN = re.compile(r"/userFiles-|/(python\d+|pyspark|py4j-.*)\.zip$")


def split(target: str) -> tuple[str, list[str]]:
    """The module, which is imported, and the attributes that lead from it to the target."""
    module, colon, rest = target.partition(":")
    if not all(part.isidentifier() for part in target.replace(":", ".", 1).split(".")) or target.isidentifier():
        raise UsageError(f'"{target}" does not name something in a module, as "package.module:name" does.')
    if colon:
        _import(module)
        return module, rest.split(".")
    module, *attributes = target.split(".")
    found = _import(module)
    while len(attributes) > 1 and hasattr(found, "__path__") and _is_submodule(f"{module}.{attributes[0]}"):
        module += "." + attributes.pop(0)
        found = _import(module)
    return module, attributes


def follow(module: str, attributes: list[str]) -> Any:
    found, name = sys.modules[module], module
    for attribute in attributes:
        try:
            found = getattr(found, attribute)
        except AttributeError:
            raise _lacks(name, attribute, dir(found)) from None
        name += f".{attribute}"
    return found


def resolve(target: str) -> Any:
    return follow(*split(target))


def _lacks(owner: str, name: str, attributes: list[str]) -> UsageError:
    modules = [found.name for found in pkgutil.iter_modules(getattr(sys.modules.get(owner), "__path__", []))]
    guesses = difflib.get_close_matches(name, [known for known in [*attributes, *modules] if known != name], n=1)
    return UsageError(f'{owner} has no "{name}".' + (f' Did you mean "{guesses[0]}"?' if guesses else ""))


def _is_submodule(name: str) -> bool:
    return name in sys.modules or importlib.util.find_spec(name) is not None


def _import(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        package, _, child = (error.name or "").rpartition(".")
        if package in sys.modules:
            raise _lacks(package, child, []) from None
        # Spark adds its own archives, and a folder for `addPyFile`.
        own = [folder for folder in sys.path if is_user_file(f"{folder}/") and not SPARKS_OWN.search(folder)]
        folders = ", ".join(own)
        raise UsageError(
            f'No Python module named "{error.name}" is in {folders} or installed for {sys.executable}.\n'
            "Add its folder to the option spark.pythonPath, or choose another Python with spark.python."
        ) from None

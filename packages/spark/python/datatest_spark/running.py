"""The ways to run the user's Python: a function, a snippet and a script."""

import ast
import asyncio
import inspect
import itertools
import linecache
import os
import sys
import textwrap
from types import ModuleType
from typing import Any

from pyspark.sql import SparkSession

from . import targets
from .errors import UsageError

_snippets = itertools.count(1)


def call(spark: SparkSession, target: str, kwargs: dict[str, Any]) -> Any:
    function = targets.resolve(target)
    if not callable(function):
        raise UsageError(f"{target} is not a function: its type is {type(function).__name__}.")
    args, kwargs = _arguments(spark, target, function, kwargs)
    result = function(*args, **kwargs)
    if inspect.iscoroutine(result):
        return asyncio.run(result)
    # A generator runs only when it is consumed.
    return list(result) if inspect.isgenerator(result) else result


def _arguments(spark: SparkSession, target: str, function: Any, given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    try:
        signature = inspect.signature(function)
    except ValueError:
        return (), given
    kwargs = {"spark": spark, **given} if "spark" in signature.parameters else dict(given)
    positional = [name for name, each in signature.parameters.items() if each.kind is each.POSITIONAL_ONLY]
    args = [kwargs.pop(name) for name in itertools.takewhile(kwargs.__contains__, positional)]
    try:
        signature.bind(*args, **kwargs)
    except TypeError as error:
        names = ", ".join(signature.parameters)
        raise UsageError(f"{target}({names}) cannot be called with ({', '.join(given)}): {error}.") from None
    return args, kwargs


def snippet(code: str, namespace: dict[str, Any]) -> Any:
    """Gives the value of the last line, if that is an expression."""
    source = textwrap.dedent(code).lstrip("\n")
    name = f"<spark.python {next(_snippets)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    module = ast.parse(source, name)
    last = module.body.pop() if module.body and isinstance(module.body[-1], ast.Expr) else None
    exec(compile(module, name, "exec", dont_inherit=True), namespace)
    if not isinstance(last, ast.Expr):
        return None
    return eval(compile(ast.Expression(last.value), name, "eval", dont_inherit=True), namespace)


def script(path: str, args: list[str]) -> None:
    with open(path, "rb") as file:
        code = compile(file.read(), path, "exec", dont_inherit=True)
    main = ModuleType("__main__")
    main.__file__ = path
    before = sys.modules["__main__"], sys.argv
    sys.modules["__main__"], sys.argv = main, [path, *args]
    # The script's folder stays on the path, as a stream or a UDF of the script may import from there later.
    sys.path.insert(0, os.path.dirname(path))
    try:
        exec(code, vars(main))
    except SystemExit as ending:
        if ending.code not in (None, 0):
            raise
    finally:
        sys.modules["__main__"], sys.argv = before

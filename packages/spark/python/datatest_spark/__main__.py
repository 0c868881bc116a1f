"""`python -m datatest_spark <folder>`. The folder holds `settings.json`, and gets the socket."""

import json
import sys
from importlib import import_module
from pathlib import Path

from .server import Server

folder = Path(sys.argv[1])
settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
# `-m` puts the current folder on `sys.path`, where a test must not find it.
del sys.path[0]
# The engine `name` is the class `ENGINE` in `<name>/engine.py`.
engine_class = import_module(f"{__package__}.{settings['engine']['name']}.engine").ENGINE
Server(folder, settings, engine_class(folder, settings["engine"])).serve()

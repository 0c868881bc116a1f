"""`python -m datatest_spark <folder>`. The folder holds `settings.json`, and gets the socket."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from .engine import create_engine
from .server import Server

folder = Path(sys.argv[1])
settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
# `-m` puts the current folder on `sys.path`, where a test must not find it.
del sys.path[0]
Server(folder, settings, create_engine(folder, settings["engine"])).serve()

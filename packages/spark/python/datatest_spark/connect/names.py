"""Table names, between their parts and Spark SQL."""

import json
import re

from ..errors import UsageError

PART = r"`(?:[^`]|``)+`|\w+"


def name_parts(name: str) -> list[str]:
    if not re.fullmatch(rf"\s*(?:{PART})(?:\s*\.\s*(?:{PART})){{0,2}}\s*", name):
        raise UsageError(f"{json.dumps(name)} is no table's name. Put a part with other signs in backticks.")
    return [unquoted(part) for part in re.findall(PART, name)]


def unquoted(part: str) -> str:
    return part[1:-1].replace("``", "`") if part.startswith("`") else part


def quoted(*parts: str) -> str:
    return ".".join("`" + part.replace("`", "``") + "`" for part in parts)

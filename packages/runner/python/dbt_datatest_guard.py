"""A dbt plug-in that asks datatest whether dbt may use the target that it has resolved, and reports what dbt built.

`db.exec` copies this file to a folder on PYTHONPATH, where dbt finds it by its prefix. Messages pass as files in that
folder, since a script between datatest and dbt may close any other channel. The other end is `dbt/plugin-channel.ts`.
"""

from __future__ import annotations

import json
import os
import time
import uuid
from pathlib import Path
from typing import Any

import click
from dbt.adapters.factory import FACTORY
from dbt.flags import get_flags
from dbt.plugins import dbt_hook, dbtPlugin
from dbt.plugins.manifest import PluginNodes
from dbt_common.events.event_manager_client import add_callback_to_manager
from dbt_common.exceptions import DbtRuntimeError

CHANNEL = Path(__file__).parent
COMMANDS_THAT_ONLY_READ = {
    "clean",
    "compile",
    "debug",
    "deps",
    "generate",
    "init",
    "list",
    "ls",
    "parse",
    "serve",
    "show",
}
# The keys that say where the data is. No password is among them.
LOCATION_KEYS = ("path", "host", "hostname", "server", "port", "account", "database", "catalog", "schema", "uri", "url")
POLL_SECONDS = 0.01


class DatatestGuard(dbtPlugin):  # type: ignore[misc]
    def initialize(self) -> None:
        """dbt calls this once for each command, when it has read the profile and before it connects."""
        context = click.get_current_context(silent=True)
        self.command: str = context.obj["flags"].WHICH if context else ""
        if context is None or self.command in COMMANDS_THAT_ONLY_READ:
            return
        if self.command != "retry":
            check_target(context.obj["profile"])
        add_callback_to_manager(RunRecorder(self.command).on_event)

    @dbt_hook  # type: ignore[untyped-decorator]
    def get_nodes(self) -> PluginNodes:
        """`dbt retry` takes the target of the run before, and has resolved it only when it parses the project."""
        if self.command == "retry":
            for adapter in FACTORY.adapters.values():
                check_target(adapter.config)
        return PluginNodes()


def check_target(profile: Any) -> None:
    """Stops dbt if the target is not the test's. Otherwise makes its other databases read-only."""
    credentials = profile.credentials
    attachments = getattr(credentials, "attach", None) or []
    answer = ask(
        {
            "file": os.path.abspath(os.path.join(get_flags().PROFILES_DIR, "profiles.yml")),
            "profile": profile.profile_name,
            "name": profile.target_name,
            "cwd": os.getcwd(),
            "type": credentials.type,
            "location": {key: str(value) for key in LOCATION_KEYS if (value := getattr(credentials, key, None))},
            "isRemote": bool(getattr(credentials, "remote", None)),
            "attachments": [{"path": attachment.path, "alias": attachment.alias} for attachment in attachments],
        }
    )
    if answer["refused"]:
        raise DbtRuntimeError("datatest stopped dbt, as this target is not the test's.")
    for index in answer["readOnly"]:
        attachment = attachments[index]
        attachment.read_only = True
        # dbt-duckdb refuses an option that is given in both places.
        (getattr(attachment, "options", None) or {}).pop("read_only", None)


def ask(question: dict[str, Any]) -> Any:
    answer = send("question", question).with_suffix(".answer")
    while not answer.exists():
        if not CHANNEL.exists():
            raise DbtRuntimeError("The test that started dbt has ended.")
        time.sleep(POLL_SECONDS)
    return json.loads(answer.read_text(encoding="utf-8"))


def send(kind: str, message: dict[str, Any]) -> Path:
    draft = CHANNEL / f"{time.time_ns()}-{uuid.uuid4().hex}.draft"
    draft.write_text(json.dumps(message), encoding="utf-8")
    return draft.replace(draft.with_suffix(f".{kind}"))


class RunRecorder:
    """Collects from dbt's events what one command selected and built."""

    def __init__(self, command: str) -> None:
        self.command = command
        self.unmatched: list[str] = []
        self.nodes: list[dict[str, Any]] = []

    def on_event(self, event: Any) -> None:
        if event.info.name == "NoNodesForSelectionCriteria":
            self.unmatched.append(event.data.spec_raw)
        elif event.info.name == "NodeFinished":
            self.record_node(event.data.node_info)
        elif event.info.name == "CommandCompleted":
            self.report()

    def record_node(self, node: Any) -> None:
        relation = node.node_relation
        self.nodes.append(
            {
                "name": node.node_name,
                "type": node.resource_type,
                "materialized": node.materialized,
                "status": node.node_status,
                "table": {"catalog": relation.database, "schema": relation.schema, "table": relation.alias},
            }
        )

    def report(self) -> None:
        flags = get_flags()
        send(
            "run",
            {
                "command": self.command,
                "select": " ".join(getattr(flags, "SELECT", None) or ()).split(),
                "selector": getattr(flags, "SELECTOR", None),
                "unmatched": self.unmatched,
                "nodes": self.nodes,
            },
        )


plugins = [DatatestGuard]

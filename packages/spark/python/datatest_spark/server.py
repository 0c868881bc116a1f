"""The host's socket server.

A run claims the host on one connection and holds it until that connection closes. Each test of the run then opens a
connection of its own. Tests run one at a time on the main thread, and each connection has a thread that reads it.
"""

from __future__ import annotations

import os
import queue
import shutil
import signal
import socket
import sys
import threading
import time
import traceback
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from .channel import Channel, Message
from .engine import Engine

if TYPE_CHECKING:
    from .client import Client

CLEAN_UP_SECONDS = 20
# How long a new claim waits for the server to notice that the previous run has ended.
DISCONNECT_SECONDS = 0.3


class Server:
    def __init__(self, folder: Path, settings: dict[str, Any], engine: Engine) -> None:
        self._folder = folder
        self._engine = engine
        self._idle_limit: float | None = settings.get("idleSeconds")
        self._clients: queue.Queue[Client] = queue.Queue()
        self._ready = threading.Event()
        self._claim = threading.Lock()
        self._serving = threading.Lock()
        self._last_used = time.monotonic()

    def serve(self) -> NoReturn:
        """Tests run on the main thread, where signals reach them."""
        try:
            self._listen()
            classes = self._engine.start()
            from .host import SparkHost

            self._host = SparkHost(self._folder, self._engine, classes)
            self._ready.set()
            while self._serve_next():
                pass
        except BaseException:
            traceback.print_exc(file=sys.__stderr__)
        self._exit()

    def _serve_next(self) -> bool:
        try:
            client = self._clients.get(timeout=1)
        except queue.Empty:
            idle = not self._claim.locked() and time.monotonic() - self._last_used > (self._idle_limit or float("inf"))
            return not idle and self._engine.exit_reason() is None and self._folder.exists()
        with self._serving:
            return client.serve()

    def _listen(self) -> None:
        listener = socket.socket(socket.AF_UNIX)
        # The runner connects as soon as it sees the socket.
        listener.bind(str(self._folder / "draft"))
        listener.listen()
        (self._folder / "draft").rename(self._folder / "socket")

        def accept() -> None:
            while True:
                channel = Channel(listener.accept()[0])
                threading.Thread(target=self._answer, args=(channel,), daemon=True).start()

        threading.Thread(target=accept, daemon=True).start()

    def _answer(self, channel: Channel) -> None:
        request = channel.receive() or {"op": None}
        if request["op"] == "status":
            channel.send({"id": request["id"], "result": self._state()})
        elif request["op"] == "claim":
            self._hold_claim(channel, request)
        elif request["op"] == "begin":
            self._forward_requests(channel, request)
        channel.close()

    def _state(self) -> str:
        if not self._ready.is_set():
            return "starting"
        if not self._claim.acquire(timeout=DISCONNECT_SECONDS):
            return "in use"
        self._claim.release()
        return "idle"

    def _hold_claim(self, channel: Channel, request: Message) -> None:
        if not self._claim.acquire(timeout=DISCONNECT_SECONDS):
            channel.send({"id": request["id"], "result": "taken"})
            return
        try:
            self._ready.wait()
            for claim in chain([request], iter(channel.receive, None)):
                # A test of a killed run may still be winding down.
                with self._serving:
                    current = self._engine.exit_reason() is None and not self._host.isolation.libraries_changed()
                channel.send({"id": claim["id"], "result": "ready" if current else "stale"})
        finally:
            self._last_used = time.monotonic()
            self._claim.release()

    def _forward_requests(self, channel: Channel, request: Message) -> None:
        from .client import Client

        client = Client(self._host, channel)
        self._clients.put(client)
        for each in chain([request], iter(channel.receive, None)):
            client.deliver(each)
        client.abandon()
        if not client.finished.wait(CLEAN_UP_SECONDS):
            self._exit()

    def _exit(self) -> NoReturn:
        """Leaves the folder of a claimed host, as the runner reads its log and then removes the folder itself."""
        if not self._claim.locked() and self._ready.is_set():
            shutil.rmtree(self._folder, ignore_errors=True)
        # The host leads the process group that its engine is in.
        if os.getpgid(0) == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(1)

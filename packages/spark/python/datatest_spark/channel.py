"""One connection to the runner: a JSON object on each line, both ways."""

from __future__ import annotations

import io
import socket
import threading
from contextlib import suppress
from json import dumps, loads  # By name, so that a mock of these does not reach the host.
from typing import Any

Message = dict[str, Any]


class Channel:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._lines = connection.makefile("rb")
        self._sending = threading.RLock()

    def receive(self) -> Message | None:
        """Gives None once the runner has disconnected."""
        try:
            line = self._lines.readline()
        except OSError:
            return None
        return loads(line) if line.endswith(b"\n") else None

    def send(self, message: Message) -> None:
        data = dumps(message, allow_nan=False).encode() + b"\n"
        # A failed send is ignored, as `receive` reports the disconnection.
        with self._sending, suppress(OSError):
            self._connection.sendall(data)

    def close(self) -> None:
        with suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)
        self._connection.close()


class Output(io.RawIOBase):
    """Replaces standard output or error. A logging handler may keep the stream, so one object serves every test."""

    def __init__(self, stream: str, descriptor: int) -> None:
        self.channel: Channel | None = None
        self._stream = stream
        self._descriptor = descriptor
        self.text = io.TextIOWrapper(self, encoding="utf-8", errors="backslashreplace", line_buffering=True)

    @property
    def name(self) -> str:
        return f"<{self._stream}>"

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def close(self) -> None:
        """Stays open, as later tests use the same stream."""

    def write(self, data: Any) -> int:
        if self.channel and len(data):
            self.channel.send({"output": bytes(data).decode(errors="replace"), "stream": self._stream})
        return len(data)

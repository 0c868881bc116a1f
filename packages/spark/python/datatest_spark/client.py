"""One test's connection: answers its requests in order, and cancels one that takes too long."""

from __future__ import annotations

import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import Any

from . import errors
from .channel import Channel, Message
from .debugger import Debugger
from .handler import RequestHandler
from .host import SparkHost


class Cancelled(KeyboardInterrupt):
    """Py4J drops a connection that this interrupts, and would reuse it after any other error."""


class Client:
    def __init__(self, host: SparkHost, channel: Channel) -> None:
        self.finished = threading.Event()
        self._host = host
        self._channel = channel
        self._requests: queue.Queue[Message] = queue.Queue()
        self._debugger = Debugger(channel)
        self._test: RequestHandler | None = None
        self._interruptible = False
        self._cancelling: threading.Thread | None = None

    def deliver(self, request: Message) -> None:
        """Called from the connection's thread."""
        if request["op"] == "cancel":
            self._cancel()
        elif request["op"] == "typed":
            self._debugger.typed(request["line"])
        else:
            self._requests.put(request)

    def abandon(self) -> None:
        if not self.finished.is_set():
            self._cancel()
            self._requests.put({"op": "end", "id": None})

    def serve(self) -> bool:
        """Answers requests until the test ends. Gives False if the host cannot serve another test."""
        for output in self._host.outputs:
            output.channel = self._channel
        sys.stdout, sys.stderr = (output.text for output in self._host.outputs)
        while (request := self._requests.get())["op"] != "end":
            self._channel.send({"id": request.pop("id"), **self._answer(request)})
        if self._cancelling:
            self._cancelling.join()
        try:
            restart_reason = self._test.end() if self._test else "it could not begin"
        except Exception as error:
            restart_reason = f"cleaning up after it failed with {type(error).__name__}: {error}".splitlines()[0]
        for output in self._host.outputs:
            output.channel = None
        self.finished.set()
        self._channel.send({"id": request["id"], "result": restart_reason})
        if restart_reason is None:
            # The restore overlaps the runner's own setup. The next test cannot begin before this returns.
            self._host.isolation.restore()
        return restart_reason is None

    def _answer(self, request: Message) -> Message:
        answer: Message
        try:
            answer = {"result": self._perform(request)}
        except BaseException as error:
            answer = {"error": errors.describe(error, self._host.engine)}
        if self._test:
            answer["files"] = self._test.collect_worker_reports()
        for output in self._host.outputs:
            output.text.flush()
        return answer

    def _perform(self, request: Message) -> Any:
        operation = request.pop("op")
        if operation == "begin":
            sys.breakpointhook = self._debugger.stop if request.pop("debug") else self._debugger.decline
            self._test = RequestHandler(self._host, **request)
            return None
        signal.signal(signal.SIGUSR1, self._interrupt)
        self._interruptible = True
        try:
            if self._cancelling:
                raise errors.UsageError("The test's Spark work was cancelled.")
            return getattr(self._test, operation)(**request)
        finally:
            self._interruptible = False
            self._debugger.detach()

    def _interrupt(self, *_: object) -> None:
        if self._interruptible:
            raise Cancelled("The test's Spark work was cancelled.")

    def _cancel(self) -> None:
        if self._cancelling:
            return
        for output in self._host.outputs:
            output.channel = None
        self._cancelling = threading.Thread(target=self._stop_work, daemon=True)
        self._cancelling.start()

    def _stop_work(self) -> None:
        # A job that catches the interrupt and tries again is interrupted again.
        for _ in range(20):
            if self._interruptible:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
            with suppress(Exception):
                self._host.engine.cancel()
            if not self._interruptible:
                return
            self.finished.wait(0.25)
